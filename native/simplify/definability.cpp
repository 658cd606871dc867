// Padoa's test (Lagniez, Lonca and Marquis, 2016): a variable is a function of the shown ones if
// two solutions that agree on those cannot disagree on it.
#include "simplify/definability.hpp"

#include "simplify/simplify.hpp"
#include "util/bits.hpp"

namespace fairdraw::simplify {

Formula doubled(const Formula& formula, const std::vector<Lit>& twins, Var variables) {
    Formula both = substitute(formula, twins, variables);
    both.clauses.add_all(formula.clauses);
    both.groups.add_all(formula.groups);
    both.domains.add_all(formula.domains);
    both.tables.insert(both.tables.end(), formula.tables.begin(), formula.tables.end());
    both.linears.insert(both.linears.end(), formula.linears.begin(), formula.linears.end());
    return both;
}

void find_defined_variables(Formula& formula, Control& control) {
    const uint64_t budget = Budgets::definability(formula.size());
    std::vector<Var> candidates;
    for (Var var = 0; var < formula.variables(); ++var)
        if (formula.roles[var] == Role::existential) candidates.push_back(var);
    if (candidates.empty()) return;
    std::vector<Lit> twins, pair;
    Var variables = formula.variables();  // the two copies differ only in the candidates
    for (Var var = 0; var < formula.variables(); ++var)
        twins.push_back(positive(formula.roles[var] == Role::existential ? variables++ : var));
    Solver solver(doubled(formula, twins, variables), control);
    std::vector<bool> refuted(formula.variables());
    // Proofs come in runs, so a long stretch without one ends the search.
    const uint64_t patience = budget / 4;
    uint64_t limit = patience;
    // A test is easy once the variable's inputs are known to agree. So easy tests go first, and
    // each pass runs the other way, in case the gates are numbered outputs first.
    for (uint64_t allowance = Budgets::first_padoa_test;
         !candidates.empty() && solver.work() < limit;) {
        std::vector<Var> undecided;
        for (Var var : candidates) {
            if (refuted[var] || solver.work() > limit) continue;
            control.check();
            const Lit lit = positive(var), twin = twins[var];
            switch (solver.solve(pair = {lit, negation(twin)}, solver.work() + allowance)) {
                case Answer::no:
                    formula.roles[var] = Role::defined;
                    limit = std::min(budget, solver.work() + patience);
                    solver.add_clause(pair = {negation(lit), twin});
                    solver.add_clause(pair = {lit, negation(twin)});
                    break;
                case Answer::yes:
                    for (Var other : candidates)
                        if (solver.holds(positive(other)) != solver.holds(twins[other]))
                            refuted[other] = true;
                    break;
                case Answer::unknown:
                    undecided.push_back(var);
            }
        }
        if (10 * undecided.size() > 9 * candidates.size()) allowance *= 4;
        candidates.assign(undecided.rbegin(), undecided.rend());
    }
}

FlipTest::FlipTest(const Formula& formula, Control& control)
    : formula_(formula),
      control_(control),
      early_allowance_(Budgets::early_flip_test(formula.size())),
      samples_(formula.labels.size()),
      is_tested_(formula.variables()) {
    for (Var var = 0; var < formula.variables(); ++var) formula_.add_variable(Role::existential);
}

bool FlipTest::is_seen_to_flip(Var var, const Rows& clauses) const {
    uint64_t flips = samples_[positive(var)] | samples_[negation(positive(var))];
    for (uint32_t index = 0; index < clauses.size(); ++index) {
        uint64_t holds = 0;
        for (Lit lit : clauses[index])
            if (var_of(lit) != var) holds |= samples_[lit];
        flips &= holds;
    }
    return flips != 0;
}

bool FlipTest::is_determined(Var var, const Rows& clauses) {
    if (is_tested_[var] || is_seen_to_flip(var, clauses)) return false;
    is_tested_[var] = true;
    if (!solver_) solver_.emplace(formula_, control_);
    const Lit selector = positive(static_cast<Var>(is_tested_.size()) + var);
    std::vector<Lit> lits;
    for (uint32_t index = 0; index < clauses.size(); ++index) {
        lits = clauses[index].copy();
        for (Lit& lit : lits)
            if (var_of(lit) == var) lit = negation(selector);
        solver_->add_clause(lits);
    }
    // Too little for a whole solution of a large formula, after the first few.
    const uint64_t allowance = found_ < 64 ? early_allowance_ : Budgets::later_flip_test;
    const Answer answer = solver_->solve(lits = {selector}, work() + allowance);
    if (answer == Answer::yes) {
        const uint64_t bit = bit_of(found_++);
        for (Lit lit = 0; lit < samples_.size(); ++lit)
            samples_[lit] = solver_->holds(lit) ? samples_[lit] | bit : samples_[lit] & ~bit;
    }
    solver_->add_clause(lits = {negation(selector)});
    return answer == Answer::no;
}

}  // namespace fairdraw::simplify
