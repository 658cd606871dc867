// Lower bounds on the size of a complete suite.
#pragma once

#include "suites/shrinker.hpp"

namespace fairdraw::suites {

// The size of a set of needed combinations, no two of which fit in one solution. The shrinker knows
// the likeliest members. The search for them stops after about this much work.
size_t most_exclusive(Oracle& oracle, const Items& items, const Combinations& needed,
                      const Shrinker& shrinker, uint64_t work, SplitMix& random);

// The rows that it takes to pair up Booleans whose values combine freely, two at a time.
size_t rows_for_free_pairs(const Items& items, const Combinations& valid);

}  // namespace fairdraw::suites
