// Random bits, a block's worth at a time.
#pragma once

#include <array>

#include "sample/planes.hpp"
#include "util/random.hpp"

namespace fairdraw::sample {

using SeedKey = std::array<uint64_t, 4>;

// Compilers spill a vector that is wider than the registers, so a mask is two of AVX2's width.
using Words = uint64_t __attribute__((vector_size(4 * block_words)));

// One bit for each sample of a block.
struct alignas(64) Mask {
    Words low, high;

    Mask operator&(const Mask& other) const { return {low & other.low, high & other.high}; }
    Mask operator^(const Mask& other) const { return {low ^ other.low, high ^ other.high}; }
    void operator|=(const Mask& other) { low |= other.low, high |= other.high; }
    bool any() const {
        using Half = uint64_t __attribute__((vector_size(sizeof(Words) / 2)));
        const Words both = low | high;
        const Half half = Half{both[0], both[1]} | Half{both[2], both[3]};
        return (half[0] | half[1]) != 0;
    }
};

// Eight streams of xoshiro256++ (Blackman and Vigna, 2021) side by side.
class RandomMasks {
public:
    void seed(const SeedKey& key, uint64_t block) {
        for (size_t part = 0; part < key.size(); ++part) {
            SplitMix source(SplitMix(key[part] + block).next() ^ key[(part + 1) % key.size()]);
            for (size_t index = 0; index < block_words; ++index)
                states_[index / 4][part][index % 4] = source.next();
        }
    }

    Mask next() {
        Mask result;
        step(states_[0], result.low);
        step(states_[1], result.high);
        return result;
    }

private:
    static void step(Words (&state)[4], Words& result) {
        auto& [a, b, c, d] = state;
        const Words sum = a + d, shifted = b << 17;
        result = (sum << 23 | sum >> 41) + a;
        c ^= a;
        d ^= b;
        b ^= c;
        a ^= d;
        c ^= shifted;
        d = d << 45 | d >> 19;
    }

    alignas(64) Words states_[2][4];
};

}  // namespace fairdraw::sample
