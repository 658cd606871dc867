// Exact sampling, a block of samples at a time. Each node holds the mask of the samples that reach
// it, and deals them to its branches by comparing random bits with the digits of their odds.
#pragma once

#include "sample/odds.hpp"
#include "sample/random_masks.hpp"

namespace fairdraw::sample {

class BlockSampler {
public:
    // The circuit and the annotation must outlive the sampler, and the total must not be zero.
    // Fewer `stored_digits` change no sample: they only send more ties to the big integers.
    BlockSampler(const Circuit& circuit, std::vector<Odds> odds, const Annotation* annotation,
                 unsigned stored_digits);

    size_t planes() const { return planes_; }
    // Fills `words` as in PackedSamples. A block depends only on the key and its own number.
    // False, with `words` of no use, if a tie outlasts the stored digits and there is no
    // annotation.
    bool draw(const SeedKey& key, uint64_t first_block, size_t blocks, uint64_t* words,
              Control& control) const;

private:
    class Walk;

    const Annotation* annotation_;
    const Circuit& circuit_;
    size_t planes_ = 0;
    Rows set_planes_;  // by branch
    std::vector<Odds> odds_;
};

}  // namespace fairdraw::sample
