// Exact sampling, a block of samples at a time. Each node holds the mask of the samples that reach
// it, and deals them to its branches by comparing random bits with the digits of their odds.
#pragma once

#include <array>

#include "annotation.hpp"
#include "planes.hpp"

namespace fairdraw {

using SeedKey = std::array<uint64_t, 4>;

class Sampler {
public:
    // The annotation must outlive the sampler, and its total must not be zero. Fewer
    // `stored_digits` change no sample: they only send more ties to the big integers.
    Sampler(const Annotation& annotation, unsigned stored_digits, Control& control);

    size_t planes() const { return planes_; }
    // Fills `words` as in PackedSamples. A block depends only on the key and its own number.
    void draw(const SeedKey& key, uint64_t first_block, size_t blocks, uint64_t* words,
              Control& control) const;

private:
    // The odds of the left half of a range of branches.
    struct Odds {
        uint64_t digits = 0;  // binary, from the top bit down
        uint8_t length = 0;
        enum Tail : uint8_t { zeros, more, certain } tail = zeros;
    };
    class Walk;

    const Annotation& annotation_;
    const Circuit& circuit_;
    size_t planes_ = 0;
    Rows set_planes_;         // by branch
    std::vector<Odds> odds_;  // by the first branch of the right half
};

}  // namespace fairdraw
