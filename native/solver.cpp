#include "solver.hpp"

namespace fairdraw {

Solver::Solver(const Formula& formula, Control& control)
    : control_(control), propagator_(formula), front_(formula.variables() - 1), cursor_(front_) {
    for (Var var = 0; var < formula.variables(); ++var) {
        queue_.push_back({var - 1, var == front_ ? none : var + 1, var});
        phases_.push_back(negation(positive(var)));
    }
}

Answer Solver::solve(Span assumptions, uint64_t work_limit) {
    backtrack(0);
    uint64_t conflicts = 0, restarts = 0, next_restart = 100;
    while (propagator_.consistent()) {
        if (!propagator_.propagate()) {
            control_.check();
            if (propagator_.level() > 0) learn();
            ++conflicts;
            continue;
        }
        if (work() > work_limit) return Answer::unknown;
        if (conflicts >= next_restart) {
            ++restarts;
            next_restart = conflicts + 100 * (restarts & (0 - restarts));
            backtrack(0);
            propagator_.forget();
        }
        // Assumption i is decided on level i + 1, which stays empty if it already holds.
        if (propagator_.level() < assumptions.size()) {
            const Lit lit = assumptions[propagator_.level()];
            if (propagator_.is_false(lit)) {
                failed_ = lit;
                return Answer::no;
            }
            propagator_.open_level();
            if (!propagator_.is_true(lit)) propagator_.assign(lit);
            continue;
        }
        while (cursor_ != none && !propagator_.is_open(cursor_)) cursor_ = queue_[cursor_].earlier;
        if (cursor_ == none) return Answer::yes;
        propagator_.open_level();
        propagator_.assign(phases_[cursor_]);
    }
    return Answer::no;
}

std::vector<Lit> Solver::core() {
    if (!propagator_.consistent()) return {};
    std::vector<Lit> assumptions = propagator_.decisions_against(failed_);
    assumptions.push_back(failed_);
    return assumptions;
}

std::optional<std::vector<bool>> Solver::least(Span lits) {
    std::vector<bool> best(lits.size());
    std::vector<Lit> unit;
    const auto improves = [&] {
        if (solve(unit) != Answer::yes) return false;
        for (size_t index = 0; index < lits.size(); ++index) best[index] = holds(lits[index]);
        return true;
    };
    for (Lit lit : lits) phases_[var_of(lit)] = negation(lit);
    if (!improves()) return std::nullopt;
    for (size_t index = 0; index < lits.size(); ++index) {
        unit = {negation(lits[index])};
        if (best[index] && !improves()) unit = {lits[index]};
        add_clause(unit);
    }
    return best;
}

void Solver::add_clause(Span lits) {
    backtrack(0);
    if (propagator_.consistent()) propagator_.add_clause(lits);
}

void Solver::learn() {
    const Lesson lesson = propagator_.learn();
    bumped_ = propagator_.involved();
    std::sort(bumped_.begin(), bumped_.end(),
              [&](Var a, Var b) { return queue_[a].stamp < queue_[b].stamp; });
    for (Var var : bumped_) move_to_front(var);
    backtrack(lesson.level);
    propagator_.assign(lesson.lit, lesson.reason);
}

void Solver::move_to_front(Var var) {
    if (var == front_) return;
    Link& link = queue_[var];
    if (cursor_ == var) cursor_ = link.later;
    queue_[link.later].earlier = link.earlier;
    if (link.earlier != none) queue_[link.earlier].later = link.later;
    link = {front_, none, queue_[front_].stamp + 1};
    queue_[front_].later = var;
    front_ = var;
}

void Solver::backtrack(uint32_t level) {
    for (Lit lit : propagator_.assigned_after(level)) {
        const Var var = var_of(lit);
        phases_[var] = lit;
        if (cursor_ == none || queue_[var].stamp > queue_[cursor_].stamp) cursor_ = var;
    }
    propagator_.backtrack(level);
}

}  // namespace fairdraw
