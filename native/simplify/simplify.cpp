#include "simplify/simplify.hpp"

namespace fairdraw::simplify {

Formula quickly(Formula formula, Control& control) {
    formula = merge_variables(std::move(formula), control);
    find_groups(formula, control);
    probe(formula, 2'000'000 + 20 * formula.size(), control);
    formula = merge_variables(std::move(formula), control);
    if (!eliminate_hidden_variables(formula, control)) return formula;
    return merge_variables(std::move(formula), control);
}

Formula thoroughly(Formula formula, Control& control) {
    const uint64_t budget = 100'000'000 + 200 * formula.size();
    shorten_clauses(formula, budget, control);
    formula = merge_variables(std::move(formula), control);
    find_groups(formula, control);
    probe(formula, budget, control);
    formula = merge_variables(std::move(formula), control);
    drop_implied_clauses(formula, budget, control);
    eliminate_hidden_variables(formula, control);
    return merge_variables(std::move(formula), control);
}

}  // namespace fairdraw::simplify
