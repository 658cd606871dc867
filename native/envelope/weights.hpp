// The weights of labels: exactly, and as logarithms that are rounded up.
#pragma once

#include "util/natural.hpp"

namespace fairdraw::envelope {

class Weights {
public:
    // By label. None may be 0.
    explicit Weights(Naturals exact);

    size_t size() const { return logarithms_.size(); }
    Limbs operator[](uint32_t label) const { return exact_[label]; }
    // Of their product. It is a multiple of the grain, and up to two grains too high for each
    // label whose weight is not 1.
    double logarithm_of(Span labels) const;
    std::vector<double> logarithms_of(const Rows& labels) const;

private:
    Naturals exact_;
    std::vector<double> logarithms_;
};

// The number mantissa * 2^exponent.
struct Dyadic {
    uint64_t mantissa;
    int64_t exponent;
};

// A number just above 2 to this power.
Dyadic ceiling_of(double logarithm);

}  // namespace fairdraw::envelope
