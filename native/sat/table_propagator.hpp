// Table constraints. What is left of a table under an assignment is kept as a reduced decision
// diagram, so equal remainders have one number, which serves as the table's part of a cache key.
#pragma once

#include "formula/formula.hpp"
#include "util/bits.hpp"
#include "util/cache.hpp"

namespace fairdraw::sat {

// The diagram of `count` rows of `arity` value indices each, in any order.
std::shared_ptr<const Relation> relation_of(const uint32_t* rows, size_t count, uint32_t arity);

class TableStates {
public:
    explicit TableStates(const Formula& formula);

    bool empty() const { return tables_.empty(); }
    uint32_t remainder(uint32_t table) const { return tables_[table].root; }
    // The columns on which the remainder depends, a bit each.
    uint64_t open_columns(uint32_t table) const { return scopes_[remainder(table)]; }
    // Calls visit(literals) for each column.
    template <class Visit> void each_column(uint32_t table, Visit visit) const {
        for (uint32_t column : tables_[table].columns) visit(columns_[column]);
    }

    // Queues the tables that `lit` takes a value from. `cause` is the table that made it false.
    void note_false(Lit lit, uint32_t cause);
    // The next queued table, or `none`.
    uint32_t next();
    // Drops the rows that have a false literal, and returns the literals that lost their last row.
    Span narrow(uint32_t table, const Truth* values, uint32_t level);
    void backtrack(uint32_t to_level);

    // The remainders as tables of their own, without those that are sure to hold.
    std::vector<Table> remainders(const Truth* values);
    uint64_t work() const { return work_; }
    size_t bytes() const;

private:
    struct State {
        Range columns;
        uint32_t root;
        bool queued, repeats_variable;
    };
    struct Change {
        uint32_t table, root, level;
    };
    // What a walk over the nodes has found out about one of them.
    struct Note {
        uint64_t walk;
        uint32_t image;
    };
    enum Slot : uint8_t { gone, unsupported, supported };

    uint32_t make(uint32_t column, const std::vector<Edge>& edges);
    uint32_t imported(const Relation& relation);
    uint32_t exported(uint32_t node, Diagrams& target);
    uint32_t restricted(uint32_t table, const Truth* values);
    bool find_supports(uint32_t node, const uint32_t* first_slots);

    std::vector<State> tables_;
    Rows columns_;   // their literals; an item of these is a slot
    Rows watchers_;  // by literal: 64 * table + column
    std::vector<uint32_t> queue_;
    size_t queue_head_ = 0;
    std::vector<Change> changes_;

    // A path that skips a column takes any value that the column still has.
    Diagrams diagrams_;
    std::vector<uint64_t> scopes_{0, 0};  // by node: the columns that it depends on
    std::vector<Note> notes_{{0, 0}, {0, 0}};
    uint64_t walk_ = 0, skipped_ = 0;
    std::vector<Slot> slots_;
    std::vector<uint32_t> live_;
    std::vector<Edge> edges_;

    // From a remainder and the values left, to the next remainder and the literals that it loses.
    Cache steps_;
    Rows losses_;
    Cache::Key key_;
    uint64_t work_ = 0;
};

}  // namespace fairdraw::sat
