// Arithmetic on tables over Booleans. Bit k of an index is the value of the table's k-th variable.
// A `mask` says which variables of a large table a small one has.
#pragma once

#include "envelope/powers.hpp"
#include "util/bits.hpp"

namespace fairdraw::envelope {

constexpr uint32_t widest_table = 20;  // in variables

// The index in the small table that goes with one of the large table's first eight.
constexpr uint32_t narrowed(uint32_t index, uint32_t mask) {
    uint32_t result = 0;
    for (uint32_t bit = 3; bit-- > 0;)
        if (mask >> bit & 1) result = 2 * result + (index >> bit & 1);
    return result;
}

// Calls visit(index, narrowed index, low) at every eighth index of a large table. `low` has the
// mask's three lowest bits as a constant, so that the eight entries compile to a few shuffles.
template <uint32_t Low = 0, class Visit> void each_octet(size_t size, uint32_t mask, Visit visit) {
    if constexpr (Low < 7)
        if ((mask & 7) != Low) return each_octet<Low + 1>(size, mask, visit);
    // Counting up clears the bits below the one that it sets.
    int32_t steps[widest_table], below = 0, stride = narrowed(7, Low) + 1;
    for (uint32_t bit = 0; size_t{8} << bit <= size; ++bit) {
        const int32_t own = mask >> (bit + 3) & 1 ? stride : 0;
        steps[bit] = own - below;
        below += own;
        stride += own;
    }
    ptrdiff_t small = 0;
    for (size_t index = 0; index < size; index += 8) {
        visit(index, small, std::integral_constant<uint32_t, Low>());
        small += steps[lowest(index / 8 + 1)];
    }
}

// Adds `sign` times the small table to the large one.
template <class Real>
void spread(Real* __restrict large, size_t size, const Real* __restrict small, uint32_t mask,
            Real sign = 1) {
    if (size < 8) {
        for (uint32_t at = 0; at < size; ++at) large[at] += sign * small[narrowed(at, mask)];
        return;
    }
    each_octet(size, mask, [=](size_t index, ptrdiff_t from, auto low) {
        typedef Real Octet __attribute__((vector_size(8 * sizeof(Real))));
        const auto term = [=](uint32_t at) { return small[from + narrowed(at, low)]; };
        const Octet terms = {term(0), term(1), term(2), term(3),
                             term(4), term(5), term(6), term(7)};
        Octet own;
        std::memcpy(&own, large + index, sizeof own);
        own += sign * terms;
        std::memcpy(large + index, &own, sizeof own);
    });
}

// Adds the large table to the small one, summed over the variables that the small one lacks.
inline void collect(const float* __restrict large, size_t size, float* __restrict small,
                    uint32_t mask) {
    if (size < 8) {
        for (uint32_t at = 0; at < size; ++at) small[narrowed(at, mask)] += large[at];
        return;
    }
    each_octet(size, mask, [=](size_t index, ptrdiff_t to, auto low) {
        using Octet = float __attribute__((vector_size(8 * sizeof(float))));
        Octet own;
        std::memcpy(&own, large + index, sizeof own);
        if (!(low & 4))
            own += Octet{own[4], own[5], own[6], own[7], own[0], own[1], own[2], own[3]};
        if (!(low & 2))
            own += Octet{own[2], own[3], own[0], own[1], own[6], own[7], own[4], own[5]};
        if (!(low & 1))
            own += Octet{own[1], own[0], own[3], own[2], own[5], own[4], own[7], own[6]};
        constexpr uint32_t count = narrowed(7, low) + 1;
        typedef float Part __attribute__((vector_size(count * sizeof(float))));
        Part sums{}, before;
#pragma GCC unroll 8
        for (uint32_t at = 0; at < 8; ++at)
            if ((at & low) == at) sums[narrowed(at, low)] = own[at];
        std::memcpy(&before, small + to, sizeof before);
        before += sums;
        std::memcpy(small + to, &before, sizeof before);
    });
}

// The entries whose variables in `mask` have the values in `values`.
struct Pattern {
    uint32_t mask, values;
};

template <class Real> void rule_out(Real* table, size_t size, Pattern pattern) {
    const uint32_t others = static_cast<uint32_t>(size - 1) & ~pattern.mask;
    uint32_t index = 0;
    do {
        table[index | pattern.values] = impossible;
        index = (index - others) & others;
    } while (index != 0);
}

// Folds term(index) over the indices below `size`, in eight lanes that every machine combines
// alike.
template <class Term, class Fold> float folded(size_t size, float start, Term term, Fold fold) {
    float lanes[8] = {start, start, start, start, start, start, start, start};
    size_t index = 0;
    for (; index + 8 <= size; index += 8)
#pragma GCC unroll 1
        for (size_t at = 0; at < 8; ++at) lanes[at] = fold(lanes[at], term(index + at));
    for (; index < size; ++index) start = fold(start, term(index));
    for (size_t half = 4; half > 0; half /= 2)
        for (size_t at = 0; at < half; ++at) lanes[at] = fold(lanes[at], lanes[at + half]);
    return fold(start, lanes[0]);
}

template <class Term> float sum_of(size_t size, Term term) {
    return folded(size, 0, term, [](float a, float b) { return a + b; });
}

// Lowers a table of logarithms until its greatest is 0, and returns by how much.
inline float normalise(float* table, size_t size) {
    const auto entry = [=](size_t index) { return table[index]; };
    const float top =
        folded(size, impossible, entry, [](float a, float b) { return greater(a, b); });
    for (size_t index = 0; index < size; ++index) table[index] -= top;
    return top;
}

}  // namespace fairdraw::envelope
