// Powers and logarithms to base 2, by their series. The system's own differ between machines.
// Floats are right to about 1e-5, and doubles to 1e-11. Loops over them can be vectorised.
#pragma once

#include <cstdint>
#include <cstring>
#include <limits>
#include <type_traits>

namespace fairdraw::envelope {

constexpr double ln2 = 0.6931471805599453;

// The logarithm of 0. Unlike an infinity, it can be subtracted from itself.
constexpr float impossible = -1e30f;

template <class Real> struct Precision {
    static constexpr bool is_double = std::is_same_v<Real, double>;
    using Word = std::conditional_t<is_double, int64_t, int32_t>;
    static constexpr int digits = std::numeric_limits<Real>::digits - 1;
    static constexpr Word bias = std::numeric_limits<Real>::max_exponent - 1;
    static constexpr int terms = is_double ? 11 : 5;
};

template <class To, class From> To bits_as(From from) {
    To to;
    std::memcpy(&to, &from, sizeof to);
    return to;
}

// For x between -126 and 127.
template <class Real> Real power_of_two(Real x) {
    using P = Precision<Real>;
    using Word = typename P::Word;
    // Adding this leaves the nearest whole number in the lowest bits.
    constexpr auto rounder = static_cast<Real>(Word{3} << (P::digits - 1));
    const Real shifted = x + rounder;
    const Real rest = (x - (shifted - rounder)) * static_cast<Real>(ln2);
    const Word whole = bits_as<Word>(shifted) - bits_as<Word>(rounder);
    Real sum = 1;
#pragma GCC unroll 16
    for (int term = P::terms; term > 0; --term)
        sum = 1 + sum * (rest * (1 / static_cast<Real>(term)));
    return sum * bits_as<Real>((whole + P::bias) << P::digits);
}

// The logarithm of 1 + x, for x between 0 and 1.
template <class Real> Real log_of_one_plus(Real x) {
    const Real z = x / (2 + x);
    Real sum = 0;
#pragma GCC unroll 16
    for (int term = Precision<Real>::terms; term > 0; --term)
        sum = 1 / static_cast<Real>(2 * term - 1) + sum * (z * z);
    return sum * z * static_cast<Real>(2 / ln2);
}

// For a normal number above 0.
template <class Real> Real logarithm(Real x) {
    using P = Precision<Real>;
    using Word = typename P::Word;
    const Word exponent = (bits_as<Word>(x) >> P::digits) - P::bias;
    const Real mantissa = bits_as<Real>(bits_as<Word>(x) - exponent * (Word{1} << P::digits));
    return static_cast<Real>(exponent) + log_of_one_plus(mantissa - 1);
}

// Unlike std::min and std::max, these take values, and so become single instructions.
template <class Real> Real lesser(Real a, Real b) { return a < b ? a : b; }
template <class Real> Real greater(Real a, Real b) { return a > b ? a : b; }

// The logarithm of (A^(1/w) + B^(1/w))^w, given those of A and B, the `share` w and 1 / w.
template <class Real> Real power_sum(Real a, Real b, Real share, Real inverse) {
    const Real high = greater(a, b);
    const Real gap = greater((lesser(a, b) - high) * inverse, Real{-50});
    return high + share * log_of_one_plus(power_of_two(gap));
}

}  // namespace fairdraw::envelope
