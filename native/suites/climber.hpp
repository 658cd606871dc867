// Improves one row by hill climbing. Unlike a strategy's, its choices see all that they entail.
#pragma once

#include "solvers/repair.hpp"
#include "suites/combinations.hpp"

namespace fairdraw::suites {

class Climber {
public:
    Climber(Oracle& oracle, const Items& items, uint64_t work_per_row, SplitMix& random);

    // Tries each of the items in the row, and keeps a change if more of `missing` is then covered.
    void improve(Solution& row, const Combinations& missing, Span order);

private:
    int64_t change(const Combinations& missing, Span lits);
    int64_t worth(const Combinations& missing, Item item);
    uint64_t work() const { return work_ + repair_.work() + oracle_.work(); }

    Oracle& oracle_;
    const Items& items_;
    Repair repair_;
    uint64_t work_per_row_, work_ = 0;
    Bits held_;
};

}  // namespace fairdraw::suites
