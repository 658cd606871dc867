// How to compute the shown variables that were eliminated, from those that are left.
#pragma once

#include "formula/formula.hpp"

namespace fairdraw::simplify {

// What may be done with the circuit's variable that a label belongs to.
enum class Access : uint8_t {
    opaque,     // it is not a Boolean
    readable,   // a definition may depend on it
    removable,  // it may also be eliminated
};

// An eliminated variable keeps one fixed value in the circuit, so the count stays as it was.
class Definitions {
public:
    // By label. With none, only hidden variables can be eliminated.
    explicit Definitions(std::vector<Access> access = {}) : access_(std::move(access)) {}

    size_t labels() const { return access_.size(); }
    uint32_t readable_label(const Formula& formula, Lit lit) const;  // or `none`
    bool can_read(const Formula& formula, Var var) const;
    bool can_remove(const Formula& formula, Var var) const;
    // These take the variable of `head` out of the formula's shown ones. All others must be
    // readable. The head holds just where one of the clauses, which all have it, needs that.
    void add_clauses(Formula& formula, Lit head, const Rows& clauses);
    // An odd number of `lits` hold, and the first is the head.
    void add_parity(Formula& formula, Span lits);

    // Rows of labels, each with its head first. A row reads only variables that no earlier row
    // defines, so they are computed from the last row to the first.
    Rows rules;
    std::vector<uint8_t> is_parity;  // by row

    // Whether a rewrite may add variables. They have no label, so only a search can use them.
    bool allows_helpers = true;

private:
    void add_rule(const Formula& formula, Lit head, Span lits, bool parity);
    void add_copies(const Formula& formula, Lit head);

    std::vector<Access> access_;
};

}  // namespace fairdraw::simplify
