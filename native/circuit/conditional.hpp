// Many counts under different conditions, each recomputing only the nodes that it touches.
#pragma once

#include "circuit/annotation.hpp"

namespace fairdraw::circuit {

// Each row of `queries` lists literals that must hold. The answer is the weight of their solutions.
std::vector<Natural> conditional_counts(const Annotation& annotation, const Rows& queries,
                                        Control& control);

}  // namespace fairdraw::circuit
