// Makes a network cheaper to contract, and cuts it into slices that fit in memory.
#pragma once

#include "count/network.hpp"

namespace fairdraw::count {

// Anneals the tree, for a small share of the time that contracting it would take.
// `batches` is how often it will be contracted.
void improve(Network& network, double batches, Control& control);

// Cases whose counts add up to the network's. None holds more than `most_entries` at once.
// Their number also depends on the memory limit and the
// threads, which no count does.
std::vector<Network> slices(Network network, double batches, double most_entries, Control& control);

}  // namespace fairdraw::count
