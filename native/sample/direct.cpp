#include "sample/direct.hpp"

#include <array>
#include <cmath>
#include <numeric>
#include <unordered_map>

namespace fairdraw::sample {
namespace {

#ifdef FAIRDRAW_CHECKED
constexpr uint64_t most_listed = 6;
#else
constexpr uint64_t most_listed = 1 << 18;
#endif

// By comparisons alone (von Neumann, 1951): given that it starts at u, a falling run of uniform
// numbers has an odd length with the probability exp(-u).
double exponential(SplitMix& random) {
    for (double whole = 0;; ++whole) {
        const uint64_t first = random.next();
        bool is_odd = true;
        for (uint64_t last = first, next; (next = random.next()) < last; last = next)
            is_odd = !is_odd;
        if (is_odd) return whole + static_cast<double>(first >> 11) * 0x1p-53;
    }
}

constexpr size_t tile_rows = 16;
using Line = std::array<double, tile_rows>;

// Sorts each column. A sorting network has no branches, so it works on all of them at once
// (Batcher's merge exchange; Knuth, Algorithm 5.2.2M).
FAIRDRAW_VECTORISED void sort_columns(Line* lines, size_t count) {
    size_t top = 1;
    while (2 * top < count) top *= 2;
    for (size_t bit = top; bit > 0; bit /= 2) {
        for (size_t span = top, wanted = 0, gap = bit;; gap = span - bit, span /= 2, wanted = bit) {
            for (size_t at = 0; at + gap < count; ++at) {
                if ((at & bit) != wanted) continue;
                double* __restrict low = lines[at].data();
                double* __restrict high = lines[at + gap].data();
#pragma GCC unroll 1
                for (size_t row = 0; row < tile_rows; ++row) {
                    const double a = low[row], b = high[row];
                    low[row] = a < b ? a : b, high[row] = b < a ? a : b;
                }
            }
            if (span == bit) break;
        }
    }
}

}  // namespace

void draw_uniform(Stretch stretch, const std::vector<uint64_t>& lasts, uint64_t* out) {
    each_row(stretch, [&](size_t row, SplitMix& random) {
        for (size_t line = 0; line < lasts.size(); ++line)
            out[line * stretch.rows + row] = random.up_to(lasts[line]);
    });
}

Shuffle::Shuffle(const std::vector<Places>& open, uint64_t last_place) : last_(last_place) {
    for (const Places& places : open) {
        Step& step = steps_.emplace_back();
        uint64_t count = 0;
        for (const auto& [first, last] : places) {
            require(first <= last && last <= last_, "a place is out of range");
            step.firsts.push_back(first);
            step.before.push_back(count);
            count += last - first + 1;
        }
        require(!places.empty(), "a step has no open place");
        step.last = count - 1;
    }
}

uint64_t Shuffle::Step::pick(SplitMix& random) const {
    const uint64_t rank = random.up_to(last);
    if (firsts.size() == 1) return firsts[0] + rank;
    const auto after = std::upper_bound(before.begin(), before.end(), rank) - before.begin();
    const auto run = static_cast<size_t>(after - 1);
    return firsts[run] + rank - before[run];
}

void Shuffle::draw(Stretch stretch, uint64_t* out) const {
    const auto shuffle = [&](size_t row, SplitMix& random, auto number_at) {
        for (size_t line = 0; line < steps_.size(); ++line) {
            uint64_t& taken = number_at(steps_[line].pick(random));
            out[line * stretch.rows + row] = taken;
            taken = number_at(steps_[line].firsts[0]);
        }
    };
    // Listing the places pays while there are not too many more of them than steps.
    if (last_ < std::min<uint64_t>(most_listed, 128 * steps_.size())) {
        std::vector<uint64_t> numbers(last_ + 1);
        each_row(stretch, [&](size_t row, SplitMix& random) {
            std::iota(numbers.begin(), numbers.end(), 0);
            shuffle(row, random, [&](uint64_t place) -> uint64_t& { return numbers[place]; });
        });
        return;
    }
    std::unordered_map<uint64_t, uint64_t> moved;
    each_row(stretch, [&](size_t row, SplitMix& random) {
        moved.clear();
        shuffle(row, random, [&](uint64_t place) -> uint64_t& {
            return moved.try_emplace(place, place).first->second;
        });
    });
}

// Floyd's algorithm (Bentley and Floyd, 1987), on the chosen lines or the others, whichever are
// fewer.
void draw_subsets(Stretch stretch, size_t lines, const uint64_t* sizes, uint8_t* out) {
    std::vector<uint8_t> is_inverted(stretch.rows), is_picked(lines);
    for (size_t row = 0; row < stretch.rows; ++row) {
        require(sizes[row] <= lines, "a subset is too large");
        is_inverted[row] = 2 * sizes[row] > lines;
    }
    for (size_t line = 0; line < lines; ++line)
        std::copy(is_inverted.begin(), is_inverted.end(), out + line * stretch.rows);
    each_row(stretch, [&](size_t row, SplitMix& random) {
        std::fill(is_picked.begin(), is_picked.end(), 0);
        for (size_t last = std::max(sizes[row], lines - sizes[row]); last < lines; ++last) {
            size_t line = random.up_to(last);
            if (is_picked[line]) line = last;
            is_picked[line] = true;
            out[line * stretch.rows + row] = !is_inverted[row];
        }
    });
}

void draw_simplex(Stretch stretch, size_t lines, double* out) {
    require(stretch.rows % tile_rows == 0, "the rows do not fill whole tiles");
    std::vector<Line> points(lines + 1);  // the first stays 0
    each_row(stretch, [&](size_t row, SplitMix& random) {
        if (row % tile_rows != 0) return;
        for (size_t line = 1; line <= lines; ++line)
            for (double& point : points[line])
                point = static_cast<double>(static_cast<int64_t>(random.next() >> 11)) * 0x1p-53;
        sort_columns(points.data() + 1, lines);
        for (size_t line = 0; line < lines; ++line)
            for (size_t at = 0; at < tile_rows; ++at)
                out[line * stretch.rows + row + at] = points[line + 1][at] - points[line][at];
    });
}

void draw_exponential(Stretch stretch, const std::vector<double>& limits, double* out) {
    // The distribution has no memory, so its remainder has the wanted density. A remainder of a
    // tiny limit would have lost its digits, so there a uniform number is thinned instead.
    const auto below = [](double limit, SplitMix& random) {
        if (limit >= 0.25) return std::fmod(exponential(random), limit);
        for (;;)
            if (const double x = limit * (1 - random.fraction()); exponential(random) >= x)
                return x;
    };
    each_row(stretch, [&](size_t row, SplitMix& random) {
        for (size_t line = 0; line < limits.size(); ++line)
            out[line * stretch.rows + row] = below(limits[line], random);
    });
}

}  // namespace fairdraw::sample
