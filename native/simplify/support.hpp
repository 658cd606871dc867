// An independent support: shown variables that determine all the other shown ones (Ivrii and
// others, 2016). Solutions correspond one to one to the values that the support can have.
#pragma once

#include "sat/solver.hpp"

namespace fairdraw::simplify {

// Invariant: the variables that are kept or still to be tested are a support.
class SupportSearch {
public:
    // The formula has only clauses and groups. The `kept` variables stay in the support, and the
    // `candidates` may leave it. All others are hidden.
    SupportSearch(const Formula& formula, Span kept, Span candidates, Control& control);

    // Goes on until each candidate is tested (true), or until work() has reached `work_limit`.
    bool run(uint64_t work_limit);
    uint64_t work() const { return solver_.work(); }
    std::vector<Var> support() const;  // ascending

private:
    Lit selector(Var var) const { return positive(2 * variables_ + var); }

    const Var variables_;
    uint64_t allowance_;  // for one test
    Solver solver_;
    std::vector<Var> kept_, untested_, undecided_;
    bool is_second_pass_ = false;
};

}  // namespace fairdraw::simplify
