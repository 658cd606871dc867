// The values of one variable as consecutive cells, and runs of those.
#pragma once

#include <cmath>
#include <cstring>

#include "boxes/interval.hpp"
#include "namespaces.hpp"
#include "util/random.hpp"

namespace fairdraw::boxes {

inline uint64_t bits_of(double number) {
    uint64_t bits;
    std::memcpy(&bits, &number, sizeof bits);
    return bits;
}

using Side = std::pair<uint64_t, uint64_t>;  // the first and the last cell

// The points from which a side is drawn: (first + k) * step, for k from 0 to `span`. Where the
// step is 0, they are the cells first + k.
struct Grid {
    int64_t first;
    uint64_t span;
    double step;

    // As a value's index.
    uint64_t draw(SplitMix& random) const {
        const uint64_t place = static_cast<uint64_t>(first) + random.up_to(span);
        return step == 0 ? place : bits_of(static_cast<double>(static_cast<int64_t>(place)) * step);
    }
};

// A cell stands for the whole number first + cell. On a real axis, that is the rank of a float
// among all floats, and the cell reaches from this float to the next. So a side near 0 is as fine
// as floats are there, however wide the axis is.
struct Axis {
    __int128 first;
    uint64_t last;
    bool is_real, is_weighted;

    // Of the values in a side.
    Interval hull(Side side) const;
    // The cells of `side` whose values lie in `allowed`. If none do, the first is above the last.
    Side narrowed(Side side, Interval allowed) const;
    // To the nearest float.
    double length(Side side) const;
    double share(Side side) const { return length(side) / length({0, last}); }
    // The first cell of the upper half. The side has more than one.
    uint64_t cut(Side side) const;
    Grid grid(Side side) const;
    // From a value's index, which for a real is the bits of its float.
    uint64_t cell_of(uint64_t index) const;

private:
    // Where a side of a real axis starts, and where the next one does.
    Interval ends(Side side) const;
};

}  // namespace fairdraw::boxes
