// Where to divide a region whose envelope stays loose. All `odds` are guesses, by literal.
#pragma once

#include "formula/formula.hpp"
#include "util/control.hpp"

namespace fairdraw::envelope {

// One literal to branch on, or up to `most` that exclude one another.
std::vector<Lit> best_branching(const Formula& formula, const std::vector<float>& odds, size_t most,
                                uint64_t& work, Control& control);

// The likelier values of the variables that are in many constraints, as far as they go together.
std::vector<Lit> likely_hub_values(const Formula& formula, const std::vector<float>& odds);

}  // namespace fairdraw::envelope
