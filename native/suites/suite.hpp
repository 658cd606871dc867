// Small suites that cover every valid combination.
#pragma once

#include "suites/remainder.hpp"

namespace fairdraw::suites {

struct Recipe {
    std::vector<Solution> given;  // the user's rows, which may leave out hidden variables
    std::optional<size_t> size;   // of the new rows, if it is fixed
    double effort;                // in multiples of the usual
    uint64_t most_work;           // whatever the effort
    uint64_t seed;
    size_t most_missing;
};

struct Suite {
    std::vector<Solution> rows;  // the new ones, each covering as much as it can of what is left
    size_t lower_bound = 0;      // on the rows of a complete suite, given ones included
    Coverage coverage;
};

// `variables` are those that a row shows. There are no rows if the formula has no solution.
Suite build_suite(Oracle& oracle, const Items& items, const Rows& variables, const Recipe& recipe);

}  // namespace fairdraw::suites
