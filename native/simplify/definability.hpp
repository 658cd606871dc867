// Tells whether all the other variables together determine one.
#pragma once

#include <optional>

#include "sat/solver.hpp"

namespace fairdraw::simplify {

// The formula and a copy of it in which `twins[var]` stands for `var`, over so many `variables`.
Formula doubled(const Formula& formula, const std::vector<Lit>& twins, Var variables);

// A variable is determined unless some solution stays one when just that variable is flipped,
// which is Padoa's test with no need for a second copy of the formula. Such a solution satisfies
// the variable's clauses with the variable left out.
//
// It stays right while variables are resolved out of the formula, since that keeps the solutions
// over the others.
class FlipTest {
public:
    FlipTest(const Formula& formula, Control& control);

    // `clauses` are all of the constraints on `var`. False too if there is no quick proof.
    bool is_determined(Var var, const Rows& clauses);
    uint64_t work() const { return solver_ ? solver_->work() : 0; }

private:
    bool is_seen_to_flip(Var var, const Rows& clauses) const;

    Formula formula_;  // with a selector for each of the original variables
    Control& control_;
    const uint64_t early_allowance_;
    std::optional<Solver> solver_;   // made when first needed
    std::vector<uint64_t> samples_;  // by literal: in which of the last 64 solutions it holds
    std::vector<bool> is_tested_;
    uint64_t found_ = 0;
};

}  // namespace fairdraw::simplify
