// From a formula of clauses and groups to a blueprint whose shares and shifts are still to be
// tuned.
#pragma once

#include "envelope/blueprint.hpp"
#include "util/control.hpp"

namespace fairdraw::envelope {

struct Draft {
    Blueprint blueprint;
    // By variable of the blueprint: the formula's, or `none` for a helper. Each helper is a
    // function of the others, so both have the same number of solutions.
    std::vector<Var> origins;
    uint64_t work = 0;
};

// `odds` guesses, by literal, how many of the solutions have it. It changes only the tightness.
Draft draft(const Formula& formula, const std::vector<float>& odds, uint32_t width,
            Control& control);

}  // namespace fairdraw::envelope
