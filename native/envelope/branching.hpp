// Where to divide a region whose envelope stays loose.
#pragma once

#include "formula/formula.hpp"
#include "util/control.hpp"

namespace fairdraw::envelope {

// Literals that exclude one another, the likeliest first. `odds` go by literal.
std::vector<Lit> best_branching(const Formula& formula, const std::vector<float>& odds, size_t most,
                                uint64_t& work, Control& control);

}  // namespace fairdraw::envelope
