// Narrows a set of combinations to those that a suite has to be built for.
#pragma once

#include "suites/combinations.hpp"

namespace fairdraw::suites {

// Drops each combination that follows from another. Covering the rest then covers them all.
// `needed` starts as a copy of `valid`.
void drop_implied(Oracle& oracle, const Items& items, const Combinations& valid,
                  Combinations& needed);

// Drops the combinations that a row with these items has.
inline void drop_held(const Items& items, const Bits& held, Combinations& set) {
    items.each_stem(held, [&](Stem stem) { subtract(set[stem], held.data(), held.size()); });
}

}  // namespace fairdraw::suites
