// A small conflict-driven SAT solver, for many related questions about one formula.
#pragma once

#include <optional>

#include "sat/activities.hpp"
#include "sat/propagator.hpp"
#include "util/control.hpp"

namespace fairdraw::sat {

enum class Answer { yes, no, unknown };

// Takes the decisions of a search, which supplies propagation, learning and restarts.
class Strategy {
public:
    static constexpr Lit leave = none;   // the solver may decide as it likes
    static constexpr Lit done = always;  // the open variables are known to have a solution

    virtual ~Strategy() = default;
    // Comes before the first decision, and whenever the search starts afresh.
    virtual void restart(const Propagator& propagator) = 0;
    // An open literal, `leave` or `done`. `depth` decisions since the restart still stand.
    virtual Lit decide(const Propagator& propagator, size_t depth) = 0;
    virtual void learned(Span) {}
};

class Solver {
public:
    // Which variable it decides next. The first is quicker on easy questions, the second on hard.
    enum class Focus { latest_conflict, most_active };

    Solver(const Formula& formula, Control& control, Focus focus = Focus::latest_conflict);

    // Whether some solution has all of the `assumptions`. Gives up at `work_limit`.
    Answer solve(Span assumptions, uint64_t work_limit = UINT64_MAX);
    // The same under a strategy, with Luby's restarts. Leading assumptions that the last search
    // had too are not propagated again.
    Answer search(Span assumptions, Strategy& strategy, uint64_t work_limit);
    // Only propagates. False if that refutes the assumptions.
    bool assume(Span assumptions);
    // After a yes: whether `lit` holds in the solution found.
    bool holds(Lit lit) const { return propagator_.is_true(lit); }
    // After a no: assumptions that are enough for it.
    std::vector<Lit> core();
    // The solution that makes `lits` false where it can, the first above all. Empty if none.
    std::optional<std::vector<bool>> least(Span lits);
    // Has the search try these literals, the first above all, wherever conflicts leave it free to.
    void prefer(Span lits);
    void add_clause(Span lits);
    double activity(Var var) const { return activities_->of(var); }  // if that is its focus
    uint64_t work() const { return propagator_.work(); }
    const Propagator& propagator() const { return propagator_; }

private:
    // Variables queue for decision, latest conflict first (Ryan's move-to-front, 2004).
    struct Link {
        Var earlier, later;
        uint64_t stamp;
    };

    Answer run(Span assumptions, Strategy* strategy, uint64_t work_limit);
    Var next_variable();
    void learn();
    void move_to_front(Var var);
    void backtrack(uint32_t level);

    Control& control_;
    Propagator propagator_;
    std::vector<Link> queue_;
    std::optional<Activities> activities_;  // in place of the queue
    // With activities, by variable: its literal in a group, which settles more than the opposite.
    std::vector<Lit> choices_;
    std::vector<Lit> phases_, assumed_;
    std::vector<Var> bumped_;
    Lit failed_ = none;   // the assumption that the last no found false
    Var front_, cursor_;  // no variable later than the cursor is open
};

}  // namespace fairdraw::sat
