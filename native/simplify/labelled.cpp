#include <stdexcept>
#include <utility>

#include "simplify/simplify.hpp"

namespace fairdraw::simplify {

Rows simplified_clauses(Formula formula, Definitions& definitions, Control& control) {
    definitions.allows_helpers = false;
    formula = all_passes(std::move(formula), definitions, control);
    Rows result;
    if (formula.contradictory) result.close_row();
    std::vector<uint32_t> names;  // by literal
    for (Lit lit = 0; lit < formula.labels.size(); ++lit) {
        const uint32_t readable = definitions.readable_label(formula, lit);
        names.push_back(readable != none || formula.labels[lit].empty() ? readable
                                                                        : formula.labels[lit][0]);
    }
    for (uint32_t label : formula.fixed_labels) result.add(std::vector{label});
    for (Lit lit = 0; lit < formula.labels.size(); ++lit)
        for (uint32_t label : formula.labels[lit])
            if (label != names[lit]) result.add(std::vector{label, names[negation(lit)]});
    for (uint32_t index = 0; index < formula.clauses.size(); ++index) {
        for (Lit lit : formula.clauses[index]) result.items.push_back(names[lit]);
        result.close_row();
    }
    for (uint32_t index = 0; index < formula.groups.size(); ++index)
        for (Lit first : formula.groups[index])
            for (Lit second : formula.groups[index])
                if (first < second)
                    result.add(std::vector{names[negation(first)], names[negation(second)]});
    const bool is_named = std::count(result.items.begin(), result.items.end(), none) == 0;
    if (!is_named || !formula.linears.empty())
        throw std::logic_error("simplifying left more than clauses over the labels");
    return result;
}

}  // namespace fairdraw::simplify
