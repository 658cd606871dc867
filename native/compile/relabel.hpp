// From the search's trace, over Boolean literals, to a circuit over the user's variables.
#pragma once

#include "circuit/circuit.hpp"
#include "formula/formula.hpp"
#include "util/control.hpp"

namespace fairdraw::compile {

// Keeps what `root` reaches, and replaces each literal by its labels.
Circuit relabel(const Circuit& trace, uint32_t root, const Formula& formula, Control& control);

// The AND of circuits that share no variable, and whose roots have at most one branch.
Circuit conjoin(std::vector<Circuit> parts);
// Likewise the OR of circuits that have the same variables, and share no solution.
Circuit disjoin(std::vector<Circuit> cases);

}  // namespace fairdraw::compile
