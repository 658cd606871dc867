#include "sample/direct.hpp"

#include <cmath>
#include <cstring>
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

// Sorts numbers below 2^53 that are uniform, and so nearly sorted once they are in their buckets.
class UniformSorter {
public:
    explicit UniformSorter(size_t count) : sorted_(count) {
        while (size_t{1} << (53 - shift_) < 2 * count) --shift_;
        starts_.resize((size_t{1} << (53 - shift_)) + 1);
    }

    const std::vector<uint64_t>& operator()(const std::vector<uint64_t>& numbers) {
        std::fill(starts_.begin(), starts_.end(), 0);
        for (uint64_t number : numbers) ++starts_[(number >> shift_) + 1];
        std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
        for (uint64_t number : numbers) sorted_[starts_[number >> shift_]++] = number;
        for (size_t next = 1; next < sorted_.size(); ++next)
            for (size_t at = next; at > 0 && sorted_[at - 1] > sorted_[at]; --at)
                std::swap(sorted_[at - 1], sorted_[at]);
        return sorted_;
    }

private:
    unsigned shift_ = 53;
    std::vector<uint32_t> starts_;
    std::vector<uint64_t> sorted_;
};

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
    std::vector<uint64_t> points(lines);
    UniformSorter sort(lines);
    each_row(stretch, [&](size_t row, SplitMix& random) {
        for (uint64_t& point : points) point = random.next() >> 11;
        const std::vector<uint64_t>& sorted = sort(points);
        for (size_t line = 0; line < lines; ++line) {
            const auto gap = static_cast<int64_t>(sorted[line] - (line ? sorted[line - 1] : 0));
            out[line * stretch.rows + row] = static_cast<double>(gap) * 0x1p-53;
        }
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
