// Draws each value by the odds that a join graph gives it (Gogate and Dechter, 2006). The solver
// supplies the backjumping and the no-goods, and those that fit a cluster improve the odds.
#pragma once

#include "sat/decisions.hpp"
#include "solvers/beliefs.hpp"

namespace fairdraw::solvers {

class Guided : public Strategy {
public:
    // A row of `variables` is empty for a helper of the graph, which the solver does not know.
    // Messages are passed again before each variable that is `due`. Without `iterates` they only
    // go up once, which is mini-bucket elimination.
    Guided(JoinGraph graph, Rows variables, std::vector<bool> due, bool iterates,
           const Formula& formula, SplitMix& random, Control& control);

    void restart(const Propagator& propagator) override;
    Lit decide(const Propagator& propagator, size_t depth) override;
    void learned(Span clause) override;
    std::vector<std::vector<double>> marginals(const Propagator& propagator);

private:
    struct Meaning {
        uint32_t variable = none, value = 0;
    };

    void gather_evidence(const Propagator& propagator, uint32_t drawn);
    uint32_t draw(const Propagator& propagator, uint32_t variable);

    Beliefs beliefs_;
    Rows variables_;
    std::vector<bool> due_;
    const bool iterates_, reruns_;
    SplitMix& random_;
    std::vector<Meaning> meanings_;  // by literal

    Undoable<uint32_t> next_;
    std::vector<uint32_t> values_;
    std::optional<size_t> rerun_depth_;  // of the latest rerun whose messages stand
    bool is_due_ = false, has_news_ = true;
    uint64_t restarts_ = 0, next_refresh_ = 0;
    Evidence evidence_;
    std::vector<double> odds_;
};

}  // namespace fairdraw::solvers
