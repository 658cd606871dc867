// Formula to decision-DNNF.
#pragma once

#include <optional>

#include "circuit/circuit.hpp"
#include "formula/formula.hpp"
#include "util/control.hpp"

namespace fairdraw::compile {

// The circuit depends on the formula alone, not on the machine or the number of threads. So does
// the work that the searches take from `budget`. There is no circuit if that runs out.
std::optional<Circuit> compile(Formula formula, uint64_t& budget, Control& control);

// The formula's labels along its elimination tree, root first: an order for a BDD.
std::vector<uint32_t> ordered_labels(Formula formula, Control& control);

}  // namespace fairdraw::compile
