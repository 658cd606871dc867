// Puts the variables on a line, so that those of each constraint lie close together.
#pragma once

#include "formula/formula.hpp"
#include "util/control.hpp"

namespace fairdraw::order {

// Each variable's place. Each `attempt` has other starts, and so may end at another line.
std::vector<uint32_t> arrangement(const Formula& formula, uint64_t attempt, Control& control);

}  // namespace fairdraw::order
