#include "envelope/region.hpp"

#include "simplify/simplify.hpp"

namespace fairdraw::envelope {
namespace {

bool has_existential(const Formula& formula) {
    bool found = false;
    formula.each_scope([&](Span scope) {
        for (Lit lit : scope) found |= formula.roles[var_of(lit)] == Role::existential;
    });
    return found;
}

}  // namespace

std::optional<Formula> base_formula(Formula formula, Control& control) {
    require(formula.linears.empty() && formula.tables.empty() && formula.domains.size() == 0,
            "an envelope takes only clauses and groups");
    formula = simplify::merge_variables(std::move(formula), control);
    if (has_existential(formula)) {
        formula = simplify::first_passes(std::move(formula), control);
        simplify::find_defined_variables(formula, control);
        if (has_existential(formula)) return std::nullopt;
    }
    // A hidden variable that nothing constrains would double the count.
    std::vector<Lit> image(formula.variables(), never);
    formula.each_scope([&](Span scope) {
        for (Lit lit : scope) image[var_of(lit)] = always;
    });
    Var variables = 0;
    for (Var var = 0; var < formula.variables(); ++var)
        if (image[var] == always || formula.roles[var] == Role::shown)
            image[var] = positive(variables++);
    return substitute(std::move(formula), image, variables);
}

Region::Region(const Rows& clauses, const Rows& groups, const Weights& weights) {
    std::vector<simplify::Access> access;
    for (uint32_t label = 0; label < weights.size(); ++label) {
        if (label % 2 == 0) formula.add_variable(Role::shown);
        formula.labels[label] = {label};
        const bool is_weighted = weights.logarithm_of(std::vector{label, negation(label)}) > 0;
        access.push_back(is_weighted ? simplify::Access::readable : simplify::Access::removable);
    }
    definitions = simplify::Definitions(std::move(access));
    definitions.allows_helpers = false;
    std::vector<Lit> lits;
    for (uint32_t row = 0; row < clauses.size(); ++row)
        formula.add_clause(lits = clauses[row].copy());
    for (uint32_t row = 0; row < groups.size(); ++row) formula.add_group(lits = groups[row].copy());
}

Region Region::given(Span labels, Control& control) const {
    Region result = *this;
    Formula& own = result.formula;
    std::vector<Lit> lits(definitions.labels(), none);  // by label
    for (Lit lit = 0; lit < formula.labels.size(); ++lit)
        for (uint32_t label : formula.labels[lit]) lits[label] = lit;
    for (uint32_t label : labels) {
        require(label < lits.size() && lits[label] != none, "a label is not open");
        own.add_unit(lits[label]);
    }
    result.work = 0;
    result.reduce(control);
    return result;
}

// Implied clauses and needless literals take up room in the buckets, and so loosen the bound. They
// are dear to find, and few new ones appear until the formula has shrunk.
void Region::reduce(Control& control) {
    const auto merge = [&] {
        work += 20 * formula.size();
        formula = simplify::merge_variables(std::move(formula), control);
    };
    const auto budget = [&] { return Budgets::each_envelope_pass(formula.size()); };
    const auto eliminate = [&] {
        simplify::spell_out_small_groups(formula);
        work +=
            simplify::eliminate_variables(formula, definitions, budget(), budget() / 10, control);
        merge();
    };
    merge();
    const bool is_thorough = formula.size() < polished_size_ - polished_size_ / 50;
    if (is_thorough) {
        simplify::find_groups(formula, control);
        work += simplify::probe(formula, budget(), budget(), control);
        merge();
        eliminate();
        work += simplify::shorten_clauses(formula, budget(), control);
        merge();
        work += simplify::drop_implied_clauses(formula, budget(), control);
    }
    eliminate();
    simplify::find_groups(formula, control);
    if (is_thorough) polished_size_ = formula.size();
}

std::vector<uint32_t> Region::labels_of(Span lits) const {
    std::vector<uint32_t> labels;
    for (Lit lit : lits) labels.push_back(formula.labels[lit][0]);
    return labels;
}

std::vector<float> Region::by_literal(const std::vector<float>& by_label) const {
    std::vector<float> result;
    for (const std::vector<uint32_t>& labels : formula.labels)
        result.push_back(by_label.at(labels[0]));
    return result;
}

}  // namespace fairdraw::envelope
