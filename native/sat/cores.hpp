// Minimal sets of constraints that rule something out.
#pragma once

#include <optional>

#include "formula/formula.hpp"
#include "util/control.hpp"

namespace fairdraw::sat {

// Each constraint of the formula holds only where its switch is true, and the switches come in
// `tiers`. For each row of `claims`, this finds switches under which its literals cannot all hold.
// No switch of a tier can be spared, even with all of the later tiers on. Empty where the literals
// are possible, or where the answer takes more than `work_limit`.
std::vector<std::optional<std::vector<Lit>>> minimal_cores(const Formula& formula,
                                                           const Rows& tiers, const Rows& claims,
                                                           uint64_t work_limit, Control& control);

}  // namespace fairdraw::sat
