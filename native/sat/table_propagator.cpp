// Invariant, for a table that is not queued: among the values that its columns still have, its
// remainder accepts exactly the rows that the table does, and each of those values is in one.
//
// Nodes are shared, and never changed or freed. So a number stands for one diagram for good, which
// makes it safe in a cache key, and backtracking need only put the old numbers back.
#include "sat/table_propagator.hpp"

#include <algorithm>
#include <array>
#include <utility>

namespace fairdraw::sat {
namespace {

#ifdef FAIRDRAW_CHECKED
constexpr uint32_t most_steps = 8;
#else
constexpr uint32_t most_steps = 1 << 20;
#endif

uint64_t columns_before(uint32_t column) {
    return column == none ? ~uint64_t{0} : (uint64_t{1} << column) - 1;
}

}  // namespace

// In sorted order, a node is complete as soon as the next row leaves its prefix. So only the nodes
// on one path are ever open, and the trie of all rows is never built.
std::shared_ptr<const Relation> relation_of(const uint32_t* rows, size_t count, uint32_t arity) {
    std::vector<const uint32_t*> sorted(count);
    for (size_t row = 0; row < count; ++row) sorted[row] = rows + row * arity;
    const auto precedes = [&](const uint32_t* a, const uint32_t* b) {
        return std::lexicographical_compare(a, a + arity, b, b + arity);
    };
    if (!std::is_sorted(sorted.begin(), sorted.end(), precedes))
        std::sort(sorted.begin(), sorted.end(), precedes);

    auto relation = std::make_shared<Relation>();
    std::vector<std::vector<Edge>> open(arity);  // by column: the node on the latest row's path
    for (size_t index = 0; index < count; ++index) {
        const uint32_t* row = sorted[index];
        const auto shared =
            index + 1 < count ? std::mismatch(row, row + arity, sorted[index + 1]).first - row : -1;
        uint32_t node = Diagrams::accept;
        for (ptrdiff_t column = arity; column-- > 0 && column >= shared;) {
            std::vector<Edge>& edges = open[static_cast<size_t>(column)];
            edges.push_back({row[column], node});
            if (column == shared) break;
            relation->root = node = relation->nodes.make(static_cast<uint32_t>(column), edges);
            edges.clear();
        }
    }
    return relation;
}

TableStates::TableStates(const Formula& formula) {
    if (formula.tables.empty()) return;
    std::vector<uint32_t> last_columns(formula.variables(), none);
    for (const Table& table : formula.tables) {
        State state{{columns_.size(), 0}, imported(*table.relation), true, false};
        for (const std::vector<Lit>& column : table.columns) {
            for (Lit lit : column) {
                if (lit == never) continue;
                const uint32_t last = std::exchange(last_columns[var_of(lit)], columns_.size());
                state.repeats_variable |= last >= state.columns.first && last < columns_.size();
            }
            columns_.add(column);
        }
        state.columns.last = columns_.size();
        queue_.push_back(static_cast<uint32_t>(tables_.size()));
        tables_.push_back(state);
    }
    slots_.resize(columns_.items.size());
    watchers_ = Rows::grouped(2 * size_t{formula.variables()}, [&](auto add) {
        for (uint32_t table = 0; table < tables_.size(); ++table)
            for (uint32_t column : tables_[table].columns)
                for (Lit lit : columns_[column])
                    if (lit != never) add(lit, 64 * table + column - tables_[table].columns.first);
    });
}

uint32_t TableStates::make(uint32_t column, const std::vector<Edge>& edges) {
    const uint32_t node = diagrams_.make(column, edges);
    if (node == scopes_.size()) {
        scopes_.push_back(uint64_t{1} << column);
        for (const Edge edge : edges) scopes_[node] |= scopes_[edge.child];
        notes_.push_back({0, 0});
    }
    return node;
}

uint32_t TableStates::imported(const Relation& relation) {
    std::vector<uint32_t> images{Diagrams::reject, Diagrams::accept};
    for (uint32_t node = Diagrams::accept + 1; node < relation.nodes.size(); ++node) {
        edges_.clear();
        for (const Edge edge : relation.nodes.edges(node))
            edges_.push_back({edge.value, images[edge.child]});
        images.push_back(make(relation.nodes.level(node), edges_));
    }
    return images[relation.root];
}

uint32_t TableStates::exported(uint32_t node, Diagrams& target) {
    if (node <= Diagrams::accept) return node;
    if (notes_[node].walk != walk_) {
        std::vector<Edge> edges;
        for (const Edge edge : diagrams_.edges(node))
            edges.push_back({edge.value, exported(edge.child, target)});
        notes_[node] = {walk_, target.make(diagrams_.level(node), edges)};
    }
    return notes_[node].image;
}

std::vector<Table> TableStates::remainders(const Truth* values) {
    std::vector<Table> tables;
    for (const State& state : tables_) {
        if (state.root == Diagrams::accept) continue;
        auto relation = std::make_shared<Relation>();
        ++walk_;
        relation->root = exported(state.root, relation->nodes);
        Table& table = tables.emplace_back(Table{std::move(relation), {}});
        for (uint32_t column : state.columns) {
            const bool matters = scopes_[state.root] >> table.columns.size() & 1;
            table.columns.push_back(matters ? columns_[column].copy() : std::vector<Lit>{});
            for (Lit& lit : table.columns.back())
                if (lit != never && values[lit] < 0) lit = never;
        }
    }
    return tables;
}

void TableStates::note_false(Lit lit, uint32_t cause) {
    work_ += watchers_[lit].size();
    for (uint32_t watcher : watchers_[lit]) {
        State& state = tables_[watcher / 64];
        // A column that the remainder ignores may lose any value: other constraints leave it one.
        if (state.queued || !(scopes_[state.root] >> watcher % 64 & 1)) continue;
        // The table's own losses were in no row, unless they take a value from a second column.
        if (watcher / 64 == cause && !state.repeats_variable) continue;
        state.queued = true;
        queue_.push_back(watcher / 64);
    }
}

uint32_t TableStates::next() {
    if (queue_head_ == queue_.size()) {
        queue_.resize(queue_head_ = 0);
        return none;
    }
    tables_[queue_[queue_head_]].queued = false;
    return queue_[queue_head_++];
}

void TableStates::backtrack(uint32_t to_level) {
    while (next() != none) {
    }
    for (; !changes_.empty() && changes_.back().level > to_level; changes_.pop_back())
        tables_[changes_.back().table].root = changes_.back().root;
}

// The outcome depends only on the remainder and on the values left in the columns that it reads.
// The search meets the same pair again and again, so the step is cached under that key.
Span TableStates::narrow(uint32_t table, const Truth* values, uint32_t level) {
    State& state = tables_[table];
    const uint32_t head[] = {table, state.root};
    key_.resize(sizeof head);
    std::memcpy(key_.data(), head, sizeof head);
    unsigned bits = 1;  // a bit for each value, behind a 1 that tells when a byte is full
    for (uint64_t rest = open_columns(table); rest != 0; rest &= rest - 1) {
        const Span column = columns_[state.columns.first + lowest(rest)];
        work_ += column.size();
        for (Lit lit : column) {
            if (lit == never) continue;
            bits = 2 * bits + (values[lit] < 0);
            if (bits >= 256) key_.push_back(static_cast<uint8_t>(std::exchange(bits, 1)));
        }
    }
    key_.push_back(static_cast<uint8_t>(bits));
    work_ += 24;

    uint32_t step = steps_.find(key_);
    if (step == none) {
        if (steps_.size() == most_steps) steps_ = {}, losses_ = {};
        step = steps_.add(key_);
        steps_.node(step) = restricted(table, values);
        losses_.close_row();
    }
    changes_.push_back({table, std::exchange(state.root, steps_.node(step)), level});
    return losses_[step];
}

// Whether a path of remaining values leads from `node` to the end. Marks the values on such paths,
// and in `skipped_` the columns that one jumps over. Adds the nodes to `live_`, children first.
bool TableStates::find_supports(uint32_t node, const uint32_t* first_slots) {
    const uint32_t column = diagrams_.level(node);
    Slot* const slots = slots_.data() + first_slots[column];
    bool is_live = false;
    for (const Edge edge : diagrams_.edges(node)) {
        ++work_;
        if (slots[edge.value] == gone) continue;
        const Note note = notes_[edge.child];
        if (note.walk == walk_ ? note.image == Diagrams::reject
                               : !find_supports(edge.child, first_slots))
            continue;
        is_live = true;
        slots[edge.value] = supported;
        skipped_ |= columns_before(diagrams_.level(edge.child)) & ~columns_before(column + 1);
    }
    notes_[node] = {walk_, is_live ? node : Diagrams::reject};
    if (is_live) live_.push_back(node);
    return is_live;
}

// The next remainder. Appends the literals that it loses to `losses_`.
uint32_t TableStates::restricted(uint32_t table, const Truth* values) {
    const State& state = tables_[table];
    if (state.root <= Diagrams::accept) return state.root;
    const uint32_t* const first_slots = &columns_.starts[state.columns.first];
    for (uint32_t slot : Range{first_slots[0], first_slots[state.columns.size()]}) {
        const Lit lit = columns_.items[slot];
        slots_[slot] = lit == never || values[lit] < 0 ? gone : unsupported;
    }
    notes_[Diagrams::accept] = {++walk_, Diagrams::accept};
    skipped_ = ~scopes_[state.root];
    live_.clear();
    work_ += 64;
    if (!find_supports(state.root, first_slots)) return Diagrams::reject;

    // One path that skips a column supports all of its values. `sizes` counts those that stay.
    std::array<size_t, Table::most_columns> sizes{};
    for (uint32_t column = 0; column < state.columns.size(); ++column) {
        for (uint32_t slot : Range{first_slots[column], first_slots[column + 1]}) {
            if (slots_[slot] == unsupported && !(skipped_ >> column & 1))
                losses_.items.push_back(columns_.items[slot]);
            else
                sizes[column] += slots_[slot] != gone;
        }
    }
    // Rebuilds the live nodes from their live edges. A node at which every value that stays leads
    // to one child is replaced by that child. This is how columns drop out and components split.
    for (uint32_t node : live_) {
        const uint32_t column = diagrams_.level(node);
        edges_.clear();
        bool decides = false;
        for (const Edge edge : diagrams_.edges(node)) {
            if (slots_[first_slots[column] + edge.value] == gone) continue;
            const uint32_t child = notes_[edge.child].image;
            if (child == Diagrams::reject) continue;
            edges_.push_back({edge.value, child});
            decides |= child != edges_[0].child;
        }
        work_ += 12 + 3 * edges_.size();
        const uint32_t image =
            decides || edges_.size() < sizes[column] ? make(column, edges_) : edges_[0].child;
        notes_[node].image = image;
    }
    return notes_[state.root].image;
}

size_t TableStates::bytes() const {
    return diagrams_.bytes() + bytes_of(scopes_) + bytes_of(notes_) + steps_.bytes() +
           losses_.bytes();
}

}  // namespace fairdraw::sat
