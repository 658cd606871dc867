// Padoa's test (Lagniez, Lonca and Marquis, 2016): a variable is a function of the shown ones if
// two solutions that agree on those cannot disagree on it.
#include "sat/solver.hpp"
#include "simplify/simplify.hpp"

namespace fairdraw::simplify {
namespace {

// Two copies of the formula that differ only in their existential variables.
Formula doubled(const Formula& formula, std::vector<Lit>& twins) {
    Var variables = formula.variables();
    for (Var var = 0; var < formula.variables(); ++var)
        twins.push_back(positive(formula.roles[var] == Role::existential ? variables++ : var));
    Formula both = substitute(formula, twins, variables);
    for (uint32_t index = 0; index < formula.clauses.size(); ++index)
        both.clauses.add(formula.clauses[index]);
    for (uint32_t index = 0; index < formula.groups.size(); ++index)
        both.groups.add(formula.groups[index]);
    for (uint32_t index = 0; index < formula.domains.size(); ++index)
        both.domains.add(formula.domains[index]);
    both.tables.insert(both.tables.end(), formula.tables.begin(), formula.tables.end());
    both.linears.insert(both.linears.end(), formula.linears.begin(), formula.linears.end());
    return both;
}

}  // namespace

void find_defined_variables(Formula& formula, uint64_t budget, Control& control) {
    std::vector<Var> candidates;
    for (Var var = 0; var < formula.variables(); ++var)
        if (formula.roles[var] == Role::existential) candidates.push_back(var);
    if (candidates.empty()) return;
    std::vector<Lit> twins, pair;
    Solver solver(doubled(formula, twins), control);
    std::vector<bool> refuted(formula.variables());
    // A test is easy once the variable's inputs are known to agree. So easy tests go first, and
    // each pass runs the other way, in case the gates are numbered outputs first.
    for (uint64_t allowance = 2000; !candidates.empty() && solver.work() < budget;) {
        std::vector<Var> undecided;
        for (Var var : candidates) {
            if (refuted[var] || solver.work() > budget) continue;
            control.check();
            const Lit lit = positive(var), twin = twins[var];
            switch (solver.solve(pair = {lit, negation(twin)}, solver.work() + allowance)) {
                case Answer::no:
                    formula.roles[var] = Role::defined;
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

}  // namespace fairdraw::simplify
