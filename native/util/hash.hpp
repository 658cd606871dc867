// The hash of every table that compares its keys in full.
#pragma once

#include <cstdint>

namespace fairdraw::util {

inline uint64_t mix(uint64_t hash, uint64_t word) {
    hash = (hash ^ word) * 0x9e3779b97f4a7c15;
    return hash ^ hash >> 32;
}

inline uint32_t short_hash(uint64_t hash) {
#ifdef FAIRDRAW_CHECKED
    hash &= 0xff;  // the checked build makes collisions common, to show that they do no harm
#endif
    return static_cast<uint32_t>(hash);
}

}  // namespace fairdraw::util
