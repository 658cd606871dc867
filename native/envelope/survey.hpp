// A tuned envelope of a region, and what it shows of that region.
#pragma once

#include "envelope/leaf.hpp"
#include "envelope/peeling.hpp"
#include "envelope/region.hpp"

namespace fairdraw::envelope {

// Bounds and estimates here are logarithms of total weights, and literals are labels.
struct Survey {
    double bound = impossible;
    uint64_t work = 0;

    // The rest is left out if the region is empty, or light enough to be set aside.
    std::shared_ptr<Region> region;
    Blueprint blueprint;
    Meaning meaning;
    uint32_t width = 0;
    size_t entries = 0;     // of all tables
    bool is_split = false;  // whether any variable has several buckets
    bool is_exact = false;  // whether only rounding lies between the bound and the truth
    double floor =
        impossible;  // a proved lower bound, if nothing is split and no weight is above 1
    double estimate = impossible;  // unbiased, but `impossible` wherever all particles die
    double known = impossible;     // that, or else the estimate of some part of the region
    std::vector<float> odds;       // by label: a guess of how many of the solutions have it
    Peeled peeled;
};

// A piece is set aside if its bound is `depth` below an estimate: the `known` one, or a better.
// With an infinite depth, nothing is peeled.
struct Threshold {
    double known, depth;
};

// The `odds` are earlier guesses. No bucket has more than `width` variables, or than 3.
Survey survey(Region region, const Weights& weights, std::vector<float> odds, uint32_t width,
              Threshold threshold, Control& control);

// Labels that take the most splitting away for the solutions that they leave out, which are about
// `loss` bits. There is at least one, unless nothing or only helpers are split.
std::vector<uint32_t> narrowing_cube(const Survey& found, double loss);

}  // namespace fairdraw::envelope
