#include "sat/solver.hpp"

#include <utility>

namespace fairdraw::sat {
namespace {

// 1, 1, 2, 1, 1, 2, 4, ... from index 1 (Luby, Sinclair and Zuckerman, 1993).
uint64_t luby(uint64_t index) {
    for (;;) {
        const uint64_t top = uint64_t{1} << (63 - __builtin_clzll(index));
        if (index == 2 * top - 1) return top;
        index -= top - 1;
    }
}

struct Idle : Strategy {
    void restart(const Propagator&) override {}
    Lit decide(const Propagator&, size_t) override { return done; }
};

}  // namespace

bool Solver::assume(Span assumptions) {
    Idle idle;
    return search(assumptions, idle, UINT64_MAX) == Answer::yes;
}

Solver::Solver(const Formula& formula, Control& control, Focus focus)
    : control_(control), propagator_(formula), front_(formula.variables() - 1), cursor_(front_) {
    if (focus == Focus::most_active) {
        activities_.emplace(formula.variables());
        choices_.assign(formula.variables(), none);
        for (const Rows* rows : {&formula.groups, &formula.domains})
            for (Lit lit : rows->items) choices_[var_of(lit)] = lit;
    }
    for (Var var = 0; var < formula.variables(); ++var) {
        queue_.push_back({var - 1, var == front_ ? none : var + 1, var});
        phases_.push_back(negation(positive(var)));
    }
}

Answer Solver::solve(Span assumptions, uint64_t work_limit) {
    backtrack(0);
    assumed_.clear();
    return run(assumptions, nullptr, work_limit);
}

Answer Solver::search(Span assumptions, Strategy& strategy, uint64_t work_limit) {
    const auto differing =
        std::mismatch(assumptions.begin(), assumptions.end(), assumed_.begin(), assumed_.end());
    backtrack(static_cast<uint32_t>(differing.first - assumptions.begin()));
    assumed_.assign(assumptions.begin(), assumptions.end());
    propagator_.forget();  // many short searches never come to a restart
    return run(assumptions, &strategy, work_limit);
}

Answer Solver::run(Span assumptions, Strategy* strategy, uint64_t work_limit) {
    const uint64_t interval = activities_ ? 2000 : strategy ? 50 : 100;  // conflicts
    uint64_t conflicts = 0, restarts = 0, next_restart = interval;
    bool is_fresh = true;
    while (propagator_.consistent()) {
        if (!propagator_.propagate()) {
            control_.check();
            if (!propagator_.consistent()) break;
            learn();
            if (strategy) strategy->learned(propagator_.learned());
            ++conflicts;
            continue;
        }
        if (work() > work_limit) return Answer::unknown;
        if (conflicts >= next_restart) {
            ++restarts;
            next_restart =
                conflicts + interval * (strategy ? luby(restarts + 1) : restarts & (0 - restarts));
            is_fresh = true;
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
            is_fresh = true;
            continue;
        }
        Lit decision = Strategy::leave;
        if (strategy) {
            if (std::exchange(is_fresh, false)) strategy->restart(propagator_);
            decision = strategy->decide(propagator_, propagator_.level() - assumptions.size());
            if (decision == Strategy::done) return Answer::yes;
        }
        if (decision == Strategy::leave) {
            const Var var = next_variable();
            if (var == none) return Answer::yes;
            decision = activities_ && choices_[var] != none ? choices_[var] : phases_[var];
        }
        propagator_.open_level();
        propagator_.assign(decision);
    }
    return Answer::no;
}

// An open one, or `none`.
Var Solver::next_variable() {
    if (propagator_.trail().size() == phases_.size()) return none;
    while (activities_)
        if (const Var var = activities_->pop(); propagator_.is_open(var)) return var;
    while (!propagator_.is_open(cursor_)) cursor_ = queue_[cursor_].earlier;
    return cursor_;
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

void Solver::prefer(Span lits) {
    backtrack(0);
    for (size_t at = lits.size(); at-- > 0;) {
        phases_[var_of(lits[at])] = lits[at];
        move_to_front(var_of(lits[at]));
    }
    cursor_ = front_;
}

void Solver::add_clause(Span lits) {
    backtrack(0);
    if (propagator_.consistent()) propagator_.add_clause(lits);
}

void Solver::learn() {
    const AssertingClause clause = propagator_.learn();
    if (activities_) {
        activities_->note_conflict(propagator_.involved());
    } else {
        bumped_ = propagator_.involved();
        std::sort(bumped_.begin(), bumped_.end(),
                  [&](Var a, Var b) { return queue_[a].stamp < queue_[b].stamp; });
        for (Var var : bumped_) move_to_front(var);
    }
    backtrack(clause.level);
    propagator_.assign(clause.lit, clause.reason);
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
        if (activities_) activities_->insert(var);
        if (cursor_ == none || queue_[var].stamp > queue_[cursor_].stamp) cursor_ = var;
    }
    propagator_.backtrack(level);
}

}  // namespace fairdraw::sat
