// Sums whose rounding errors are themselves added up (Ogita, Rump and Oishi, 2005).
#pragma once

#include <cmath>

#include "util/bits.hpp"

namespace fairdraw::boxes {

// A number as the nearest float, and what is left without that.
using Pair = std::pair<double, double>;

// Adds factor * line[row] to each total, and what that loses to each error.
FAIRDRAW_VECTORISED inline void add_accurately(Pair factor, const double* __restrict line,
                                               size_t rows, double* __restrict totals,
                                               double* __restrict errors) {
    const auto [near, rest] = factor;
    if (std::abs(near) != 1 || rest != 0)
        for (size_t row = 0; row < rows; ++row)
            errors[row] += std::fma(line[row], near, -(line[row] * near)) + line[row] * rest;
    for (size_t row = 0; row < rows; ++row) {
        const double addend = line[row] * near, total = totals[row] + addend;
        const double added = total - totals[row];
        errors[row] += (totals[row] - (total - added)) + (addend - added);
        totals[row] = total;
    }
}

}  // namespace fairdraw::boxes
