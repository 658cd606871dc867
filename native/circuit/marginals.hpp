// For each literal, the weight of the solutions in which it holds: one pass down the circuit.
#pragma once

#include "circuit/annotation.hpp"

namespace fairdraw::circuit {

std::vector<Natural> marginals(const Annotation& annotation, Control& control);

// The same odds in far shorter numbers, where the circuit is a product of independent parts.
// A literal's odds are its weight over the total of its variable's part.
struct PartMarginals {
    std::vector<Natural> weights;  // by literal
    std::vector<uint32_t> parts;   // by literal
    std::vector<Natural> totals;   // by part
};

PartMarginals marginals_by_part(const Annotation& annotation, Control& control);

// mantissa * 2^exponent, since a product of thousands of weights is beyond any double.
struct Scaled {
    double mantissa;
    int64_t exponent;
};

struct FloatMarginals {
    std::vector<double> odds;  // by literal
    Scaled total;
};

// In floating point. It only adds, multiplies and divides numbers that are not negative, so no
// digits cancel, and every machine gets the same result. What is certain gets exactly 1.
FloatMarginals float_marginals(const Circuit& circuit, std::vector<Scaled> weights,
                               Control& control);

}  // namespace fairdraw::circuit
