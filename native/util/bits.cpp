#include "util/bits.hpp"

namespace fairdraw::util {

FAIRDRAW_VECTORISED uint64_t count_common(const uint64_t* some, const uint64_t* others,
                                          size_t words) {
    uint64_t count = 0;
    for (size_t index = 0; index < words; ++index) count += ones(some[index] & others[index]);
    return count;
}

FAIRDRAW_VECTORISED void subtract(uint64_t* some, const uint64_t* others, size_t words) {
    for (size_t index = 0; index < words; ++index) some[index] &= ~others[index];
}

}  // namespace fairdraw::util
