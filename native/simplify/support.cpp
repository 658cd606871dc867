// Padoa's test, on two copies of the formula. A variable's selector makes the copies agree on it.
#include "simplify/support.hpp"

#include <utility>

#include "sat/decisions.hpp"
#include "simplify/definability.hpp"
#include "util/budgets.hpp"

namespace fairdraw::simplify {
namespace {

Formula with_selectors(const Formula& formula, Span kept, Span candidates) {
    const Var count = formula.variables();
    std::vector<Lit> twins, lits;
    for (Var var = 0; var < count; ++var) twins.push_back(positive(count + var));
    Formula both = doubled(formula, twins, 3 * count);
    for (Span variables : {kept, candidates}) {
        for (Var var : variables) {
            const Lit unselected = negation(positive(2 * count + var));
            both.add_clause(lits = {unselected, positive(var), negation(twins[var])});
            both.add_clause(lits = {unselected, negation(positive(var)), twins[var]});
        }
    }
    for (Var var : kept) both.add_unit(positive(2 * count + var));
    return both;
}

}  // namespace

SupportSearch::SupportSearch(const Formula& formula, Span kept, Span candidates, Control& control)
    : variables_(formula.variables()),
      allowance_(Budgets::support_test(formula.size())),
      solver_(with_selectors(formula, kept, candidates), control),
      kept_(kept.copy()),
      untested_(candidates.copy()) {}

// Encoders number a gate after its inputs, so the last variables are tested first.
bool SupportSearch::run(uint64_t work_limit) {
    Preferences none_preferred;
    std::vector<Lit> lits;
    while (!untested_.empty()) {
        if (work() >= work_limit) return false;
        const Var var = untested_.back();
        untested_.pop_back();
        lits.clear();
        for (const std::vector<Var>* others : {&undecided_, &untested_})
            for (Var other : *others) lits.push_back(selector(other));
        lits.insert(lits.end(), {positive(var), negation(positive(variables_ + var))});
        const Answer answer = solver_.search(lits, none_preferred, work() + allowance_);
        if (answer == Answer::unknown && !is_second_pass_) {
            undecided_.push_back(var);
        } else if (answer == Answer::no) {
            solver_.add_clause(lits = {negation(selector(var))});
        } else {
            solver_.add_clause(lits = {selector(var)});
            kept_.push_back(var);
        }
        // A hard test is often easy with the clauses that the others have learned.
        if (untested_.empty() && !std::exchange(is_second_pass_, true)) {
            untested_ = std::exchange(undecided_, {});
            allowance_ *= 4;
        }
    }
    return true;
}

std::vector<Var> SupportSearch::support() const {
    std::vector<Var> all = kept_;
    for (const std::vector<Var>* others : {&undecided_, &untested_})
        all.insert(all.end(), others->begin(), others->end());
    std::sort(all.begin(), all.end());
    return all;
}

}  // namespace fairdraw::simplify
