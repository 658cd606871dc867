// The work that each step of simplifying and compiling may take.
#pragma once

#include <cstdint>

namespace fairdraw::util {

// A unit of work takes two to three nanoseconds, and is the same on every machine.
#ifdef FAIRDRAW_CHECKED
constexpr uint64_t million = 20;  // so that small test formulas reach the later phases too
#else
constexpr uint64_t million = 1'000'000;
#endif

// Work that grows with the size of a formula.
struct Scaled {
    uint64_t base, per_item;

    constexpr uint64_t operator()(uint64_t size) const { return base + per_item * size; }
};

// Any change here may change circuits, and so the samples of a seed.
struct Budgets {
    // The phases of a compile. Tests make these small, so that an easy formula goes through all.
    uint64_t first_search = 5 * million / 2;             // of each part, after cheap simplifying
    uint64_t first_search_per_1000_variables = million;  // on top of that
    uint64_t brief_search = 80 * million;                // before defined variables are eliminated
    uint64_t least_shrinking = 5;                        // in percent, for that to be kept
    uint64_t first_round = 600 * million;                // of the long searches; it then grows
    uint64_t first_case_search = 8 * million;            // before a case is split again

    // Searching.
    static constexpr uint64_t portfolio_turn = 2 * million;
    static constexpr uint64_t annealing_by_round[] = {million / 2, 2 * million, 20 * million};

    // Simplifying.
    static constexpr Scaled finding_groups{1'000'000, 40};
    static constexpr Scaled cheap_probing{2'000'000, 20}, probing_patience{30'000, 4};
    static constexpr Scaled cheap_resolution{2'000'000, 100};
    static constexpr Scaled each_pass{20'000'000, 200};
    static constexpr Scaled each_envelope_pass{200'000'000, 2000};
    static constexpr Scaled parities{1'000'000'000, 10'000};
    static constexpr int rounds_to_fixpoint = 12;

    // Proving that a variable is defined by others: all tests together, and single ones.
    static constexpr Scaled definability{20'000'000, 1000};
    static constexpr uint64_t first_padoa_test = 2000;
    static constexpr Scaled early_flip_test{20'000, 20};
    static constexpr uint64_t later_flip_test = 3000;
};

}  // namespace fairdraw::util
