// The compiler's input: Boolean variables under clauses, groups, linear sums and tables.
#pragma once

#include <memory>

#include "formula/diagrams.hpp"

namespace fairdraw::formula {

using Var = uint32_t;
using Lit = uint32_t;  // 2 * variable, plus 1 when negated

constexpr Lit positive(Var var) { return 2 * var; }
constexpr Lit negation(Lit lit) { return lit ^ 1; }
constexpr Var var_of(Lit lit) { return lit >> 1; }
constexpr Lit always = none - 1;
constexpr Lit never = negation(always);

// Of a literal: 1, -1, or 0 when open. A store to a plain byte may change any object, so the
// compiler would read every pointer again after each assignment.
enum Truth : int8_t {};

// What a variable means for the count. Merged variables take the greater role.
enum class Role : uint8_t {
    existential,  // projected away: only needs to have some value
    defined,      // hidden, but a function of the shown variables, so safe to branch on
    shown,
};

// The integer that a variable helps to encode.
struct DigitInfo {
    uint32_t family = none;
    uint32_t significance = 0;  // above 0 for a binary digit, and greater for a heavier one
};

using Weight = __int128;  // callers keep each sum's total below 2^126

struct Term {
    Weight weight;
    Lit lit;
};

// The weights of the true literals add up to at least `degree`. Heaviest term first.
struct Linear {
    std::vector<Term> terms;
    Weight degree;
};

struct Relation {
    Diagrams nodes;  // a level is a column
    uint32_t root = Diagrams::reject;
};

// The columns take values that the relation accepts. The formula's other kinds of constraint
// must see to it that exactly one literal of each column holds.
struct Table {
    static constexpr size_t most_columns = 63;

    std::shared_ptr<const Relation> relation;
    std::vector<std::vector<Lit>> columns;  // by value, `never` for a lost one; empty if unused
};

// A decision on a larger domain would take quadratic time, so that becomes a clause and a group.
#ifdef FAIRDRAW_CHECKED
constexpr size_t largest_domain = 6;
#else
constexpr size_t largest_domain = 1024;
#endif

struct Formula {
    std::vector<Role> roles;
    std::vector<DigitInfo> digit_info;
    // The circuit literals that hold when a literal does. They let the compiler merge, drop and
    // renumber variables, and treat a many-valued variable as Booleans, with no way back to keep.
    std::vector<std::vector<uint32_t>> labels;
    std::vector<uint32_t> fixed_labels;  // hold in every solution
    Rows clauses;                        // each sorted, with no variable twice
    Rows groups;                         // at most one literal of each holds; likewise sorted
    Rows domains;                        // exactly one does, and the search may branch on which
    std::vector<Linear> linears;
    std::vector<Table> tables;
    bool contradictory = false;

    Var variables() const { return static_cast<Var>(roles.size()); }
    uint32_t family(Var var) const { return digit_info[var].family; }
    size_t size() const;
    Var add_variable(Role role);
    Lit add_helper(Span inputs);  // a new variable, which is a function of the inputs

    // These accept repeated and opposite literals, and use their argument as scratch space.
    void add_clause(std::vector<Lit>& lits);
    void add_group(std::vector<Lit>& lits);
    void add_domain(std::vector<Lit>& lits);
    void add_linear(Linear linear);  // weights are positive
    void add_unit(Lit lit);

    // Calls visit(literals) for every constraint, kind by kind as they are listed above.
    template <class Visit> void each_scope(Visit visit) const {
        for (uint32_t index = 0; index < clauses.size(); ++index) visit(clauses[index]);
        for (uint32_t index = 0; index < groups.size(); ++index) visit(groups[index]);
        for (uint32_t index = 0; index < domains.size(); ++index) visit(domains[index]);
        std::vector<Lit> lits;
        for (const Linear& linear : linears) {
            lits.clear();
            for (const Term& term : linear.terms) lits.push_back(term.lit);
            visit(Span(lits));
        }
        for (const Table& table : tables) {
            lits.clear();
            for (const std::vector<Lit>& column : table.columns)
                for (Lit lit : column)
                    if (lit != never) lits.push_back(lit);
            visit(Span(lits));
        }
    }
};

// Replaces each variable by image[variable]: a literal below 2 * variables, `always` or `never`.
// No literal of a table may become `always`.
Formula substitute(Formula formula, const std::vector<Lit>& image, Var variables);

// Splits into formulas that share no variable. The first holds the unconstrained variables.
std::vector<Formula> independent_parts(Formula formula);

}  // namespace fairdraw::formula
