// Improves the top of an elimination tree, where nearly all of a hard search's cost lies.
#pragma once

#include "order/min_fill.hpp"

namespace fairdraw::order {

struct Annealing {
    uint64_t moves = 0;
    // What one more vertex in a bag multiplies its cost by. Below 2, it allows for the cases that
    // propagation and the cache save, and so weighs the whole tree more and its widest bag less.
    double growth = 2;
};

// Simulated annealing by tree rotations. Returns `start` if it finds nothing cheaper.
Elimination anneal(const Rows& neighbours, Elimination start, Annealing annealing,
                   Control& control);

}  // namespace fairdraw::order
