// Randomised search strategies, from chapter 7 of Vavrille's thesis (2023).
// In `variables`, a row has a literal for each value of one of the user's variables.
#pragma once

#include "sat/solver.hpp"
#include "util/random.hpp"

namespace fairdraw::sat {

using Solution = Bits;  // the literals that hold

inline void make_true(Solution& solution, Span lits) {
    for (Lit lit : lits) erase(solution, negation(lit)), insert(solution, lit);
}

// Draws without replacement, each index with odds in proportion to its weight, which is above 0.
std::vector<uint32_t> weighted_order(const std::vector<uint64_t>& weights, SplitMix& random);

// A strategy's state, which goes back to what it was when decisions are undone.
template <class State> class Undoable {
public:
    void reset(State state) {
        state_ = state;
        saved_.clear();
    }
    // Once for each decision.
    State& at(size_t depth) {
        if (depth < saved_.size()) state_ = saved_[depth];
        saved_.resize(depth + 1, state_);
        return state_;
    }

private:
    State state_{};
    std::vector<State> saved_;
};

// Gives an open variable one of its remaining values, both chosen uniformly.
class RandomSearch : public Strategy {
public:
    RandomSearch(const Rows& variables, SplitMix& random);
    void restart(const Propagator&) override { unpicked_.reset(order_.size()); }
    Lit decide(const Propagator& propagator, size_t depth) override;

private:
    const Rows& variables_;
    SplitMix& random_;
    std::vector<uint32_t> order_;
    std::vector<Lit> open_;
    Undoable<size_t> unpicked_;
};

// Decides the literals of a list in turn, and leaves the rest to another strategy.
class Preferences : public Strategy {
public:
    explicit Preferences(Strategy* rest = nullptr) : rest_(rest) {}
    void restart(const Propagator& propagator) override;
    Lit decide(const Propagator& propagator, size_t depth) override;

    std::vector<Lit> lits;

private:
    Strategy* rest_;
    Undoable<size_t> next_;
};

// Algorithm 7.1: steers each feature's frequency so far towards its commonality.
class FrequencyDiff : public Preferences {
public:
    FrequencyDiff(std::vector<Lit> features, std::vector<double> commonalities, Strategy& rest,
                  SplitMix& random);
    void restart(const Propagator& propagator) override;
    void observe(const Solution& solution);

private:
    std::vector<Lit> features_;
    std::vector<double> commonalities_;
    std::vector<uint64_t> sightings_;
    uint64_t solutions_ = 0;
    SplitMix& random_;
};

}  // namespace fairdraw::sat
