// Finds solutions of one formula on request, under any strategy, without compiling it.
#pragma once

#include <functional>

#include "sat/decisions.hpp"

namespace fairdraw::solvers {

// A stronger solver, for the questions that ours does not settle in `patience` units of work.
// It speaks in the literals of the original formula.
struct ExternalSolver {
    uint64_t patience;
    // Takes the clauses that are new since the last call, and tries for a while. A yes comes with
    // a literal for each variable.
    std::function<Answer(const Rows& clauses, Span assumptions, std::vector<Lit>& model)> ask;
};

class Oracle {
public:
    Oracle(Formula original, ExternalSolver external, Control& control);

    // All else here is in terms of a simplified formula. This translates to it.
    Rows images(Rows original) const;
    const Formula& formula() const { return formula_; }
    Lit truth() const { return positive(formula_.variables() - 1); }

    // Whether some solution has the assumptions. If the strategy gets stuck, others take over.
    bool find(Span assumptions, Strategy& strategy);
    // The strategy's own try, within this much work.
    Answer attempt(Span assumptions, Strategy& strategy, uint64_t work);
    bool assume(Span assumptions) { return solver_.assume(assumptions); }
    void add_clause(std::vector<Lit> lits);

    const Propagator& propagator() const { return solver_.propagator(); }
    Solution solution() const;
    uint64_t work() const { return solver_.work(); }
    uint64_t patience() const { return external_.patience; }
    Control& control() const { return control_; }

private:
    bool consult(Span assumptions);
    std::vector<Lit> originals(Span lits) const;

    Control& control_;
    ExternalSolver external_;
    std::vector<Lit> images_;
    Formula formula_;
    Solver solver_;
    uint64_t strategy_work_;
    Rows untold_;  // clauses that the external solver has yet to hear
};

// Rules out every solution that gives the variables the same values as this one.
void exclude(Oracle& oracle, const Rows& variables, const Solution& solution);

// Adds solutions that differ from all before, up to `size` or until there are no more.
// `found` is told of each, the earlier ones too.
void extend_by_search(Oracle& oracle, const Rows& variables, Strategy& strategy, size_t size,
                      std::vector<Solution>& solutions,
                      const std::function<void(const Solution&)>& found = nullptr);

}  // namespace fairdraw::solvers
