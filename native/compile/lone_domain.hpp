// A variable of many values that nothing constrains. A search would take quadratic time over it.
#pragma once

#include <optional>

#include "compile/relabel.hpp"

namespace fairdraw::compile {

// No circuit if the formula says more than that exactly one of its literals holds.
inline std::optional<Circuit> compile_lone_domain(const Formula& formula, Control& control) {
    if (formula.contradictory || formula.groups.size() != 1 || formula.clauses.size() != 1 ||
        formula.domains.size() + formula.linears.size() + formula.tables.size() > 0)
        return std::nullopt;
    const Span lits = formula.clauses[0], group = formula.groups[0];
    const auto is_value = [&](Lit lit) {
        return formula.roles[var_of(lit)] == Role::shown && formula.labels[negation(lit)].empty();
    };
    if (lits.size() != formula.variables() || !std::all_of(lits.begin(), lits.end(), is_value) ||
        !std::equal(lits.begin(), lits.end(), group.begin(), group.end()))
        return std::nullopt;
    Circuit trace;
    for (Lit lit : lits) trace.literals.items.push_back(lit), trace.close_branch();
    trace.children.items.push_back(trace.close_node());
    trace.close_branch();
    return relabel(trace, trace.close_node(), formula, control);
}

}  // namespace fairdraw::compile
