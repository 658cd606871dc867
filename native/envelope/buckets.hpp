// Chooses an order of elimination, and divides each variable's factors among mini-buckets.
#pragma once

#include "envelope/blueprint.hpp"
#include "util/control.hpp"

namespace fairdraw::envelope {

struct MiniBuckets {
    std::vector<Var> order;  // of elimination
    Rows scopes;             // by bucket, in that order; each ascends
    std::vector<Var> summed;
    std::vector<uint32_t> parents;
    uint64_t work = 0;
};

// No bucket has more than `width` variables, unless a clause has. A `rough` order is by degree
// alone, which is several times as quick.
MiniBuckets mini_buckets(const Rows& clauses, Var variables, uint32_t width, bool rough,
                         Control& control);

}  // namespace fairdraw::envelope
