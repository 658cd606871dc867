// Formula to decision-DNNF.
#pragma once

#include <optional>

#include "circuit/circuit.hpp"
#include "compile/meter.hpp"
#include "simplify/definitions.hpp"
#include "util/control.hpp"

namespace fairdraw::compile {

// Tests skip ahead, since no formula that brute force can check would get so far.
enum class Start { quickly, by_reducing, by_splitting };

// The circuit depends on the formula alone, not on the machine or the number of threads. So does
// the work that the searches take from `budget`. There is no circuit if that runs out.
// Where a direct try fails, it eliminates shown variables as far as `definitions` allows.
std::optional<Circuit> compile(Formula formula, simplify::Definitions& definitions, Start start,
                               Budget& budget, Control& control);

// The formula's labels along its elimination tree, root first: an order for a BDD.
std::vector<uint32_t> ordered_labels(Formula formula, Control& control);

}  // namespace fairdraw::compile
