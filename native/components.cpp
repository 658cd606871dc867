#include "components.hpp"

#include <algorithm>

namespace fairdraw {

Components::Components(const Formula& formula, const Propagator& propagator)
    : values_(propagator.values()),
      linears_(formula.linears),
      tables_(propagator.tables()),
      sets_(formula.variables()),
      occurrences_(formula.variables()),
      slots_(formula.variables()),
      members_(formula.variables() + 1) {
    lower_neighbours_ = Rows::grouped(formula.variables(), [&](auto add) {
        for (uint32_t index = 0; index < formula.clauses.size(); ++index)
            if (const Span clause = formula.clauses[index]; clause.size() == 2)
                add(var_of(clause[1]), var_of(clause[0]));
    });
    uint32_t seen = 0;
    std::vector<Lit> descending;
    formula.each_scope([&](Span scope) {
        if (seen++ < formula.clauses.size() && scope.size() <= 2) return;
        // High variables are decided first, so a scan meets a true literal soonest this way.
        descending.assign(scope.begin(), scope.end());
        std::sort(descending.rbegin(), descending.rend());
        scopes_.add(descending);
    });
    first_table_ = scopes_.size() - static_cast<uint32_t>(formula.tables.size());
    first_linear_ = first_table_ - static_cast<uint32_t>(linears_.size());
    first_domain_ = first_linear_ - formula.domains.size();
    first_group_ = first_domain_ - formula.groups.size();

    for (Var var = 0; var < formula.variables(); ++var) stack_.push_back(var);
    for (uint32_t constraint = 0; constraint < scopes_.size(); ++constraint)
        stack_.push_back(2 * constraint);
    top_ = stack_.size();
    whole_ = {0, formula.variables(), top_};
}

Weight Components::missing_degree(uint32_t constraint) const {
    const Linear& linear = linears_[constraint - first_linear_];
    Weight missing = linear.degree;
    for (const Term& term : linear.terms)
        if (values_[term.lit] > 0) missing -= term.weight;
    return missing;
}

inline void Components::join_binary_clauses(const Component& parent, std::vector<Lit>& assigned) {
    const int8_t* const values = values_;
    uint64_t work = 0;
    open_.clear();
    for (Var var : variables(parent)) {
        if (const int8_t value = values[positive(var)]) {
            assigned.push_back(positive(var) + (value < 0));
            continue;
        }
        open_.push_back(var);
        sets_.isolate(var);
        uint32_t occurrences = 0;
        work += 8 + lower_neighbours_[var].size();
        for (Var neighbour : lower_neighbours_[var]) {
            if (values[positive(neighbour)] != 0) continue;
            sets_.join(var, neighbour);
            ++occurrences_[neighbour];
            ++occurrences;
        }
        occurrences_[var] = occurrences;
    }
    work_ += work + variables(parent).size();
}

void Components::join_table(uint32_t constraint) {
    Var root = none;
    tables_.each_open_column(constraint - first_table_, [&](Span column) {
        work_ += 2 * column.size();
        for (Lit lit : column) {
            if (lit == never || values_[lit] != 0) continue;
            root = root == none ? sets_.find(var_of(lit)) : sets_.join(root, var_of(lit));
            ++occurrences_[var_of(lit)];
        }
    });
    if (root != none) survivors_.push_back({2 * constraint + 1, root});
}

inline void Components::join_constraints(const Component& parent) {
    const int8_t* const values = values_;
    Var* const members = members_.data();
    uint64_t work = 0;
    survivors_.clear();
    for (size_t position = parent.constraints; position < parent.end; ++position) {
        const uint32_t constraint = stack_[position] / 2;
        if (constraint >= first_table_) {
            join_table(constraint);
            continue;
        }
        const Span scope = scopes_[constraint];
        work += 2 + scope.size();
        const bool is_linear = constraint >= first_linear_;
        if (is_linear && missing_degree(constraint) <= 0) continue;
        // A true literal settles a clause, and a group too: its other members are false by now.
        size_t open = 0;
        for (Lit lit : scope) {
            const int8_t value = values[lit];
            if (value > 0 && !is_linear) {
                open = 0;
                break;
            }
            members[open] = var_of(lit);
            open += value == 0;
        }
        if (open < 2) continue;
        Var root = sets_.find(members[0]);
        ++occurrences_[members[0]];
        for (size_t index = 1; index < open; ++index) {
            root = sets_.join(root, members[index]);
            ++occurrences_[members[index]];
        }
        work += 2 * open;
        // The variables alone tell what is left of a group, or of an untouched clause.
        const bool named = is_linear || (constraint < first_group_ && open < scope.size());
        survivors_.push_back({2 * constraint + named, root});
    }
    work_ += work;
}

void Components::split(const Component& parent, std::vector<Lit>& assigned, std::vector<Var>& free,
                       std::vector<Component>& found) {
    join_binary_clauses(parent, assigned);
    join_constraints(parent);

    // Going down, each set's root comes first and opens the slot that its members share.
    tallies_.clear();
    for (size_t index = open_.size(); index-- > 0;) {
        const Var var = open_[index];
        if (occurrences_[var] == 0) continue;
        const Var root = sets_.find(var);
        if (root == var) {
            slots_[var] = static_cast<uint32_t>(tallies_.size());
            tallies_.push_back({0, 0});
        }
        ++tallies_[slots_[var] = slots_[root]].variables;
    }
    for (const Survivor& survivor : survivors_) ++tallies_[slots_[survivor.member]].constraints;

    for (Tally& tally : tallies_) {  // from here on, a tally holds where to write next
        const Component component{top_, top_ + tally.variables,
                                  top_ + tally.variables + tally.constraints};
        found.push_back(component);
        tally = {component.variables, component.constraints};
        top_ = component.end;
    }
    if (stack_.size() < top_) stack_.resize(top_);
    for (Var var : open_) {
        if (occurrences_[var] == 0)
            free.push_back(var);
        else
            stack_[tallies_[slots_[var]].variables++] = var;
    }
    for (const Survivor& survivor : survivors_)
        stack_[tallies_[slots_[survivor.member]].constraints++] = survivor.entry;
}

void Components::write_key(const Component& component, std::vector<uint8_t>& key) const {
    constexpr size_t longest_number = 13;
    key.resize(2 * longest_number * (component.end - component.variables + 1));
    uint8_t* out = key.data();
    const auto put = [&](uint64_t number) {
        for (; number >= 128; number >>= 7) *out++ = static_cast<uint8_t>(number | 128);
        *out++ = static_cast<uint8_t>(number);
    };
    // Variables go as runs, since the order gives neighbours consecutive numbers.
    const Span vars = variables(component);
    put(vars.size());
    Var previous = 0;
    for (size_t first = 0, last; first < vars.size(); first = last + 1) {
        for (last = first; last + 1 < vars.size() && vars[last + 1] == vars[last] + 1;) ++last;
        put(2 * uint64_t{vars[first] - previous} + (last > first));
        if (last > first) put(last - first);
        previous = vars[last];
    }
    previous = 0;
    for (size_t position = component.constraints; position < component.end; ++position) {
        if (stack_[position] % 2 == 0) continue;
        const uint32_t constraint = stack_[position] / 2;
        put(constraint - previous);
        previous = constraint;
        if (constraint >= first_table_) {
            put(tables_.remainder(constraint - first_table_));
        } else if (constraint >= first_linear_) {
            const Weight missing = missing_degree(constraint);
            const auto high = static_cast<uint64_t>(missing >> 63);
            put(static_cast<uint64_t>(missing) << 1 | (high != 0));
            if (high != 0) put(high);
        }
    }
    key.resize(static_cast<size_t>(out - key.data()));
}

}  // namespace fairdraw
