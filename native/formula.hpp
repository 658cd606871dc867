// The compiler's input: Boolean variables under clauses, at-most-one groups and linear sums.
#pragma once

#include "rows.hpp"

namespace fairdraw {

using Var = uint32_t;
using Lit = uint32_t;  // 2 * variable, plus 1 when negated

constexpr Lit positive(Var var) { return 2 * var; }
constexpr Lit negation(Lit lit) { return lit ^ 1; }
constexpr Var var_of(Lit lit) { return lit >> 1; }

// What a variable means for the count. Merged variables take the greater role.
enum class Role : uint8_t {
    existential,  // projected away: only needs to have some value
    defined,      // hidden, but a function of the shown variables, so safe to branch on
    shown,
};

struct Term {
    int64_t weight;
    Lit lit;
};

// The weights of the true literals add up to at least `degree`. Heaviest term first.
struct Linear {
    std::vector<Term> terms;
    int64_t degree;
};

struct Formula {
    std::vector<Role> roles;
    // The circuit literals that hold when a literal does. They let the compiler merge, drop and
    // renumber variables, and treat a many-valued variable as Booleans, with no way back to keep.
    std::vector<std::vector<uint32_t>> labels;
    std::vector<uint32_t> fixed_labels;  // hold in every solution
    Rows clauses;                        // each sorted, with no variable twice
    Rows groups;                         // at most one literal of each holds; likewise sorted
    std::vector<Linear> linears;
    bool contradictory = false;

    Var variables() const { return static_cast<Var>(roles.size()); }
    size_t size() const;
    Var add_variable(Role role);

    // These accept repeated and opposite literals, and use their argument as scratch space.
    void add_clause(std::vector<Lit>& lits);
    void add_group(std::vector<Lit>& lits);
    void add_linear(Linear linear);  // weights are positive
    void add_unit(Lit lit);

    // Calls visit(literals) for every constraint.
    template <class Visit> void each_scope(Visit visit) const {
        for (uint32_t index = 0; index < clauses.size(); ++index) visit(clauses[index]);
        for (uint32_t index = 0; index < groups.size(); ++index) visit(groups[index]);
        std::vector<Lit> lits;
        for (const Linear& linear : linears) {
            lits.clear();
            for (const Term& term : linear.terms) lits.push_back(term.lit);
            visit(Span(lits));
        }
    }
};

constexpr Lit always = none - 1;
constexpr Lit never = negation(always);

// Replaces each variable by image[variable]: a literal below 2 * variables, `always` or `never`.
Formula substitute(Formula formula, const std::vector<Lit>& image, Var variables);

// Splits into formulas that share no variable. The first holds the unconstrained variables.
std::vector<Formula> independent_parts(Formula formula);

}  // namespace fairdraw
