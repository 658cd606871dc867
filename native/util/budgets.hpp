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
    uint64_t first_case_search = 8 * million;            // before a case is split again

    static constexpr Scaled longest_first_search{million / 2, 500};
    static constexpr uint64_t first_bdds = 6 * million;

    // The searches that take turns. One joins once the others have had the work of its opening.
    // Tests leave a formula to one way alone, by late openings and limits of 0 for the rest.
    uint64_t top_down_opening = 0, case_split_opening = 80 * million;
    uint64_t most_bdd_nodes = 1 << 22;  // at the first attempt
    uint64_t join_growth = 64;          // of BDDs, beyond which a cutset is tried
    uint64_t most_listed = 1 << 24;     // solutions, by a rough estimate
    static constexpr uint64_t portfolio_turn = 2 * million;
    static constexpr Scaled setting_up{0, 500};  // a line for BDDs, or the first cases
    static constexpr uint64_t bdd_openings[] = {0, 200 * million, 1500 * million, 8000 * million};
    struct Annealing {
        uint64_t opening, moves;
    };
    static constexpr Annealing better_orders[] = {{0, million / 2}, {1500 * million, 20 * million}};

    // The brief search is skipped if a cheap elimination shrinks the formula by so many percent.
    static constexpr Scaled early_elimination{20'000, 50};
    static constexpr uint64_t great_shrinking = 75;
    // It is cut short if after this work, no search has this much progress.
    static constexpr Scaled before_stuck{8 * million, 400};
    static constexpr double stuck = 0.002;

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
    static constexpr Scaled support_test{20'000, 300};
};

}  // namespace fairdraw::util
