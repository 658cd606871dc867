// Formula to decision-DNNF.
#pragma once

#include "circuit.hpp"
#include "control.hpp"
#include "formula.hpp"

namespace fairdraw {

// The circuit depends on the formula alone, not on the machine or the number of threads.
Circuit compile(Formula formula, Control& control);

}  // namespace fairdraw
