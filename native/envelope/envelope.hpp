// The proved tables of a blueprint. Saved files rely on every digit of them.
//
// Each bucket has a factor on its variables. Whatever the shifts and the shares are:
//  1. A solution's weight is at most the bound, times the product of its entries in all factors.
//  2. Fix all of a bucket's variables but the last. The two entries that are left, each raised to
//     the power of 1 / share, add up to less than 1.
// By Hölder's inequality, 2 gives that the products of a variable's factors for its two values add
// up to less than 1. So those products can serve as the odds of drawing each value.
#pragma once

#include <array>

#include "envelope/blueprint.hpp"
#include "util/control.hpp"

namespace fairdraw::envelope {

// Logarithms that are multiples of this add up with no rounding, while they stay below 2^27.
constexpr double grain = 0x1p-26;
// Each message is raised by this many bits. That outweighs the error of the series, all rounding
// up of the factors, and the 2^-29 by which a try's odds exceed their products.
constexpr double margin = 0x1p-20;
// The odds are raised by this, which outweighs rounding them and their products to floats.
constexpr double headroom = 1 + 0x1.1p-23;
// No odds are less, since tiny floats are slow.
constexpr float least_odds = 0x1p-60f;

struct Envelope {
    // The `log_weights` go by literal. They are multiples of the grain, and no less than the truth.
    Envelope(const Blueprint& blueprint, const Wiring& wiring,
             const std::vector<double>& log_weights, Control& control);

    double bound = 0;           // its logarithm, or about `impossible`
    std::vector<float> shares;  // by bucket; those of a variable add up to at least 1
    // The factors, rounded up, one table after another: as logarithms, and as the plain odds of
    // both values of the last variable.
    std::vector<float> factors;
    std::vector<std::array<float, 2>> odds;
};

}  // namespace fairdraw::envelope
