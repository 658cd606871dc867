// Constraints that the others imply.
#pragma once

#include "formula/formula.hpp"
#include "util/control.hpp"

namespace fairdraw::solvers {

struct Redundant {
    std::vector<uint32_t> positions;  // descending
    uint32_t unjudged = 0;            // so many at the start were not reached within the limit
};

// Each of `holds` is true just where a constraint is met. From the last to the first, this drops
// each constraint that the formula and the remaining ones imply. So all of those that it finds can
// be dropped together. It judges none if they have no solution.
Redundant redundant(const Formula& formula, const std::vector<Lit>& holds, uint64_t work_limit,
                    Control& control);

}  // namespace fairdraw::solvers
