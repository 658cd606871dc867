// A strategy that changes a known solution as little as it can, to make it fit the assumptions.
// It visits only the constraints that a change touches, and leaves all other variables open: they
// keep the values that they have in the solution.
#pragma once

#include "solvers/oracle.hpp"

namespace fairdraw::solvers {

class Repair : public Strategy {
public:
    // What it costs to make a literal true that the solution has false.
    using Cost = std::function<uint64_t(Lit)>;

    Repair(const Formula& formula, SplitMix& random, Cost cost = nullptr);

    // The solution must outlive the search.
    Repair& from(const Solution& solution) {
        base_ = solution.data();
        return *this;
    }
    void restart(const Propagator& propagator) override;
    Lit decide(const Propagator& propagator, size_t depth) override;

    // Makes a brief try, and lists the literals that then hold but did not before.
    bool repair(Oracle& oracle, const Solution& solution, Span assumptions,
                std::vector<Lit>& changes);
    uint64_t work() const { return work_; }

private:
    bool holds(const Propagator& propagator, Lit lit) const {
        return propagator.is_open(var_of(lit)) ? has(base_, lit) : propagator.is_true(lit);
    }
    // Each returns `none` if the constraint holds, and else a decision towards that.
    Lit repair_clause(const Propagator& propagator, Span clause);
    Lit repair_linear(const Propagator& propagator, const Linear& linear);
    Lit repair_table(const Propagator& propagator, const Table& table);
    Lit cheapest_open(const Propagator& propagator, Span lits);

    const Formula& formula_;
    SplitMix& random_;
    Cost cost_;
    // By literal, what may break when it becomes false. Propagation sees to the rest: binary
    // clauses, and groups.
    Rows clauses_, domains_, linears_, tables_;
    const uint64_t* base_ = nullptr;
    Undoable<size_t> checked_;  // the length of trail whose changes break nothing
    std::vector<Lit> candidates_;
    uint64_t work_ = 0;
};

}  // namespace fairdraw::solvers
