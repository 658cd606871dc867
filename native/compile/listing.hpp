// Lists the solutions with a SAT solver, and makes a circuit of them. It is for formulas whose
// solutions are few and hard to find, since the solver jumps back, restarts, and may decide hidden
// variables first.
//
// It goes through the shown variables with one solution in hand, and asks for another that agrees
// so far and differs on the next variable. If there is one, the list branches there. So no clause
// has to rule out the solutions that are known, and the solver does not slow down as they add up.
#pragma once

#include "compile/search.hpp"
#include "sat/solver.hpp"
#include "util/cache.hpp"
#include "util/random.hpp"

namespace fairdraw::compile {

class Listing : public Search {
public:
    // It gives up once there seem to be more than `most_solutions`.
    Listing(Formula formula, uint64_t most_solutions, Control& control);

    Status run(uint64_t work_limit) override;
    uint64_t work() const override { return solver_.work() + work_; }
    double progress() const override { return progress_; }
    Circuit circuit() override;

private:
    using Solution = Bits;  // the shown variables that hold

    // The solutions from some position on: the `literals` that they start with, and a node.
    struct Branch {
        std::vector<Lit> literals;
        uint32_t child = none;
    };
    // A position at which the list branches. `other` is empty once the second side is under way.
    struct Fork {
        size_t position;
        Solution other;
        Branch first_side;
    };

    Answer ask(uint64_t work_limit, Solution& found);
    void settle();
    Lit literal_at(size_t position) const {
        return positive(shown_[position]) + !has(solution_, shown_[position]);
    }
    void fork(Solution other);
    void close_solution();
    Branch branch_to(size_t end, uint32_t child) const;
    uint32_t node_of(const Branch& first, const Branch& second);
    double share_of_path() const;

    const Formula formula_;
    const uint64_t most_solutions_;
    Control& control_;
    MemoryShare memory_;
    Solver solver_;
    std::vector<Var> shown_;  // by position; those from `position_` on may still change places

    // Invariant: `solution_` has the `decisions_`, a literal for each fork, and those settle all
    // positions before `position_`.
    Solution solution_;
    std::vector<Fork> forks_;
    std::vector<Lit> decisions_;
    size_t position_ = 0;
    bool has_solution_ = false;

    Circuit trace_;  // over the formula's literals
    Cache nodes_;    // so that equal nodes are one
    Cache::Key key_;
    std::optional<Circuit> circuit_;
    SplitMix random_{0};
    uint64_t listed_ = 0, work_ = 0;
    double progress_ = 0;
};

}  // namespace fairdraw::compile
