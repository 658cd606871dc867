// Minimal sets of constraints that rule something out.
#pragma once

#include <optional>

#include "formula/formula.hpp"
#include "util/control.hpp"

namespace fairdraw::sat {

// Each constraint of the formula holds only where its switch is true.
struct Switches {
    std::vector<Lit> background, foreground;
};

// For each row of literals, switches under which they cannot all hold. None of the foreground can
// be spared even with the whole background on, and then none of the background can. Empty where
// the literals are possible, or where the answer takes more than `work_limit`.
std::vector<std::optional<std::vector<Lit>>> minimal_cores(const Formula& formula,
                                                           const Switches& switches,
                                                           const Rows& claims, uint64_t work_limit,
                                                           Control& control);

}  // namespace fairdraw::sat
