// The combinations that rows have yet to cover, counted as the user's values make them.
#pragma once

#include "suites/combinations.hpp"

namespace fairdraw::suites {

struct Coverage {
    std::vector<uint64_t> gains;  // by row: the combinations that no earlier row has
    uint64_t left = 0;
    std::vector<std::vector<Lit>> missing;  // some of those left, as the literals of their items
};

class Remainder {
public:
    Remainder(const Items& items, const Combinations& valid, Control& control);

    void take(const Solution& row);
    // Takes the rows in the order in which each covers the most, and leaves them so. Rows that add
    // nothing are dropped.
    void take_best_first(std::vector<Solution>& rows);
    Coverage coverage(size_t most_missing) const;

private:
    // Last items of one word, each of which multiplies its stem's worth by `sixths` / 6.
    struct Ending {
        uint64_t items;
        uint32_t word, sixths;
    };
    struct Branch {
        Stem stem;
        uint64_t worth;  // how many sets of the user's values the stem stands for
        size_t first, last;
    };

    // What rows with these items would cover: in some of the branches, and in all.
    uint64_t gain(const Bits& held, size_t first, size_t last) const;
    std::vector<uint64_t> gains(const std::vector<const Bits*>& rows) const;

    const Items& items_;
    Control& control_;
    MemoryShare memory_;
    std::vector<Branch> branches_;
    std::vector<Ending> endings_;
    std::vector<uint64_t> gains_;
};

}  // namespace fairdraw::suites
