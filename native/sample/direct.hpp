// Draws for structures that need no circuit. Each fills a table with a line for each variable and
// a column for each row. None uses a function whose last digit may differ between machines.
#pragma once

#include "sample/planes.hpp"
#include "util/random.hpp"

namespace fairdraw::sample {

// Rows of the endless sequence that `key` stands for.
struct Stretch {
    uint64_t key, first_block;
    size_t rows;
};

// Calls draw(row, random). A block depends only on the key and its own number.
template <class Draw> void each_row(Stretch stretch, Draw draw) {
    const auto [key, first_block, rows] = stretch;
    for (size_t first = 0; first < rows; first += block_samples) {
        SplitMix random(SplitMix(key + first_block + first / block_samples).next() ^ key);
        for (size_t row = first; row < std::min(rows, first + block_samples); ++row)
            draw(row, random);
    }
}

// Each line gets numbers from 0 to its entry in `lasts`.
void draw_uniform(Stretch stretch, const std::vector<uint64_t>& lasts, uint64_t* out);

// Places, as runs of a first and a last one, in ascending order.
using Places = std::vector<std::pair<uint64_t, uint64_t>>;

// A Fisher-Yates shuffle of the numbers up to `last`, each of which starts at its own place. A
// step takes the number at one of its `open` places, and moves there the number from the first of
// them. No later step may have that first place open.
class Shuffle {
public:
    Shuffle(const std::vector<Places>& open, uint64_t last);

    size_t steps() const { return steps_.size(); }
    void draw(Stretch stretch, uint64_t* out) const;

private:
    struct Step {
        uint64_t last;                         // how many places are open, less one
        std::vector<uint64_t> firsts, before;  // by run: where it starts, and the places before it

        uint64_t pick(SplitMix& random) const;
    };

    std::vector<Step> steps_;
    uint64_t last_;
};

// Sets a uniform choice of sizes[row] of the `lines` to 1, and the others to 0.
void draw_subsets(Stretch stretch, size_t lines, const uint64_t* sizes, uint8_t* out);

// Uniform among the numbers from 0 up whose sum is at most 1: the gaps between sorted points.
void draw_simplex(Stretch stretch, size_t lines, double* out);

// Each line gets numbers below its entry in `limits`, with a density in proportion to exp(-x).
void draw_exponential(Stretch stretch, const std::vector<double>& limits, double* out);

}  // namespace fairdraw::sample
