// Formula to decision-DNNF.
#pragma once

#include "circuit/circuit.hpp"
#include "compile/meter.hpp"
#include "simplify/definitions.hpp"
#include "util/budgets.hpp"
#include "util/control.hpp"

namespace fairdraw::compile {

// The circuit depends on the formula and the budgets alone, not on the machine or the number of
// threads. So does the work that `meter` counts.
// Where a direct try fails, it eliminates shown variables as far as `definitions` allows.
Circuit compile(Formula formula, simplify::Definitions& definitions, const Budgets& budgets,
                Meter& meter, Control& control);

// The formula's labels along its elimination tree, root first: an order for a BDD.
std::vector<uint32_t> ordered_labels(Formula formula, Control& control);

}  // namespace fairdraw::compile
