// Formula to decision-DNNF.
#pragma once

#include "circuit.hpp"
#include "control.hpp"
#include "formula.hpp"

namespace fairdraw {

// The circuit depends on the formula alone, not on the machine or the number of threads.
Circuit compile(Formula formula, Control& control);

// The formula's labels along its elimination tree, root first: an order for a BDD.
std::vector<uint32_t> ordered_labels(Formula formula, Control& control);

}  // namespace fairdraw
