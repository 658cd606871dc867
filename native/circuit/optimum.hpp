// The best solutions of a circuit, by one pass with maximum in place of sum.
#pragma once

#include "circuit/annotation.hpp"

namespace fairdraw::circuit {

struct Optimum {
    Natural gain;
    Circuit circuit;  // of just the solutions that reach it
};

// Among the solutions of non-zero weight, those whose literals' `gains` have the greatest sum.
Optimum find_optimum(const Annotation& annotation, const Naturals& gains, Control& control);

// The greatest weight that any one solution has.
Natural heaviest_solution(const Circuit& circuit, const Naturals& weights, Control& control);

}  // namespace fairdraw::circuit
