// Splits what is left of a formula under a partial assignment into independent components.
#pragma once

#include <algorithm>

#include "disjoint_sets.hpp"
#include "propagator.hpp"

namespace fairdraw {

// Open variables and the unsatisfied constraints among them, as ranges on the Components' stack.
// Both ranges ascend. Binary clauses are not listed: the variables alone tell which are left.
struct Component {
    size_t variables, constraints, end;
};

class Components {
public:
    Components(const Formula& formula, const Propagator& propagator);

    Component whole() const { return whole_; }
    Span variables(const Component& component) const {
        return {stack_.data() + component.variables, stack_.data() + component.constraints};
    }

    // Sorts the variables of `parent` into `assigned` (as true literals), `free` and components,
    // which it appends to `found`. Propagation must be complete and free of conflict.
    void split(const Component& parent, std::vector<Lit>& assigned, std::vector<Var>& free,
               std::vector<Component>& found);
    // Components made after a call of mark() live until release() is called with its result.
    size_t mark() const { return top_; }
    void release(size_t mark) { top_ = mark; }

    // Bytes that are equal for two components only if they are the same formula.
    void write_key(const Component& component, std::vector<uint8_t>& key) const;
    // How many unsatisfied constraints held `var` when it was last split off.
    uint32_t occurrences(Var var) const { return occurrences_[var]; }
    // Calls visit(literals) for each domain of `component`, whose literals are open or false.
    template <class Visit> void each_domain(const Component& component, Visit visit) const {
        const uint32_t *const last = stack_.data() + component.end,
                              *entry = stack_.data() + component.constraints;
        for (entry = std::lower_bound(entry, last, 2 * first_domain_);
             entry != last && *entry < 2 * first_linear_; ++entry)
            visit(scopes_[*entry / 2]);
    }
    uint64_t work() const { return work_; }
    size_t bytes() const { return bytes_of(stack_); }

private:
    // A listed constraint is twice its number, plus 1 if the key must name it.
    struct Survivor {
        uint32_t entry;
        Var member;
    };
    struct Tally {
        size_t variables, constraints;
    };

    void join_binary_clauses(const Component& parent, std::vector<Lit>& assigned);
    void join_constraints(const Component& parent);
    void join_table(uint32_t constraint);
    Weight missing_degree(uint32_t constraint) const;

    const int8_t* values_;
    const std::vector<Linear>& linears_;
    const TableStates& tables_;
    Rows lower_neighbours_;  // by binary clauses
    Rows scopes_;            // long clauses, then groups, domains, linears and tables
    uint32_t first_group_, first_domain_, first_linear_, first_table_;

    std::vector<uint32_t> stack_;
    size_t top_;
    Component whole_;
    DisjointSets sets_;
    std::vector<uint32_t> occurrences_, slots_;
    std::vector<Var> open_, members_;
    std::vector<Survivor> survivors_;
    std::vector<Tally> tallies_;
    uint64_t work_ = 0;
};

}  // namespace fairdraw
