// Sets of small numbers, as words.
#pragma once

#include "util/rows.hpp"

// Lets the loader pick the widest vector instructions that the processor has.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !defined(FAIRDRAW_CHECKED)
#define FAIRDRAW_VECTORISED __attribute__((target_clones("avx2", "default"), flatten))
#else
#define FAIRDRAW_VECTORISED
#endif

namespace fairdraw::util {

using Bits = std::vector<uint64_t>;

constexpr size_t words_for(size_t bits) { return bits / 64 + (bits % 64 != 0); }
constexpr uint64_t bit_of(size_t index) { return uint64_t{1} << index % 64; }

inline bool has(const uint64_t* words, size_t index) { return words[index / 64] & bit_of(index); }
inline bool has(const Bits& bits, size_t index) { return has(bits.data(), index); }
inline void insert(uint64_t* words, size_t index) { words[index / 64] |= bit_of(index); }
inline void insert(Bits& bits, size_t index) { insert(bits.data(), index); }
inline void erase(uint64_t* words, size_t index) { words[index / 64] &= ~bit_of(index); }
inline void erase(Bits& bits, size_t index) { erase(bits.data(), index); }

// The builtin is a slow call where the instruction may be missing. Elsewhere this becomes it.
inline uint32_t ones(uint64_t word) {
    word -= word >> 1 & 0x5555555555555555;
    word = (word & 0x3333333333333333) + (word >> 2 & 0x3333333333333333);
    return static_cast<uint32_t>(((word + (word >> 4)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101 >>
                                 56);
}
inline uint32_t lowest(uint64_t word) { return static_cast<uint32_t>(__builtin_ctzll(word)); }
inline uint32_t highest(uint64_t word) { return 63 - static_cast<uint32_t>(__builtin_clzll(word)); }

uint64_t count_common(const uint64_t* some, const uint64_t* others, size_t words);
void subtract(uint64_t* some, const uint64_t* others, size_t words);

// Calls visit(member), from `first` up, for the set whose words word_at(index) gives.
template <class WordAt, class Visit>
void each_member(size_t first, size_t words, WordAt word_at, Visit visit) {
    uint64_t mask = 0 - bit_of(first);
    for (size_t index = first / 64; index < words; ++index, mask = UINT64_MAX)
        for (uint64_t word = word_at(index) & mask; word != 0; word &= word - 1)
            visit(static_cast<uint32_t>(64 * index) + lowest(word));
}

template <class Visit> void each_member(const Bits& bits, Visit visit) {
    each_member(0, bits.size(), [&](size_t index) { return bits[index]; }, visit);
}

}  // namespace fairdraw::util
