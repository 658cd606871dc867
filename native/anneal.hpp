// Improves the top of an elimination tree, where nearly all of a hard search's cost lies.
#pragma once

#include "min_fill.hpp"

namespace fairdraw {

// Simulated annealing by tree rotations. Returns `start` if it finds nothing cheaper.
Elimination anneal(const Rows& neighbours, Elimination start, uint64_t moves, Control& control);

}  // namespace fairdraw
