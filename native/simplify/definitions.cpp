#include "simplify/definitions.hpp"

namespace fairdraw::simplify {
namespace {

void hide(Formula& formula, Lit head) {
    const std::vector<uint32_t>& resting = formula.labels[negation(head)];
    formula.fixed_labels.insert(formula.fixed_labels.end(), resting.begin(), resting.end());
    formula.labels[head].clear();
    formula.labels[negation(head)].clear();
    formula.roles[var_of(head)] = Role::existential;
}

}  // namespace

uint32_t Definitions::readable_label(const Formula& formula, Lit lit) const {
    for (uint32_t label : formula.labels[lit])
        if (label < access_.size() && access_[label] != Access::opaque) return label;
    return none;
}

bool Definitions::can_read(const Formula& formula, Var var) const {
    return readable_label(formula, positive(var)) != none;
}

bool Definitions::can_remove(const Formula& formula, Var var) const {
    if (!can_read(formula, var)) return false;
    for (Lit lit : {positive(var), negation(positive(var))})
        for (uint32_t label : formula.labels[lit])
            if (access_[label] != Access::removable) return false;
    return true;
}

void Definitions::add_rule(const Formula& formula, Lit head, Span lits, bool parity) {
    rules.items.push_back(formula.labels[head][0]);
    for (Lit lit : lits)
        if (lit != head) rules.items.push_back(readable_label(formula, lit));
    rules.close_row();
    is_parity.push_back(parity);
}

// The variables that were merged into the head's follow the first of them.
void Definitions::add_copies(const Formula& formula, Lit head) {
    const std::vector<uint32_t>& labels = formula.labels[head];
    for (size_t at = 1; at < labels.size(); ++at) {
        rules.add(std::vector{labels[at], formula.labels[negation(head)][0]});
        is_parity.push_back(false);
    }
}

void Definitions::add_clauses(Formula& formula, Lit head, const Rows& clauses) {
    if (clauses.size() > 0) add_copies(formula, head);
    for (uint32_t index = 0; index < clauses.size(); ++index)
        add_rule(formula, head, clauses[index], false);
    hide(formula, head);
}

void Definitions::add_parity(Formula& formula, Span lits) {
    add_copies(formula, lits[0]);
    add_rule(formula, lits[0], lits, true);
    hide(formula, lits[0]);
}

}  // namespace fairdraw::simplify
