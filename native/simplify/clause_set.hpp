// Clauses with occurrence lists, which are kept free of subsumption as they change.
#pragma once

#include <utility>

#include "formula/formula.hpp"

namespace fairdraw::simplify {

class ClauseSet {
public:
    ClauseSet(const Rows& clauses, Var variables);

    Span operator[](uint32_t clause) const {
        const Lit* first = lits_.data() + clauses_[clause].start;
        return {first, first + clauses_[clause].size};
    }
    // The clauses that have `lit`. The list holds until the next call of add().
    const std::vector<uint32_t>& with(Lit lit);
    // Whether a clause is a subset of the sorted `lits`. It may miss one.
    bool subsumes(Span lits);
    // Adds a sorted clause that is not empty. It removes the clauses that it subsumes, and
    // shortens those that it subsumes but for one opposite literal.
    void add(Span lits);
    void remove(uint32_t clause);

    // Whether the variable's clauses have changed since this was last asked.
    bool take_change(Var var) { return std::exchange(changed_[var], 0); }
    Rows rows() const;
    uint64_t work() const { return work_; }

private:
    struct Clause {
        uint64_t signature;  // a bit for each variable, modulo 64
        size_t start;
        uint32_t size;  // 0 once it is removed
    };

    uint32_t store(Span lits);
    void subsume_by(uint32_t clause, Rows& shortened);

    std::vector<Clause> clauses_;
    std::vector<Lit> lits_;
    std::vector<std::vector<uint32_t>> occurrences_;  // may still list removed clauses
    std::vector<uint8_t> changed_;
    uint64_t work_ = 0;
};

}  // namespace fairdraw::simplify
