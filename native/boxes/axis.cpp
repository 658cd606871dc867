#include "boxes/axis.hpp"

namespace fairdraw::boxes {
namespace {

using Wide = __int128;

constexpr uint64_t sign_bit = uint64_t{1} << 63;

double float_of(uint64_t bits) {
    double number;
    std::memcpy(&number, &bits, sizeof bits);
    return number;
}

Wide rank_of(uint64_t bits) { return bits & sign_bit ? -Wide{bits ^ sign_bit} : Wide{bits}; }

double float_at(Wide rank) {
    return float_of(rank < 0 ? static_cast<uint64_t>(-rank) | sign_bit
                             : static_cast<uint64_t>(rank));
}

double rounded_down(Wide number) {
    const auto rounded = static_cast<double>(number);
    return static_cast<Wide>(rounded) > number ? std::nextafter(rounded, -infinity) : rounded;
}

// So that different boxes and axes come to share their ends.
Wide roundest_near_middle(Wide low, Wide high) {
    const Wide quarter = (high - low) / 4;
    for (int digits = 66;; --digits)
        if (const Wide round = (high - quarter) & -(Wide{1} << digits); round > low + quarter)
            return round;
}

}  // namespace

Interval Axis::hull(Side side) const {
    if (is_real) return {float_at(first + side.first), float_at(first + side.second)};
    return {rounded_down(first + side.first), -rounded_down(-first - side.second)};
}

Interval Axis::ends(Side side) const {
    return {float_at(first + side.first), float_at(first + side.second + 1)};
}

Side Axis::narrowed(Side side, Interval allowed) const {
    const auto cell = [&](double value) {
        return (is_real ? rank_of(bits_of(value)) : static_cast<Wide>(value)) - first;
    };
    const Wide low = std::max<Wide>(side.first, cell(allowed.low));
    const Wide high = std::min<Wide>(side.second, cell(allowed.high));
    return low <= high ? Side{low, high} : Side{1, 0};
}

double Axis::length(Side side) const {
    if (!is_real) return static_cast<double>(side.second - side.first) + 1;
    const Interval reach = ends(side);
    return reach.high - reach.low;
}

uint64_t Axis::cut(Side side) const {
    if (!is_real)
        return static_cast<uint64_t>(roundest_near_middle(first + side.first, first + side.second) -
                                     first);
    const auto [start, span, step] = grid(side);
    if (span == 0) return side.second;
    const auto middle = static_cast<double>(roundest_near_middle(start, Wide{start} + span));
    return cell_of(bits_of(middle * step));
}

// Floats that are evenly spaced, as far apart as the coarsest ones in the side.
Grid Axis::grid(Side side) const {
    if (!is_real) return {static_cast<int64_t>(side.first), side.second - side.first, 0};
    const Interval reach = ends(side);
    const uint64_t far = bits_of(std::max(-reach.low, reach.high));
    const double step = float_of(far) - float_of(far - 1);
    const auto steps_to = [&](double end) {
        const double steps = std::ceil(end / step);
        return static_cast<int64_t>(steps) + (steps * step < end);  // the quotient may underflow
    };
    const int64_t start = steps_to(reach.low);
    return {start, static_cast<uint64_t>(steps_to(reach.high) - 1 - start), step};
}

uint64_t Axis::cell_of(uint64_t index) const {
    return is_real ? static_cast<uint64_t>(rank_of(index) - first) : index;
}

}  // namespace fairdraw::boxes
