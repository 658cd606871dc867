// Builds rows one at a time, each to cover many of the combinations that are still missing.
#pragma once

#include "suites/climber.hpp"

namespace fairdraw::suites {

// Stops when `wanted` is covered, and then returns true, or else at `most` rows.
// `filler` decides the variables that make no difference. A `climber` improves each row.
bool cover_greedily(Oracle& oracle, const Items& items, const Combinations& wanted, size_t most,
                    Strategy& filler, SplitMix& random, std::vector<Solution>& rows,
                    Climber* climber = nullptr);

}  // namespace fairdraw::suites
