// The total weight of a circuit where some weights are negative.
#pragma once

#include "circuit/circuit.hpp"
#include "util/control.hpp"
#include "util/natural.hpp"

namespace fairdraw::circuit {

struct Integer {
    Natural magnitude;
    bool is_negative = false;
};

// Both lists go by literal.
Integer signed_total(const Circuit& circuit, const Naturals& magnitudes,
                     const std::vector<bool>& are_negative, Control& control);

}  // namespace fairdraw::circuit
