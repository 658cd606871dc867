#include "simplify/simplify.hpp"

#include <utility>

namespace fairdraw::simplify {

Formula cheap_passes(Formula formula, Control& control) {
    // Where groups are most of the clauses, finding them first leaves less to merge.
    if (formula.clauses.size() > 12 * size_t{formula.variables()}) find_groups(formula, control);
    formula = merge_variables(std::move(formula), control);
    find_groups(formula, control);
    const uint32_t clauses = formula.clauses.size();
    const size_t size = formula.size();
    probe(formula, Budgets::cheap_probing(size), Budgets::probing_patience(size), control);
    if (formula.clauses.size() > clauses || formula.contradictory)
        formula = merge_variables(std::move(formula), control);
    Definitions none_allowed;
    const Var before = formula.variables();
    eliminate_variables(formula, none_allowed, Budgets::cheap_resolution(formula.size()), 0,
                        control);
    if (formula.variables() == before) return formula;
    return merge_variables(std::move(formula), control);
}

Formula dear_passes(Formula formula, Definitions& definitions, uint64_t& work, Control& control) {
    const uint64_t budget = Budgets::each_pass(formula.size());
    const auto merge = [&] {
        work += 20 * formula.size();
        formula = merge_variables(std::move(formula), control);
    };
    work += shorten_clauses(formula, budget, control);
    merge();
    find_groups(formula, control);
    work += probe(formula, budget, budget, control);
    merge();
    work += drop_implied_clauses(formula, budget, control);
    work += eliminate_variables(formula, definitions, budget, budget, control);
    merge();
    return formula;
}

Formula to_fixpoint(Formula formula, Definitions& definitions, uint64_t& work, Control& control) {
    for (int round = 0; round < Budgets::rounds_to_fixpoint; ++round) {
        const size_t variables = formula.variables(), size = formula.size();
        spell_out_small_groups(formula);
        work += solve_parities(formula, definitions, Budgets::parities(size), control);
        const uint64_t budget = Budgets::each_pass(size);
        work += eliminate_variables(formula, definitions, budget, budget, control);
        formula =
            dear_passes(merge_variables(std::move(formula), control), definitions, work, control);
        if (100 * formula.variables() >= 98 * variables && 100 * formula.size() >= 95 * size) break;
    }
    return formula;
}

Formula first_passes(Formula formula, Control& control) {
    Definitions none_allowed;
    uint64_t work = 0;
    return dear_passes(cheap_passes(std::move(formula), control), none_allowed, work, control);
}

Formula all_passes(Formula formula, Definitions& definitions, Control& control) {
    uint64_t work = 0;
    return to_fixpoint(first_passes(std::move(formula), control), definitions, work, control);
}

}  // namespace fairdraw::simplify
