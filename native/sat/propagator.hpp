// Unit propagation with clause learning, after MiniSat (Eén and Sörensson, 2003).
// The simplifier, the SAT solver and the compiler's search all run on this one engine.
#pragma once

#include "sat/table_propagator.hpp"
#include "util/lists.hpp"

namespace fairdraw::sat {

// Why a literal holds.
struct Reason {
    enum Kind : uint32_t { given, binary, clause, linear, table };
    Kind kind = given;
    uint32_t index = 0;  // the other, false literal; the clause's offset; else a number
};

// A learned clause, which forces `lit` for as long as decision level `level` stands.
struct AssertingClause {
    Lit lit;
    Reason reason;
    uint32_t level;
};

class Propagator {
public:
    // Ladders rely on binary clauses, so whoever drops clauses must do without them.
    explicit Propagator(const Formula& formula, bool with_ladders = true);

    // False once the constraints are known to have no solution at all.
    bool consistent() const { return consistent_; }
    bool is_true(Lit lit) const { return values_[lit] > 0; }
    bool is_false(Lit lit) const { return values_[lit] < 0; }
    bool is_open(Var var) const { return values_[positive(var)] == 0; }
    const Truth* values() const { return values_.data(); }  // by literal
    uint32_t level() const { return static_cast<uint32_t>(level_starts_.size()); }
    const std::vector<Lit>& trail() const { return trail_; }
    Span assigned_after(uint32_t last_kept) const {
        const size_t first = last_kept < level() ? level_starts_[last_kept] : trail_.size();
        return {trail_.data() + first, trail_.data() + trail_.size()};
    }
    uint64_t work() const { return work_ + tables_.work(); }
    size_t bytes() const { return 3 * bytes_of(arena_) + tables_.bytes(); }
    const TableStates& tables() const { return tables_; }
    std::vector<Table> remaining_tables() { return tables_.remainders(values()); }

    void open_level() { level_starts_.push_back(static_cast<uint32_t>(trail_.size())); }
    void assign(Lit lit, Reason reason = {}) {
        values_[lit] = Truth{1};
        values_[negation(lit)] = Truth{-1};
        origins_[var_of(lit)] = {reason, level(), static_cast<uint32_t>(trail_.size())};
        trail_.push_back(lit);
    }
    // Returns false on a conflict, after which the caller may learn and must backtrack.
    bool propagate();
    // Makes `lit` true on the current level, and propagates. False on a conflict.
    bool assume(Lit lit);
    void backtrack(uint32_t to_level);

    // At level 0 only. The handle serves to remove the clause again.
    uint32_t add_clause(Span lits);
    void remove_clause(Span lits, uint32_t handle);
    // Handles of the formula's own clauses.
    const std::vector<uint32_t>& handles() const { return handles_; }

    // Stores the first-UIP clause of the last conflict.
    AssertingClause learn();
    Span learned() const { return learned_; }
    // The variables that the last call of learn() resolved on or kept.
    const std::vector<Var>& involved() const { return involved_; }
    // The decisions that made `lit` false.
    std::vector<Lit> decisions_against(Lit lit);
    // Drops half of the learned clauses when there are too many. If it returns true, the reasons
    // of earlier asserting clauses are void.
    bool forget();

private:
    struct Watch {
        uint32_t offset;
        Lit blocker;
    };
    struct Origin {
        Reason reason;
        uint32_t level, position;
    };
    struct Share {
        uint32_t linear;
        Weight weight;
    };
    struct Ladders {
        std::vector<Term> rungs;  // of one ladder after another, each from the top down
        std::vector<uint32_t> ends;
        Weight greatest_height = 0;
        bool queued = false;
    };
    // A clause in the arena is its size, its glue (0 unless learned), then its literals.
    static constexpr uint32_t header = 2;

    uint32_t attach(Span lits, uint32_t glue);
    void watch(uint32_t offset);
    bool force(Lit lit, Lit because_false);
    bool propagate_linears(Lit falsified);
    void find_ladders(const std::vector<DigitInfo>& digit_info);
    void queue_ladders(uint32_t linear) {
        Ladders& ladders = ladders_[linear];
        if (ladders.queued || slacks_[linear] >= ladders.greatest_height) return;
        ladders.queued = true;
        ladder_queue_.push_back(linear);
    }
    void propagate_ladders();
    bool propagate_clauses(Lit falsified);
    bool propagate_table(uint32_t table);
    template <class Visit> bool all_causes(Reason reason, Lit implied, Visit visit) const;
    bool is_redundant(Lit lit, unsigned depth);

    std::vector<Truth> values_;
    std::vector<Origin> origins_;
    std::vector<Lit> trail_;
    std::vector<uint32_t> level_starts_;
    size_t propagated_ = 0;

    Lists<Lit> implications_;
    Lists<Watch> watches_;
    std::vector<uint32_t> arena_, handles_;
    Rows groups_, groups_of_;
    std::vector<Linear> linears_;
    std::vector<std::vector<Share>> shares_;
    std::vector<Weight> slacks_;
    std::vector<Ladders> ladders_;  // by linear
    std::vector<uint32_t> ladder_queue_;
    TableStates tables_;

    Reason conflict_;
    Lit conflict_lit_ = none;  // a binary conflict's second literal
    enum Mark : uint8_t { unmarked, covered, needed };
    std::vector<Mark> marks_;
    std::vector<Var> involved_, explored_;
    std::vector<Lit> learned_;
    size_t learned_count_ = 0, forgettings_ = 0;

    bool consistent_ = true;
    uint64_t work_ = 0;
};

}  // namespace fairdraw::sat
