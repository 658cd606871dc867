// A hash, for each literal, of the set of solutions that have it.
#pragma once

#include "circuit/circuit.hpp"
#include "util/control.hpp"

namespace fairdraw::circuit {

// Literals that always hold together get the same number. Others almost never do.
std::vector<uint64_t> fingerprints(const Circuit& circuit, Control& control);

}  // namespace fairdraw::circuit
