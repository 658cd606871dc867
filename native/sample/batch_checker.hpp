// Checks clauses on packed samples, a block at a time, and gathers the samples that pass.
#pragma once

#include "sample/planes.hpp"

namespace fairdraw::sample {

// A literal here is twice a plane's number, plus 1 when negated.
class BatchChecker {
public:
    // A rule is a clause that starts with its head. A variable that heads rules is computed: its
    // head holds just where one of them forces that. Its rules are adjacent, and follow those of
    // the variables that it is computed from. A rule that `is_parity` stands alone, and its head
    // holds just where an even number of its other literals do.
    BatchChecker(size_t planes, Rows clauses, Rows rules, std::vector<uint8_t> is_parity);

    size_t planes() const { return planes_; }
    size_t clauses() const { return clauses_.size(); }
    // Applies the rules to `words`, laid out as in PackedSamples. Clears the samples that break a
    // clause from `valid`, and adds their number to each clause's entry in `breaks`, if given.
    void check(uint64_t* words, size_t blocks, uint64_t* valid, uint64_t* breaks,
               Control& control) const;

    // The same for one block, on this thread.
    void check_block(uint64_t* block, uint64_t* valid, uint64_t* breaks) const;

private:
    size_t planes_;
    Rows clauses_, rules_;
    std::vector<uint8_t> is_parity_;
};

// Copies each of the `sources` among the samples to its row of `out`, which must be clear.
void copy_rows(const uint64_t* words, View<uint64_t> sources, size_t planes, uint64_t* out,
               View<uint64_t> targets, Control& control);

// Copies the `valid` samples to the rows of `out` from `filled` on, which must be clear, until it
// has `capacity`. Returns how many it then has.
size_t gather(const uint64_t* words, const uint64_t* valid, size_t blocks, size_t planes,
              uint64_t* out, size_t filled, size_t capacity, Control& control);

}  // namespace fairdraw::sample
