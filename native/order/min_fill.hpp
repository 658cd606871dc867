// Greedy vertex elimination: always take the vertex whose neighbours lack the fewest edges.
#pragma once

#include "util/control.hpp"
#include "util/rows.hpp"

namespace fairdraw::order {

struct Elimination {
    std::vector<uint32_t> sequence;
    // By step: the neighbours that the vertex had left. Shorter than `sequence` when the graph
    // grew too dense to go on, and the rest was taken by degree.
    Rows bags;
};

// `neighbours` lists each edge at both ends, once. The `early` vertices go before the rest.
Elimination eliminate_min_fill(const Rows& neighbours, const std::vector<bool>& early,
                               Control& control);

}  // namespace fairdraw::order
