// Samples stored by bit: a plane holds one bit of one variable's value index for a block of
// samples.
#pragma once

#include "util/bits.hpp"
#include "util/control.hpp"

namespace fairdraw::sample {

constexpr size_t block_words = 8, block_samples = 64 * block_words;

// How many planes a variable takes. Even a constant takes one, so planes and Booleans pair up.
inline uint32_t planes_for(uint64_t domain_size) {
    return domain_size <= 2 ? 1 : 64 - static_cast<uint32_t>(__builtin_clzll(domain_size - 1));
}

// For each literal of variables with these domains, the planes that it sets.
Rows planes_by_literal(const std::vector<uint32_t>& domain_sizes);

// Words laid out as [block][plane][block_words].
struct PackedSamples {
    const uint64_t* words;
    size_t count;
    std::vector<uint32_t> widths;  // planes by variable
};

// Writes each sample as a row of value indices. Index is uint8_t, uint16_t, uint32_t or uint64_t.
template <class Index> void unpack(const PackedSamples& samples, Index* rows, Control& control);

}  // namespace fairdraw::sample
