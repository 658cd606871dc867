// The simplifications that work by assuming literals and propagating.
#include <utility>

#include "sat/propagator.hpp"
#include "simplify/simplify.hpp"

namespace fairdraw::simplify {
namespace {

// Opens a level on which all of `lits` are false. True if that leads to a conflict.
bool refutes(Propagator& propagator, Span lits) {
    propagator.open_level();
    for (Lit lit : lits) {
        if (propagator.is_true(lit)) return true;
        if (!propagator.is_false(lit)) propagator.assign(negation(lit));
    }
    return !propagator.propagate();
}

// Like refutes(), for a binary clause. Falsifying a common literal sets off hundreds of others and
// seldom shows anything more, so then only the rarer one is tried.
bool implies(Propagator& propagator, Span pair, const std::vector<uint32_t>& occurrences) {
    constexpr uint32_t common = 8;
    const bool rarer = occurrences[pair[1]] < occurrences[pair[0]];
    if (occurrences[pair[!rarer]] < common) return refutes(propagator, pair);
    return refutes(propagator, {pair.begin() + rarer, pair.begin() + rarer + 1}) ||
           propagator.is_true(pair[!rarer]);
}

// Appends to `kept` those of `lits` that a conflict needs, given the levels already open.
// Halving takes n log n assumptions where leaving out each literal in turn takes n squared.
void keep_needed(Propagator& propagator, Span lits, std::vector<Lit>& kept) {
    if (lits.size() == 1) return kept.push_back(lits[0]);
    const Span left{lits.begin(), lits.begin() + lits.size() / 2}, right{left.end(), lits.end()};
    const uint32_t level = propagator.level();
    const size_t first = kept.size();
    if (!refutes(propagator, left)) keep_needed(propagator, right, kept);
    propagator.backtrack(level);
    if (!refutes(propagator, {kept.data() + first, kept.data() + kept.size()}))
        keep_needed(propagator, left, kept);
    propagator.backtrack(level);
}

std::vector<uint32_t> longest_first(const Rows& clauses) {
    std::vector<uint32_t> indices = numbers_below(clauses.size());
    std::stable_sort(indices.begin(), indices.end(),
                     [&](uint32_t a, uint32_t b) { return clauses[a].size() > clauses[b].size(); });
    return indices;
}

}  // namespace

uint64_t probe(Formula& formula, uint64_t budget, uint64_t patience, Control& control) {
    Propagator propagator(formula);
    const std::vector<Lit>& trail = propagator.trail();
    std::vector<Var> implied_by(2 * size_t{formula.variables()}, none);
    std::vector<Lit> units, pair;
    uint64_t limit = std::min(budget, propagator.work() + patience);
    for (Var var = 0; var < formula.variables() && propagator.work() < limit; ++var) {
        control.check();
        if (!propagator.consistent()) break;
        if (!propagator.is_open(var)) continue;
        units.clear();
        const uint32_t clauses = formula.clauses.size();
        const size_t first = trail.size() + 1;
        for (const Lit lit : {positive(var), negation(positive(var))}) {
            propagator.open_level();
            if (!propagator.assume(lit)) {
                units.push_back(propagator.learn().lit);
                break;
            }
            for (Lit implied : Span(trail.data() + first, trail.data() + trail.size())) {
                if (lit == positive(var)) {
                    implied_by[implied] = var;
                } else if (implied_by[implied] == var) {
                    units.push_back(implied);
                } else if (implied_by[negation(implied)] == var) {
                    formula.add_clause(pair = {negation(lit), implied});
                    formula.add_clause(pair = {lit, negation(implied)});
                }
            }
            propagator.backtrack(0);
        }
        propagator.backtrack(0);
        for (Lit unit : units)
            if (propagator.consistent()) propagator.assume(unit);
        if (!units.empty() || formula.clauses.size() > clauses)
            limit = std::min(budget, propagator.work() + patience);
    }
    formula.contradictory = !propagator.consistent();
    for (Lit lit : trail) formula.add_unit(lit);
    return propagator.work();
}

uint64_t shorten_clauses(Formula& formula, uint64_t budget, Control& control) {
    Propagator propagator(formula);
    const Rows clauses = std::exchange(formula.clauses, {});
    std::vector<Lit> kept;
    for (uint32_t index = 0; index < clauses.size(); ++index) {
        control.check();
        const Span clause = clauses[index];
        if (clause.size() < 3 || propagator.work() > budget || !propagator.consistent()) {
            formula.clauses.add(clause);
            continue;
        }
        kept.clear();
        keep_needed(propagator, clause, kept);
        if (kept.size() < clause.size()) {
            propagator.remove_clause(clause, propagator.handles()[index]);
            propagator.add_clause(kept);
        }
        formula.add_clause(kept);
    }
    return propagator.work();
}

uint64_t drop_implied_clauses(Formula& formula, uint64_t budget, Control& control) {
    // Tables rely on the other constraints, and so cannot stand in for them.
    std::vector<Table> tables = std::exchange(formula.tables, {});
    Propagator propagator(formula, false);
    formula.tables = std::move(tables);
    if (!propagator.consistent()) return 0;
    const Rows clauses = std::exchange(formula.clauses, {});
    for (Lit lit : propagator.trail()) formula.add_unit(lit);
    std::vector<uint32_t> occurrences(formula.labels.size());
    for (Lit lit : clauses.items) ++occurrences[lit];
    for (uint32_t index : longest_first(clauses)) {
        control.check();
        const Span clause = clauses[index];
        if (clause.size() > 1 && propagator.work() < budget) {
            propagator.remove_clause(clause, propagator.handles()[index]);
            const bool implied = clause.size() == 2 ? implies(propagator, clause, occurrences)
                                                    : refutes(propagator, clause);
            propagator.backtrack(0);
            if (implied) continue;
            propagator.add_clause(clause);
        }
        formula.clauses.add(clause);
    }
    return propagator.work();
}

}  // namespace fairdraw::simplify
