// Union-find in which the greatest member names its set.
#pragma once

#include "util/rows.hpp"

namespace fairdraw::util {

class DisjointSets {
public:
    explicit DisjointSets(size_t size) : parent_(numbers_below(size)) {}

    uint32_t find(uint32_t member) {
        while (parent_[member] != member) member = parent_[member] = parent_[parent_[member]];
        return member;
    }

    // Joins the set of `member` with the set named `root`, and returns the name of the union.
    uint32_t join(uint32_t root, uint32_t member) {
        const uint32_t other = find(member);
        const uint32_t greater = root > other ? root : other;
        return parent_[root] = parent_[other] = greater;
    }

private:
    std::vector<uint32_t> parent_;
};

}  // namespace fairdraw::util
