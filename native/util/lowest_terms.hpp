// Reduces many fractions that have one long denominator.
#pragma once

#include "util/control.hpp"
#include "util/natural.hpp"

namespace fairdraw::util {

struct Fractions {
    std::vector<Natural> numerators, denominators;
};

// Each of the `numerators` is below the total.
Fractions lowest_terms(const Naturals& numerators, const Natural& total, Control& control);

}  // namespace fairdraw::util
