// The leading binary digits of the odds at every choice of a circuit. A node's branches are halved
// again and again, and each halving is one choice.
#pragma once

#include <optional>

#include "circuit/annotation.hpp"

namespace fairdraw::sample {

// Those of the left half of a range of branches.
struct Odds {
    uint64_t digits = 0;  // from the top bit down
    uint8_t length = 0;
    enum Tail : uint8_t { zeros, more, certain } tail = zeros;
};

// Where a range is halved, and so where the lists below have its odds.
inline uint32_t middle(Range range) { return range.first + range.size() / 2; }

std::vector<Odds> exact_odds(const Annotation& annotation, Control& control);

// The very same, from only the top limbs of each node's weight, which is far faster if those are
// long. Nothing if rounding leaves any digit in doubt, or the total is zero.
std::optional<std::vector<Odds>> odds_by_rounding(const Circuit& circuit, const Naturals& weights,
                                                  Control& control);

}  // namespace fairdraw::sample
