// A tuned envelope of a region, and what it shows of that region.
#pragma once

#include "envelope/leaf.hpp"
#include "envelope/peeling.hpp"
#include "envelope/region.hpp"

namespace fairdraw::envelope {

// Bounds and estimates here are logarithms of total weights, and literals are labels.
struct Survey {
    double bound = impossible;
    // The rest is left out if the bound shows that the region can be set aside.
    double estimate = impossible;
    double known = impossible;  // an estimate of some part of the region, where that of all failed
    bool is_exact = false;  // whether only rounding lies between the bound and the truth
    size_t entries = 0;     // of all tables
    std::shared_ptr<Region> region;
    std::vector<float> odds;  // by label: a guess of how many of the solutions have it
    Peeled peeled;
    Blueprint blueprint;
    Meaning meaning;
    uint64_t work = 0;
};

// A piece is set aside if its bound is `depth` below an estimate: the `known` one, or a better.
struct Threshold {
    double known, depth;
    int plunges = 3;
};

// The `odds` are earlier guesses. No bucket has more than `width` variables.
Survey survey(Region region, const Weights& weights, std::vector<float> odds, uint32_t width,
              Threshold threshold, Control& control);

}  // namespace fairdraw::envelope
