// Lowers the bound of a blueprint, by tuning its shifts and shares. It works in floats and proves
// nothing: Envelope does that, for whatever values it is given.
#pragma once

#include "envelope/blueprint.hpp"
#include "util/control.hpp"

namespace fairdraw::envelope {

struct Tuned {
    std::vector<float> odds;  // by literal: how likely the tuned envelope believes it to be
    uint64_t work;
};

// It stops early once the logarithm of the bound is `low_enough`.
Tuned tune(Blueprint& blueprint, const Wiring& wiring, const std::vector<double>& log_weights,
           double low_enough, Control& control);

}  // namespace fairdraw::envelope
