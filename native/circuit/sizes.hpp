// How the solutions of a circuit divide by their size, the number of marked literals in them.
#pragma once

#include "circuit/annotation.hpp"

namespace fairdraw::circuit {

template <class Number> struct Sizes {
    uint32_t smallest = 0, largest = 0;  // of any solution
    uint32_t first = 0;                  // the size that amounts[0] is for
    std::vector<Number> amounts;
};

// The annotation has no weights, and at least one solution.
Sizes<Natural> size_counts(const Annotation& annotation, const std::vector<bool>& marked,
                           Control& control);
// The same as shares of the whole, without the negligible ends. Far faster where counts are long.
Sizes<double> size_shares(const Annotation& annotation, const std::vector<bool>& marked,
                          Control& control);

}  // namespace fairdraw::circuit
