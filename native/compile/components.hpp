// Splits what is left of a formula under a partial assignment into independent components.
//
// Variables and constraints are the vertices of one graph. The order gives neighbours close
// numbers, so a set of vertices is a few words of bits, and a walk takes 64 edges at a time.
#pragma once

#include "sat/propagator.hpp"
#include "util/bits.hpp"

namespace fairdraw::compile {

// Open variables and the unsatisfied constraints among them, as a range of the Components' stack.
struct Component {
    size_t first, last;
    uint32_t vertices;
};

class Components {
public:
    Components(const Formula& formula, const Propagator& propagator);

    Component whole() const { return whole_; }

    // Sorts the variables of `parent` into `assigned` (as true literals), `free` and components,
    // which it appends to `found`. Those that are assigned must be so on the last level.
    // Propagation must be complete and free of conflict.
    void split(const Component& parent, std::vector<Lit>& assigned, std::vector<Var>& free,
               std::vector<Component>& found);
    // Components made after a call of mark() live until release() is called with its result.
    size_t mark() const { return stack_.size(); }
    void release(size_t mark) { stack_.resize(mark); }

    // Bytes that are equal for two components only if they are the same formula.
    void write_key(const Component& component, std::vector<uint8_t>& key);

    // Whether visit(variable) is true for some variable of the component, tried from the highest.
    template <class Visit> bool any_variable(const Component& component, Visit visit) const {
        for (size_t at = component.last; at-- > component.first;) {
            const Slice& slice = stack_[at];
            if (slice.word >= first_clause_ / 64) continue;
            for (uint64_t rest = slice.members; rest != 0; rest ^= bit_of(highest(rest)))
                if (visit(64 * slice.word + highest(rest))) return true;
        }
        return false;
    }

    // The next two functions speak of this component, until unfocus().
    void focus(const Component& component);
    // How many of its constraints hold `var`.
    uint32_t occurrences(Var var) const {
        uint32_t count = 0;
        for (const Links::Link& link : neighbours_[var])
            count += ones(left_[link.word] & link.bits);
        return count;
    }
    // Calls visit(literals) for each of its domains, whose literals are open or false.
    template <class Visit> void each_domain(const Component& component, Visit visit) const {
        if (formula_.domains.size() == 0) return;
        each_left(component, first_domain_, first_linear_,
                  [&](uint32_t domain) { visit(formula_.domains[domain]); });
    }
    void unfocus(const Component& component);

    uint64_t work() const { return work_; }
    size_t bytes() const { return bytes_of(stack_); }

private:
    // Rows of sets, each stored as its words that are not zero.
    class Links {
    public:
        struct Link {
            uint64_t bits;
            uint32_t word;
        };

        Links() = default;
        Links(const Rows& sets, size_t words);
        View<Link> operator[](size_t row) const {
            return {links_.data() + starts_[row], links_.data() + starts_[row + 1]};
        }

    private:
        std::vector<uint32_t> starts_;
        std::vector<Link> links_;
    };
    // One word of a component. A key need not name the clauses that are not `shortened`, nor any
    // group: the variables alone tell what is left of those.
    struct Slice {
        uint64_t members, shortened;
        uint32_t word;
    };

    // A breadth-first walk. It is under way if `end` is above 0.
    struct Walk {
        Bits reached;
        std::vector<Links::Link> queue;  // lists all that it has reached
        size_t next = 0, end = 0;
        uint64_t work = 0;
    };

    // Calls visit(vertex - first) for the vertices of one kind that are left.
    template <class Visit>
    void each_left(const Component& component, uint32_t first, uint32_t last, Visit visit) const {
        for (size_t at = component.first; at < component.last; ++at) {
            const uint32_t word = stack_[at].word;
            if (word < first / 64 || word >= last / 64) continue;
            for (uint64_t rest = left_[word]; rest != 0; rest &= rest - 1)
                visit(64 * word + lowest(rest) - first);
        }
    }
    void link_vertices();
    void load(const Component& component);
    void drop_settled(const Component& parent, std::vector<Lit>& assigned);
    bool find_seeds(const Component& parent, size_t assigned);
    bool has_seeds();
    template <bool is_alone> bool advance(Walk& walk, const Walk& other);
    void join(Walk& walk, Walk& into);
    void finish(Walk& walk, std::vector<Var>& free, std::vector<Component>& found);
    void close_component(size_t first, std::vector<Var>& free, std::vector<Component>& found);
    void push_slice(uint32_t word, uint64_t members);
    Weight missing_degree(uint32_t linear) const;

    const Formula& formula_;
    const Propagator& propagator_;
    // Each kind of vertex starts a new word. Variables come first, and a binary clause is an edge.
    // A table reaches its variables through its columns, since it may stop depending on some.
    uint32_t first_clause_, first_group_, first_domain_, first_linear_, first_table_;
    std::vector<uint32_t> first_columns_;  // by table; then the number of vertices
    Links neighbours_;                     // by vertex
    Links satisfied_;                      // by literal: the clauses, groups and domains with it

    std::vector<Slice> stack_;
    Component whole_;
    Bits left_, shortened_, seeds_;  // `left_` is empty between uses, as the walks are
    std::vector<Links::Link> seed_words_;
    Walk walks_[2];
    uint64_t work_ = 0;
};

}  // namespace fairdraw::compile
