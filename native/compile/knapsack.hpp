// Compiles a formula that is one linear sum and nothing else, layer by layer and with no search.
#pragma once

#include <optional>

#include "circuit/circuit.hpp"
#include "formula/formula.hpp"
#include "util/control.hpp"

namespace fairdraw::compile {

// Empty for any other formula, and where the partial sums are too many. It adds to `work`.
std::optional<Circuit> compile_knapsack(const Formula& formula, uint64_t& work, Control& control);

}  // namespace fairdraw::compile
