// The AND of some BDDs as a circuit.
#pragma once

#include "circuit/circuit.hpp"
#include "formula/bdds.hpp"
#include "formula/formula.hpp"
#include "util/control.hpp"

namespace fairdraw::compile {

// Over the formula's labels. A level is a variable, and only shown ones are tested.
// The levels from starts[i] to the next start belong to factor i alone. Those before the first
// start are shared, and the circuit lists their values. `bdds` holds nothing but the factors.
Circuit bdd_circuit(const Bdds& bdds, const std::vector<uint32_t>& factors, Span starts,
                    const Formula& formula, Control& control);

}  // namespace fairdraw::compile
