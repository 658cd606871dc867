// Lowers the bound of a blueprint, by tuning its shifts and shares. It works in floats and proves
// nothing: Envelope does that, for whatever values it is given.
#pragma once

#include "envelope/blueprint.hpp"
#include "util/control.hpp"

namespace fairdraw::envelope {

struct Tuning {
    uint32_t most_rounds;
    double low_enough;  // a logarithm of the bound at which to stop
    double goal;
};

struct Tuned {
    std::vector<float> odds;  // by literal: how likely the tuned envelope believes it to be
    uint64_t work;
};

Tuned tune(Blueprint& blueprint, const Layout& layout, const std::vector<double>& log_weights,
           Tuning tuning, Control& control);

}  // namespace fairdraw::envelope
