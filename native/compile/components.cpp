#include "compile/components.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

namespace fairdraw::compile {
namespace {

// Below these, walking a component whole is quicker than finding seeds or starting a second walk.
constexpr uint64_t few_vertices = 30, short_walk = 30;

uint32_t next_word_start(size_t vertices) {
    if (vertices > none - 64) throw std::bad_alloc();
    return static_cast<uint32_t>(64 * words_for(vertices));
}

// By their lowest variable, so that the clauses of one subtree lie side by side.
std::vector<uint32_t> long_clauses(const Formula& formula) {
    const auto list = [&](auto add) {
        for (uint32_t index = 0; index < formula.clauses.size(); ++index)
            if (const Span clause = formula.clauses[index]; clause.size() > 2)
                add(var_of(clause[0]), index);
    };
    return Rows::grouped(formula.variables(), list).items;
}

}  // namespace

Components::Links::Links(const Rows& sets, size_t words) : starts_{0} {
    Bits set(words);
    starts_.reserve(sets.starts.size());
    for (uint32_t row = 0; row < sets.size(); ++row) {
        for (uint32_t member : sets[row]) insert(set, member);
        for (uint32_t member : sets[row])
            if (const uint64_t bits = std::exchange(set[member / 64], 0))
                links_.push_back({bits, member / 64});
        starts_.push_back(static_cast<uint32_t>(links_.size()));
    }
}

Components::Components(const Formula& formula, const Propagator& propagator)
    : formula_(formula), propagator_(propagator) {
    link_vertices();
    for (uint32_t word = 0; word < left_.size(); ++word)
        stack_.push_back({std::exchange(left_[word], 0), 0, word});
    shortened_ = seeds_ = left_;
    for (Walk& walk : walks_)
        walk = {left_, std::vector<Links::Link>(first_columns_.back() + size_t{1})};
    whole_ = {0, stack_.size(), first_columns_.back()};
}

// Leaves all vertices in `left_`.
void Components::link_vertices() {
    const std::vector<uint32_t> clauses = long_clauses(formula_);
    const auto tables = static_cast<uint32_t>(formula_.tables.size());
    first_clause_ = next_word_start(formula_.variables());
    first_group_ = next_word_start(first_clause_ + clauses.size());
    first_domain_ = next_word_start(first_group_ + size_t{formula_.groups.size()});
    first_linear_ = next_word_start(first_domain_ + size_t{formula_.domains.size()});
    first_table_ = next_word_start(first_linear_ + formula_.linears.size());
    first_columns_ = {next_word_start(first_table_ + size_t{tables})};
    for (const Table& table : formula_.tables)
        first_columns_.push_back(first_columns_.back() +
                                 static_cast<uint32_t>(table.columns.size()));

    const auto each_plain_constraint = [&](auto visit) {
        for (uint32_t at = 0; at < clauses.size(); ++at)
            visit(first_clause_ + at, formula_.clauses[clauses[at]]);
        for (uint32_t at = 0; at < formula_.groups.size(); ++at)
            visit(first_group_ + at, formula_.groups[at]);
        for (uint32_t at = 0; at < formula_.domains.size(); ++at)
            visit(first_domain_ + at, formula_.domains[at]);
    };
    const auto list_satisfied = [&](auto add) {
        each_plain_constraint([&](uint32_t vertex, Span lits) {
            for (Lit lit : lits) add(lit, vertex);
        });
    };
    const auto list_neighbours = [&](auto add) {
        const auto join = [&](uint32_t a, uint32_t b) { add(a, b), add(b, a); };
        for (uint32_t at = 0; at < formula_.clauses.size(); ++at)
            if (const Span clause = formula_.clauses[at]; clause.size() == 2)
                join(var_of(clause[0]), var_of(clause[1]));
        list_satisfied([&](Lit lit, uint32_t vertex) { join(var_of(lit), vertex); });
        for (uint32_t at = 0; at < formula_.linears.size(); ++at)
            for (const Term& term : formula_.linears[at].terms)
                join(var_of(term.lit), first_linear_ + at);
        for (uint32_t table = 0; table < tables; ++table) {
            uint32_t vertex = first_columns_[table];
            for (const std::vector<Lit>& column : formula_.tables[table].columns) {
                for (Lit lit : column)
                    if (lit != never) join(var_of(lit), vertex);
                join(first_table_ + table, vertex++);
            }
        }
    };
    const uint32_t vertices = first_columns_.back();
    left_.resize(words_for(vertices));
    neighbours_ = Links(Rows::grouped(vertices, list_neighbours), left_.size());
    satisfied_ = Links(Rows::grouped(formula_.labels.size(), list_satisfied), left_.size());
    for (uint32_t vertex = 0; vertex < vertices; ++vertex)
        if (vertex < formula_.variables() || neighbours_[vertex].size() > 0) insert(left_, vertex);
}

Weight Components::missing_degree(uint32_t linear) const {
    Weight missing = formula_.linears[linear].degree;
    for (const Term& term : formula_.linears[linear].terms)
        if (propagator_.is_true(term.lit)) missing -= term.weight;
    return missing;
}

inline void Components::load(const Component& component) {
    for (size_t at = component.first; at < component.last; ++at) {
        const Slice& slice = stack_[at];
        left_[slice.word] = slice.members;
        shortened_[slice.word] = slice.shortened;
    }
}

// The parent was split when the level before was complete, so only the last level is new to it.
inline void Components::drop_settled(const Component& parent, std::vector<Lit>& assigned) {
    uint64_t work = 0;
    const uint32_t level = propagator_.level();
    for (Lit lit : level == 0 ? Span(propagator_.trail()) : propagator_.assigned_after(level - 1)) {
        if (!has(left_, var_of(lit))) continue;
        erase(left_, var_of(lit));
        assigned.push_back(lit);
        // A true literal settles a clause, and a group too: its other members are false by now.
        for (const Links::Link& link : satisfied_[lit]) left_[link.word] &= ~link.bits;
        for (const Links::Link& link : satisfied_[negation(lit)])
            shortened_[link.word] |= link.bits;
        work += 6 + satisfied_[lit].size();
    }
    work_ += work;
    if (first_linear_ == first_columns_.back()) return;
    each_left(parent, first_linear_, first_table_, [&](uint32_t linear) {
        work_ += 2 * formula_.linears[linear].terms.size();
        if (missing_degree(linear) <= 0) erase(left_, first_linear_ + linear);
    });
    each_left(parent, first_table_, first_columns_[0], [&](uint32_t table) {
        const uint64_t open = propagator_.tables().open_columns(table);
        const Range columns{first_columns_[table], first_columns_[table + 1]};
        work_ += 4 + columns.size();
        if (open == 0) erase(left_, first_table_ + table);
        for (uint32_t vertex : columns)
            if ((open >> (vertex - columns.first) & 1) == 0) erase(left_, vertex);
    });
}

// Lists vertices of which each new component has at least one. The parent was connected, so the
// neighbours of what it lost will do. Where it lost much, all variables are quicker to list.
// Returns whether the seeds are few.
inline bool Components::find_seeds(const Component& parent, size_t assigned) {
    seed_words_.clear();
    const bool are_few = propagator_.level() > 0 && parent.vertices > few_vertices + 4 * assigned;
    if (are_few) {
        for (size_t at = parent.first; at < parent.last; ++at) seeds_[stack_[at].word] = 0;
        for (size_t at = parent.first; at < parent.last; ++at) {
            const Slice& slice = stack_[at];
            for (uint64_t lost = slice.members ^ left_[slice.word]; lost != 0; lost &= lost - 1) {
                const View<Links::Link> links = neighbours_[64 * slice.word + lowest(lost)];
                work_ += 3 + links.size();
                for (const Links::Link& link : links) seeds_[link.word] |= link.bits;
            }
        }
    }
    for (size_t at = parent.first; at < parent.last; ++at) {
        const uint32_t word = stack_[at].word;
        if (!are_few && word >= first_clause_ / 64) break;
        if (const uint64_t bits = left_[word] & (are_few ? seeds_[word] : UINT64_MAX))
            seed_words_.push_back({bits, word});
    }
    return are_few;
}

inline bool Components::has_seeds() {
    while (!seed_words_.empty() && (seed_words_.back().bits & left_[seed_words_.back().word]) == 0)
        seed_words_.pop_back();
    return !seed_words_.empty();
}

// Takes the neighbours of the next vertices in the queue from `left_`. True if `other` has one.
template <bool is_alone> inline bool Components::advance(Walk& walk, const Walk& other) {
    uint64_t *const left = left_.data(), *const reached = walk.reached.data(), met = 0, work = 0;
    const uint64_t* const taken = other.reached.data();
    Links::Link* end = &walk.queue[walk.end];
    const Links::Link found = walk.queue[walk.next++];
    for (uint64_t rest = found.bits; rest != 0; rest &= rest - 1) {
        const View<Links::Link> links = neighbours_[64 * found.word + lowest(rest)];
        work += 3 + links.size();
        for (const Links::Link& link : links) {
            const uint64_t fresh = left[link.word] & link.bits;
            left[link.word] ^= fresh;
            reached[link.word] |= fresh;
            if (!is_alone) met |= taken[link.word] & link.bits;
            *end = {fresh, link.word};  // written in any case, to spare a branch
            end += fresh != 0;
        }
    }
    walk.end = static_cast<size_t>(end - walk.queue.data());
    walk.work += work;
    work_ += work;
    return met != 0;
}

// The queue's first `next` entries need no more work, and their order does not matter.
inline void Components::join(Walk& walk, Walk& into) {
    for (size_t at = 0; at < walk.end; ++at) {
        const Links::Link link = into.queue[into.end++] = walk.queue[at];
        into.reached[link.word] |= std::exchange(walk.reached[link.word], 0);
        if (at < walk.next) std::swap(into.queue[into.next++], into.queue[into.end - 1]);
    }
    work_ += 2 * walk.end;
    into.work += walk.work;
    walk.next = walk.end = walk.work = 0;
}

inline void Components::push_slice(uint32_t word, uint64_t members) {
    if (members != 0) stack_.push_back({members, shortened_[word] & members, word});
}

// Sorts out the slices from `first` on, which are connected.
inline void Components::close_component(size_t first, std::vector<Var>& free,
                                        std::vector<Component>& found) {
    const auto has_variables = [&](size_t at) {
        return at < stack_.size() && stack_[at].word < first_clause_ / 64;
    };
    if (!has_variables(first)) return stack_.resize(first);  // a group whose members are all false
    const Slice head = stack_[first];
    const bool is_alone = (head.members & (head.members - 1)) == 0 && !has_variables(first + 1);
    // Only a table can still constrain a lone variable, by having it in two columns.
    if (is_alone && stack_.back().word < first_table_ / 64) {
        free.push_back(64 * head.word + lowest(head.members));
        return stack_.resize(first);
    }
    uint32_t vertices = 0;
    for (size_t own = first; own < stack_.size(); ++own) vertices += ones(stack_[own].members);
    found.push_back({first, stack_.size(), vertices});
}

// What the walk has reached is a whole component.
inline void Components::finish(Walk& walk, std::vector<Var>& free, std::vector<Component>& found) {
    Links::Link *const begin = walk.queue.data(), *const end = begin + walk.end;
    walk.next = walk.end = walk.work = 0;
    work_ += 8;
    if (end == begin + 1 && begin->word < first_clause_ / 64) {  // as most are: just the seed
        walk.reached[begin->word] = 0;
        return free.push_back(64 * begin->word + lowest(begin->bits));
    }
    // Each word once, with all of its bits.
    Links::Link* last = begin;
    for (const Links::Link* link = begin; link != end; ++link) {
        *last = {std::exchange(walk.reached[link->word], 0), link->word};
        last += last->bits != 0;
    }
    std::sort(begin, last,
              [](const Links::Link& a, const Links::Link& b) { return a.word < b.word; });
    const size_t first = stack_.size();
    for (const Links::Link* link = begin; link != last; ++link) push_slice(link->word, link->bits);
    close_component(first, free, found);
}

// A decision seldom cuts more than small pieces off a large component, so that is never walked
// whole (Even and Shiloach, 1981). Walks start from the seeds. Two run at a time, and the one that
// has done less goes on, until they meet and join, or one ends and is a component.
// Invariant: each component that is not yet found has a seed in `left_`, or holds a walk. So once
// there is no seed and just one walk, all that remains is one component.
void Components::split(const Component& parent, std::vector<Lit>& assigned, std::vector<Var>& free,
                       std::vector<Component>& found) {
    load(parent);
    drop_settled(parent, assigned);
    work_ += 4 * (parent.last - parent.first);
    const uint64_t head_start = find_seeds(parent, assigned.size()) ? short_walk : UINT64_MAX;
    Walk *main = &walks_[0], *side = &walks_[1];
    auto next_seed = [&, next = size_t{0}](Walk& walk) mutable {
        uint64_t bits;
        while ((bits = seed_words_[next].bits & left_[seed_words_[next].word]) == 0) ++next;
        const uint32_t word = seed_words_[next].word;
        left_[word] ^= walk.reached[word] = bits & -bits;
        walk.queue[walk.end++] = {bits & -bits, word};
    };
    while (side->end > 0 || has_seeds()) {
        if (main->end == 0)
            next_seed(*main);
        else if (side->end == 0 && main->work > head_start)
            next_seed(*side);
        if (side->end == 0) {
            if (!has_seeds()) break;
            advance<true>(*main, *side);
        } else if (side->work < main->work ? advance<false>(*side, *main)
                                           : advance<false>(*main, *side)) {
            join(*side, *main);
        }
        for (Walk* each : {side, main})
            if (each->end > 0 && each->next == each->end) finish(*each, free, found);
        if (main->end == 0) std::swap(main, side);
    }
    const size_t first = stack_.size();
    for (size_t at = parent.first; at < parent.last; ++at) {
        const uint32_t word = stack_[at].word;
        push_slice(word, std::exchange(main->reached[word], 0) | std::exchange(left_[word], 0));
    }
    main->next = main->end = main->work = 0;
    close_component(first, free, found);
}

void Components::focus(const Component& component) {
    load(component);
    work_ += component.last - component.first;
}

void Components::unfocus(const Component& component) {
    for (size_t at = component.first; at < component.last; ++at) left_[stack_[at].word] = 0;
}

// Invariant: propagation is complete and free of conflict, and each open variable of an unsatisfied
// constraint is in that constraint's component. So what is left of a constraint is its part on the
// component's variables, and the key need only add what the variables do not tell:
// - A binary clause is left exactly if both of its variables are. Had one been assigned, the clause
//   would be satisfied by now. It needs no mention.
// - A longer clause that has lost no literal is left exactly if all of its variables are. One that
//   has lost some may be satisfied or not, with the same variables open, so it is named.
// - A group or a domain with an open member has no true one, which would have made the rest false.
//   So it binds just its open members, and needs no mention.
// - A sum is named with the degree that it still misses, however the rest was reached.
// - A table is named with its remainder, which also says which columns matter. The values that
//   those still have are among the component's variables.
// Learned clauses follow from the whole formula and are in no key; see TopDown::close_branch.
//
// The bytes can be read back in only one way, and the cache compares them all, not just a hash.
// A word of vertices is its distance from the last, its bits, then the state of each sum or table.
void Components::write_key(const Component& component, std::vector<uint8_t>& key) {
    constexpr size_t longest_number = 10;
    const bool has_states = first_linear_ < first_columns_.back();
    const size_t slices = component.last - component.first;
    key.resize(2 * longest_number * (slices + has_states * size_t{component.vertices}));
    uint8_t* out = key.data();
    const auto put = [&](uint64_t number) {
        for (; number >= 128; number >>= 7) *out++ = static_cast<uint8_t>(number | 128);
        *out++ = static_cast<uint8_t>(number);
    };
    uint32_t previous = 0;
    for (size_t at = component.first; at < component.last; ++at) {
        const auto [members, shortened, word] = stack_[at];
        const uint32_t vertex = 64 * word;
        if (vertex >= first_columns_[0]) break;
        const bool has_state = vertex >= first_linear_;
        const uint64_t named = vertex < first_clause_ || has_state ? members
                               : vertex < first_group_             ? shortened
                                                                   : 0;
        if (named == 0) continue;
        put(word - std::exchange(previous, word));
        std::memcpy(out, &named, sizeof named);
        out += sizeof named;
        for (uint64_t rest = has_state ? named : 0; rest != 0; rest &= rest - 1) {
            if (const uint32_t own = vertex + lowest(rest); own >= first_table_) {
                put(propagator_.tables().remainder(own - first_table_));
            } else {
                const Weight missing = missing_degree(own - first_linear_);
                // The lowest bit says whether a second number follows.
                const auto high = static_cast<uint64_t>(missing >> 63);
                put(static_cast<uint64_t>(missing) << 1 | (high != 0));
                if (high != 0) put(high);
            }
        }
    }
    key.resize(static_cast<size_t>(out - key.data()));
    work_ += 16 + key.size() / 4;
}

}  // namespace fairdraw::compile
