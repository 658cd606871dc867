#include "walk/held_variables.hpp"

#include "simplify/definability.hpp"

namespace fairdraw::walk {
namespace {

template <class Visit> void with_forced(Propagator& propagator, Lit lit, Visit visit) {
    propagator.open_level();
    propagator.assume(lit);
    visit(propagator.assigned_after(0));
    propagator.backtrack(0);
}

enum Turn : uint8_t { first, second, last };

// When each of the formula's own variables comes to be held.
std::vector<Turn> turns_in(const Formula& formula, const Spared& spared) {
    std::vector<Turn> turns(formula.variables(), second);
    Var focus = none;
    for (Var var = 0; var < formula.variables(); ++var) {
        for (Lit label : formula.labels[positive(var)]) {
            if (turns[var] == second && !has(spared.determined, var_of(label))) turns[var] = first;
            if (has(spared.around, var_of(label))) turns[var] = last;
            if (var_of(label) == spared.focus) focus = var;
        }
    }
    if (focus == none) return turns;
    Propagator propagator(formula);
    for (Lit lit : {positive(focus), negation(positive(focus))}) {
        with_forced(propagator, lit, [&](Span forced) {
            for (Lit each : forced) turns[var_of(each)] = last;
        });
    }
    return turns;
}

}  // namespace

std::vector<uint32_t> influences(const Formula& formula, Control& control) {
    const uint64_t most_work = 100'000'000 + 1000 * formula.size();
    std::vector<uint32_t> found(formula.variables(), none);
    Propagator propagator(formula);
    for (Lit lit = 0; lit < 2 * formula.variables(); ++lit) {
        control.check();
        uint32_t& least = found[var_of(lit)];
        if (!propagator.consistent() || propagator.work() > most_work) least = 1;
        if (least <= 1) continue;
        with_forced(propagator, lit, [&](Span forced) {
            least = std::min(least, static_cast<uint32_t>(forced.size()));
        });
    }
    return found;
}

Bits determined_variables(const Formula& formula, Control& control) {
    const uint64_t most_work = 100'000'000 + 1000 * formula.size();
    std::vector<uint32_t> occurrences(formula.variables());
    formula.each_scope([&](Span scope) {
        for (Lit lit : scope) ++occurrences[var_of(lit)];
    });
    const Rows clauses_of = Rows::grouped(formula.variables(), [&](auto add) {
        for (uint32_t index = 0; index < formula.clauses.size(); ++index)
            for (Lit lit : formula.clauses[index]) add(var_of(lit), index);
    });
    Bits found(words_for(formula.variables()));
    simplify::FlipTest test(formula, control);
    for (Var var = 0; var < formula.variables() && test.work() < most_work; ++var) {
        control.check();
        Rows own;
        for (uint32_t index : clauses_of[var]) own.add(formula.clauses[index]);
        if (own.size() == occurrences[var] && test.is_determined(var, own)) insert(found, var);
    }
    return found;
}

Neighbours::Neighbours(const Formula& formula) {
    formula.each_scope([&](Span scope) { scopes_.add(scope); });
    scopes_of_ = Rows::grouped(formula.variables(), [&](auto add) {
        for (uint32_t index = 0; index < scopes_.size(); ++index)
            for (Lit lit : scopes_[index]) add(var_of(lit), index);
    });
}

void Neighbours::add_around(Var centre, Bits& found) const {
    const auto add_next_to = [&](Var var, Bits& set) {
        for (uint32_t index : scopes_of_[var])
            for (Lit lit : scopes_[index]) insert(set, var_of(lit));
    };
    Bits nearest(found.size());
    add_next_to(centre, nearest);
    add_next_to(centre, found);
    // The other values of a choice are about as busy as the centre, and belong with it.
    const size_t busiest = std::max<size_t>(16, 2 * scopes_of_[centre].size());
    each_member(nearest, [&](Var var) {
        if (scopes_of_[var].size() <= busiest) add_next_to(var, found);
    });
}

std::vector<Var> variables_to_hold(const Formula& formula, const Spared& spared, SplitMix& random) {
    const std::vector<Turn> turns = turns_in(formula, spared);
    std::vector<Var> held;
    for (Turn turn : {first, second, last}) {
        if (!held.empty()) break;
        for (Var var = 0; var < formula.variables(); ++var)
            if (turns[var] == turn && !formula.labels[positive(var)].empty()) held.push_back(var);
    }
    const size_t wanted = 1 + formula.variables() / 16;
    random.shuffle(held);
    held.resize(std::min(wanted, held.size()));
    return held;
}

}  // namespace fairdraw::walk
