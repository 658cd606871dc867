#include "solvers/oracle.hpp"

#include <utility>

#include "simplify/simplify.hpp"

namespace fairdraw::solvers {
namespace {

// No variable is resolved away, so that the external solver's solutions translate whole.
Formula simplified(Formula formula, Control& control) {
    formula.fixed_labels.clear();
    for (Lit lit = 0; lit < formula.labels.size(); ++lit) formula.labels[lit] = {lit};
    std::fill(formula.roles.begin(), formula.roles.end(), Role::shown);
    formula = simplify::cheap_passes(std::move(formula), control);
    formula.add_unit(positive(formula.add_variable(Role::shown)));
    return formula;
}

}  // namespace

Oracle::Oracle(Formula original, ExternalSolver external, Control& control)
    : control_(control),
      external_(std::move(external)),
      images_(original.labels.size()),
      formula_(simplified(std::move(original), control)),
      solver_(formula_, control),
      strategy_work_(external_.patience / 16 +
                     std::min<uint64_t>(external_.patience, 100 * formula_.size())) {
    std::fill(images_.begin(), images_.end(), negation(truth()));
    for (Lit label : formula_.fixed_labels) images_[label] = truth();
    for (Lit lit = 0; lit < formula_.labels.size(); ++lit)
        for (Lit label : formula_.labels[lit]) images_[label] = lit;
}

Rows Oracle::images(Rows original) const {
    for (Lit& lit : original.items) lit = images_.at(lit);
    return original;
}

Answer Oracle::attempt(Span assumptions, Strategy& strategy, uint64_t work) {
    control_.check();
    return solver_.search(assumptions, strategy, solver_.work() + work);
}

bool Oracle::find(Span assumptions, Strategy& strategy) {
    Answer answer = attempt(assumptions, strategy, strategy_work_);
    if (answer == Answer::unknown) answer = solver_.solve(assumptions, work() + external_.patience);
    return answer == Answer::unknown ? consult(assumptions) : answer == Answer::yes;
}

bool Oracle::consult(Span assumptions) {
    if (!assume(assumptions)) return false;
    std::vector<Lit> model;
    Answer answer = Answer::unknown;
    while (answer == Answer::unknown) {
        control_.check();
        answer = external_.ask(std::exchange(untold_, {}), originals(assumptions), model);
    }
    if (answer == Answer::no) return false;
    for (Lit& lit : model) lit = images_.at(lit);
    if (solver_.solve(model) != Answer::yes) throw std::logic_error("the solvers disagree");
    return true;
}

// Without the constants.
std::vector<Lit> Oracle::originals(Span lits) const {
    std::vector<Lit> found;
    for (Lit lit : lits)
        if (var_of(lit) != var_of(truth())) found.push_back(formula_.labels[lit][0]);
    return found;
}

void Oracle::add_clause(std::vector<Lit> lits) {
    std::sort(lits.begin(), lits.end());
    lits.erase(std::unique(lits.begin(), lits.end()), lits.end());
    solver_.add_clause(lits);
    untold_.add(originals(lits));
}

Solution Oracle::solution() const {
    Solution found(words_for(2 * size_t{formula_.variables()}));
    for (Lit lit : propagator().trail()) insert(found, lit);
    return found;
}

void exclude(Oracle& oracle, const Rows& variables, const Solution& solution) {
    std::vector<Lit> clause;
    for (Lit lit : variables.items)
        if (has(solution, lit)) clause.push_back(negation(lit));
    oracle.add_clause(std::move(clause));
}

void extend_by_search(Oracle& oracle, const Rows& variables, Strategy& strategy, size_t size,
                      std::vector<Solution>& solutions,
                      const std::function<void(const Solution&)>& found) {
    MemoryShare memory(oracle.control());
    for (size_t at = 0; at < size; ++at) {
        if (at == solutions.size()) {
            if (!oracle.find({}, strategy)) return;
            solutions.push_back(oracle.solution());
        }
        memory.resize((at + 1) * (bytes_of(solutions[at]) + 16 * size_t{variables.size()} + 64));
        exclude(oracle, variables, solutions[at]);
        if (found) found(solutions[at]);
        oracle.control().progress = at;
    }
}

}  // namespace fairdraw::solvers
