// Interval arithmetic that rounds outwards, and only where a result is inexact. It needs no
// rounding mode: the error of each basic operation can itself be computed.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

namespace fairdraw::boxes {

constexpr double infinity = std::numeric_limits<double>::infinity();

namespace down {

// `error` has the sign of the true result less `rounded`, or is NaN after an overflow.
inline double settle(double rounded, double error) {
    return error >= 0 ? rounded : std::nextafter(rounded, -infinity);
}

// Near the least floats, an error would itself be rounded.
inline bool is_tiny(double number) { return std::abs(number) < 1e-290; }

inline double add(double a, double b) {
    if (a == -infinity || b == -infinity) return -infinity;
    const double sum = a + b, from_b = sum - a;
    return settle(sum, (a - (sum - from_b)) + (b - from_b));  // Knuth's TwoSum
}

inline double multiply(double a, double b) {
    if (a == 0 || b == 0) return 0;
    const double product = a * b;
    return settle(product, is_tiny(product) ? -1 : std::fma(a, b, -product));
}

// The divisor is positive, or a 0 that stands for a positive number as small as one likes.
inline double divide(double a, double b) {
    if (a == 0 || (b == infinity && a != -infinity)) return 0;
    if (b == 0 || a == -infinity) return a * infinity;
    const double quotient = a / b;
    return settle(quotient, is_tiny(quotient) || is_tiny(a) ? -1 : std::fma(-quotient, b, a));
}

}  // namespace down

struct Interval {
    double low = -infinity, high = infinity;

    bool is_empty() const { return !(low <= high); }
    bool has_zero() const { return low <= 0 && 0 <= high; }
    bool lies_in(Interval other) const { return other.low <= low && high <= other.high; }
};

inline Interval operator&(Interval a, Interval b) {
    return {std::max(a.low, b.low), std::min(a.high, b.high)};
}

// The hull of the two.
inline Interval operator|(Interval a, Interval b) {
    if (a.is_empty() || b.is_empty()) return a.is_empty() ? b : a;
    return {std::min(a.low, b.low), std::max(a.high, b.high)};
}

inline Interval operator-(Interval a) { return {-a.high, -a.low}; }

inline Interval operator+(Interval a, Interval b) {
    return {down::add(a.low, b.low), -down::add(-a.high, -b.high)};
}

inline Interval operator-(Interval a, Interval b) { return a + -b; }

inline Interval operator*(Interval a, Interval b) {
    if (b.low == b.high && std::abs(b.low) == 1) return b.low > 0 ? a : -a;
    const auto least = [](Interval x, Interval y) {
        if (x.low >= 0) return down::multiply(y.low >= 0 ? x.low : x.high, y.low);
        if (x.high <= 0) return down::multiply(y.high >= 0 ? x.low : x.high, y.high);
        return std::min(down::multiply(x.low, y.high), down::multiply(x.high, y.low));
    };
    return {least(a, b), -least(-a, b)};
}

// Holds every x for which some x * b lies in a.
inline Interval operator/(Interval a, Interval b) {
    if (b.low == b.high && std::abs(b.low) == 1) return a * b;
    if (b.high <= 0) a = -a, b = -b;
    if (b.low < 0 || b.high == 0 || (b.low == 0 && a.has_zero())) return {};
    const auto least = [&](double top) { return down::divide(top, top >= 0 ? b.high : b.low); };
    return {least(a.low), -least(-a.high)};
}

inline Interval magnitude(Interval a) {
    return {std::max({a.low, -a.high, 0.0}), std::max(a.high, -a.low)};
}

// A negative number has the root 0.
inline Interval square_root(Interval a) {
    const auto towards = [](double number, double side) {
        if (number <= 0) return 0.0;
        const double root = std::sqrt(number);
        const bool is_exact = !down::is_tiny(number) && std::fma(root, root, -number) == 0;
        return is_exact ? root : std::nextafter(root, side);
    };
    return {towards(a.low, 0), towards(a.high, infinity)};
}

}  // namespace fairdraw::boxes
