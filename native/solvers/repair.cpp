#include "solvers/repair.hpp"

namespace fairdraw::solvers {

Repair::Repair(const Formula& formula, SplitMix& random, Cost cost)
    : formula_(formula), random_(random), cost_(std::move(cost)) {
    const size_t lits = 2 * size_t{formula.variables()};
    const auto occurrences = [&](const Rows& rows) {
        return Rows::grouped(lits, [&](auto add) {
            for (uint32_t index = 0; index < rows.size(); ++index)
                if (rows[index].size() > 2)
                    for (Lit lit : rows[index]) add(lit, index);
        });
    };
    clauses_ = occurrences(formula.clauses);
    domains_ = occurrences(formula.domains);
    linears_ = Rows::grouped(lits, [&](auto add) {
        for (uint32_t index = 0; index < formula.linears.size(); ++index)
            for (const Term& term : formula.linears[index].terms) add(term.lit, index);
    });
    tables_ = Rows::grouped(lits, [&](auto add) {
        for (uint32_t index = 0; index < formula.tables.size(); ++index)
            for (const std::vector<Lit>& column : formula.tables[index].columns)
                for (Lit lit : column)
                    if (lit != never) add(lit, index);
    });
}

void Repair::restart(const Propagator& propagator) {
    checked_.reset(propagator.trail().size() - propagator.assigned_after(0).size());
}

Lit Repair::decide(const Propagator& propagator, size_t depth) {
    const std::vector<Lit>& trail = propagator.trail();
    for (size_t& checked = checked_.at(depth); checked < trail.size(); ++checked) {
        ++work_;
        const Lit lost = negation(trail[checked]);
        if (!has(base_, lost)) continue;
        for (uint32_t at : clauses_[lost])
            if (Lit lit = repair_clause(propagator, formula_.clauses[at]); lit != none) return lit;
        for (uint32_t at : domains_[lost])
            if (Lit lit = repair_clause(propagator, formula_.domains[at]); lit != none) return lit;
        for (uint32_t at : linears_[lost])
            if (Lit lit = repair_linear(propagator, formula_.linears[at]); lit != none) return lit;
        for (uint32_t at : tables_[lost])
            if (Lit lit = repair_table(propagator, formula_.tables[at]); lit != none) return lit;
    }
    return done;
}

Lit Repair::repair_clause(const Propagator& propagator, Span clause) {
    for (Lit lit : clause)
        if (++work_; holds(propagator, lit)) return none;
    return cheapest_open(propagator, clause);
}

Lit Repair::repair_linear(const Propagator& propagator, const Linear& linear) {
    Weight sum = 0;
    candidates_.clear();
    work_ += linear.terms.size();
    for (const Term& term : linear.terms) {
        if (holds(propagator, term.lit))
            sum += term.weight;
        else
            candidates_.push_back(term.lit);
    }
    return sum >= linear.degree ? none : cheapest_open(propagator, candidates_);
}

// Propagation vouches for a table once each of its columns is decided.
Lit Repair::repair_table(const Propagator& propagator, const Table& table) {
    candidates_.clear();
    for (const std::vector<Lit>& column : table.columns) {
        work_ += column.size();
        for (Lit lit : column) {
            if (lit == never || !propagator.is_open(var_of(lit))) continue;
            if (has(base_, lit)) return lit;
            candidates_.push_back(lit);
        }
    }
    return cheapest_open(propagator, candidates_);
}

Lit Repair::cheapest_open(const Propagator& propagator, Span lits) {
    Lit best = none;
    uint64_t least = UINT64_MAX, ties = 0;
    for (Lit lit : lits) {
        if (!propagator.is_open(var_of(lit))) continue;
        work_ += 4;
        const uint64_t cost = cost_ ? cost_(lit) : 0;
        if (cost < least) least = cost, ties = 0;
        if (cost == least && random_.up_to(ties++) == 0) best = lit;
    }
    return best;
}

bool Repair::repair(Oracle& oracle, const Solution& solution, Span assumptions,
                    std::vector<Lit>& changes) {
    constexpr uint64_t brief = 1'000'000;
    if (oracle.attempt(assumptions, from(solution), brief) != Answer::yes) return false;
    changes.clear();
    for (Lit lit : oracle.propagator().assigned_after(0))
        if (!has(solution, lit)) changes.push_back(lit);
    return true;
}

}  // namespace fairdraw::solvers
