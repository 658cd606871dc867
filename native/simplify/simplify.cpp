#include "simplify/simplify.hpp"

#include <utility>

namespace fairdraw::simplify {

Formula quickly(Formula formula, Control& control) {
    // Where groups are most of the clauses, finding them first leaves less to merge.
    if (formula.clauses.size() > 12 * size_t{formula.variables()}) find_groups(formula, control);
    formula = merge_variables(std::move(formula), control);
    find_groups(formula, control);
    const uint32_t clauses = formula.clauses.size();
    probe(formula, 2'000'000 + 20 * formula.size(), 30'000 + 4 * formula.size(), control);
    if (formula.clauses.size() > clauses || formula.contradictory)
        formula = merge_variables(std::move(formula), control);
    Definitions none_allowed;
    const Var before = formula.variables();
    eliminate_variables(formula, none_allowed, 2'000'000 + 100 * formula.size(), control);
    if (formula.variables() == before) return formula;
    return merge_variables(std::move(formula), control);
}

Formula thoroughly(Formula formula, Definitions& definitions, uint64_t& work, Control& control) {
    const uint64_t budget = 20'000'000 + 200 * formula.size();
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
    work += eliminate_variables(formula, definitions, budget, control);
    merge();
    return formula;
}

Formula repeatedly(Formula formula, Definitions& definitions, uint64_t& work, Control& control) {
    constexpr int most_rounds = 12;
    for (int round = 0; round < most_rounds; ++round) {
        const size_t variables = formula.variables(), size = formula.size();
        const uint64_t budget = 20'000'000 + 200 * size;
        spell_out_small_groups(formula);
        work += solve_parities(formula, definitions, 50 * budget, control);
        work += eliminate_variables(formula, definitions, budget, control);
        formula =
            thoroughly(merge_variables(std::move(formula), control), definitions, work, control);
        if (100 * formula.variables() >= 98 * variables && 100 * formula.size() >= 95 * size) break;
    }
    return formula;
}

Formula fully(Formula formula, Definitions& definitions, Control& control) {
    Definitions none_allowed;
    uint64_t work = 0;
    formula = thoroughly(quickly(std::move(formula), control), none_allowed, work, control);
    return repeatedly(std::move(formula), definitions, work, control);
}

}  // namespace fairdraw::simplify
