#include "envelope/weights.hpp"

#include <cmath>

#include "envelope/envelope.hpp"

namespace fairdraw::envelope {

Weights::Weights(Naturals exact) : exact_(std::move(exact)) {
    for (size_t label = 0; label < exact_.size(); ++label) {
        const auto [limbs, size] = exact_[label];
        require(size > 0, "a weight is 0");
        double top = static_cast<double>(limbs[size - 1]);
        if (size > 1) top += static_cast<double>(limbs[size - 2]) * 0x1p-64;
        const double grains = std::ceil(logarithm(top) / grain + 0.5);
        const bool is_one = size == 1 && limbs[0] == 1;
        logarithms_.push_back(is_one ? 0 : grains * grain + 64 * static_cast<double>(size - 1));
    }
}

double Weights::logarithm_of(Span labels) const {
    double sum = 0;
    for (uint32_t label : labels) sum += logarithms_[label];
    return sum;
}

std::vector<double> Weights::logarithms_of(const Rows& labels) const {
    std::vector<double> result;
    for (uint32_t row = 0; row < labels.size(); ++row) result.push_back(logarithm_of(labels[row]));
    return result;
}

Dyadic ceiling_of(double logarithm) {
    constexpr int bits = 30;  // so that one unit outweighs the error of the series
    require(std::abs(logarithm) < 0x1p50, "a bound is out of range");
    const double whole = std::floor(logarithm);
    const auto mantissa = static_cast<uint64_t>(power_of_two(logarithm - whole + bits));
    return {mantissa + 2, static_cast<int64_t>(whole) - bits};
}

}  // namespace fairdraw::envelope
