// Circuit to reduced, layered MDD.
#pragma once

#include <optional>

#include "circuit/circuit.hpp"
#include "util/control.hpp"

namespace fairdraw::compile {

// `order` lists variables from the top layer down. Those that it leaves out are projected away,
// and the others close up. Each branch of the result has one literal, and at most one child.
// Gives up after `work_limit` steps.
std::optional<Circuit> to_mdd(const Circuit& circuit, Span order, uint64_t work_limit,
                              Control& control);

}  // namespace fairdraw::compile
