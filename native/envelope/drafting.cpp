#include "envelope/drafting.hpp"

#include <map>

#include "envelope/buckets.hpp"

namespace fairdraw::envelope {
namespace {

constexpr size_t longest_whole = 6;     // of a clause or a group that gets no helpers
constexpr float rarely_broken = 1e-4f;  // such a clause is not worth its room in the buckets
constexpr uint32_t widest_separator = 4, partners_in_view = 30;

// Rewrites long clauses and groups as chains of OR gates, so that small buckets can hold them.
class Narrower {
public:
    Narrower(const Formula& formula, const std::vector<float>& odds, uint32_t width,
             Control& control)
        : variables(formula.variables()), group_of_(2 * size_t{variables}, none) {
        const size_t longest = std::min<size_t>(longest_whole, std::max(width, 3u));
        for (uint32_t index = 0; index < formula.groups.size(); ++index) {
            const Span group = formula.groups[index];
            if (group.size() <= longest) {
                add_pairs(group);
                continue;
            }
            for (Lit lit : group)
                if (group_of_[lit] == none) group_of_[lit] = groups_.size();
            groups_.add(group);
        }
        Rows long_clauses;
        for (uint32_t index = 0; index < formula.clauses.size(); ++index) {
            const Span clause = formula.clauses[index];
            if (clause.size() <= longest)
                held.clauses.add(clause);
            else
                (is_rarely_broken(clause, odds) ? checked : long_clauses).add(clause);
        }
        if (groups_.size() + long_clauses.size() == 0) return;
        rank_variables(control);
        for (uint32_t index = 0; index < groups_.size(); ++index) add_ladder(groups_[index]);
        for (uint32_t index = 0; index < long_clauses.size(); ++index)
            add_chain(long_clauses[index]);
    }

    Formula held;  // only its clauses are used
    Rows checked;
    Var variables;
    uint64_t work = 0;

private:
    // No literal counts for more than a half, since it may be likely only because of this clause.
    bool is_rarely_broken(Span clause, const std::vector<float>& odds) const {
        float chance = 1;
        for (Lit lit : clause) chance *= std::max(odds[negation(lit)], 0.5f);
        return chance < rarely_broken;
    }

    // In a walk of a rough elimination tree. A chain in that order crosses few branches.
    void rank_variables(Control& control) {
        const MiniBuckets rough = mini_buckets(held.clauses, variables, 8, true, control);
        work += rough.work;
        std::vector<Var> parents(variables, variables);
        for (size_t bucket = rough.parents.size(); bucket-- > 0;) {
            const uint32_t parent = rough.parents[bucket];
            parents[rough.summed[bucket]] = parent == none ? variables : rough.summed[parent];
        }
        std::vector<uint32_t> sizes(variables + size_t{1}, 1);
        for (Var var : rough.order) sizes[parents[var]] += sizes[var];
        ranks_.resize(variables + size_t{1}, variables);
        std::vector<uint32_t> ends = ranks_;  // of the ranks that are left for its children
        for (size_t at = variables; at-- > 0;) {
            const Var var = rough.order[at];
            ranks_[var] = ends[var] = ends[parents[var]] - 1;
            ends[parents[var]] -= sizes[var];
        }
    }

    std::vector<Lit> in_rank_order(Span scope) const {
        std::vector<Lit> lits = scope.copy();
        std::sort(lits.begin(), lits.end(),
                  [&](Lit a, Lit b) { return ranks_[var_of(a)] < ranks_[var_of(b)]; });
        return lits;
    }

    void add(std::vector<Lit> lits) { held.add_clause(lits); }

    void add_pairs(Span group) {
        for (const Lit* first = group.begin(); first != group.end(); ++first)
            for (Lit second : Span(first + 1, group.end()))
                add({negation(*first), negation(second)});
    }

    Lit either(Lit a, Lit b) {
        const auto [known, is_new] = gates_.try_emplace({a, b}, positive(variables));
        const Lit gate = known->second;
        if (!is_new) return gate;
        ++variables;
        add({negation(a), gate});
        add({negation(b), gate});
        add({a, b, negation(gate)});
        return gate;
    }

    void add_ladder(Span group) {
        const std::vector<Lit> lits = in_rank_order(group);
        Lit any = lits[0];
        for (size_t at = 1; at < lits.size(); ++at) {
            add({negation(any), negation(lits[at])});
            any = either(any, lits[at]);
        }
        tops_.push_back(any);
    }

    // The top of a ladder stands for a whole group.
    void add_chain(Span clause) {
        std::map<uint32_t, size_t> members;
        for (Lit lit : clause)
            if (group_of_[lit] != none) ++members[group_of_[lit]];
        const auto is_whole = [&](uint32_t group) {
            return group != none && members[group] == groups_[group].size();
        };
        std::vector<Lit> lits = in_rank_order(clause);
        erase_if(lits, [&](Lit lit) { return is_whole(group_of_[lit]); });
        for (const auto& [group, count] : members)
            if (is_whole(group)) lits.push_back(tops_[group]);
        if (lits.size() <= 3) return add(lits);
        Lit any = lits[0];
        for (size_t at = 1; at + 2 < lits.size(); ++at) any = either(any, lits[at]);
        add({any, lits.end()[-2], lits.back()});
    }

    Rows groups_;
    std::vector<uint32_t> group_of_, ranks_;
    std::vector<Lit> tops_;
    std::map<std::pair<Lit, Lit>, Lit> gates_;
};

// Links each later bucket of a variable to the earlier one with which it has most in common.
// `certainty` goes by variable. A separator that has to be cut keeps the least certain.
void link_buckets(Blueprint& blueprint, Range buckets, const std::vector<float>& certainty) {
    std::vector<Var> best, common;
    for (uint32_t taker = buckets.first + 1; taker < buckets.last; ++taker) {
        const Span own = blueprint.scopes[taker];
        uint32_t giver = none;
        best.clear();
        for (uint32_t other = buckets.first; other < taker; ++other) {
            const Span theirs = blueprint.scopes[other];
            common.clear();
            std::set_intersection(own.begin(), own.end(), theirs.begin(), theirs.end(),
                                  std::back_inserter(common));
            if (common.size() > best.size()) best = common, giver = other;
            if (taker - other > partners_in_view) other = taker - partners_in_view;
        }
        if (best.size() > widest_separator) {
            std::stable_sort(best.begin(), best.end() - 1,
                             [&](Var a, Var b) { return certainty[a] < certainty[b]; });
            best.erase(best.begin() + widest_separator - 1, best.end() - 1);
            std::sort(best.begin(), best.end());
        }
        blueprint.separators.add(best);
        blueprint.takers.push_back(taker);
        blueprint.givers.push_back(giver);
        blueprint.shifts.resize(blueprint.shifts.size() + (size_t{1} << best.size()));
    }
}

template <class Rename> void add_renamed(Rows& target, const Rows& source, Rename rename) {
    for (uint32_t row = 0; row < source.size(); ++row) {
        for (uint32_t item : source[row]) target.items.push_back(rename(item));
        std::sort(target.items.begin() + target.starts.back(), target.items.end());
        target.close_row();
    }
}

}  // namespace

Draft draft(const Formula& formula, const std::vector<float>& odds, uint32_t width,
            Control& control) {
    const Narrower narrow(formula, odds, width, control);
    MiniBuckets buckets =
        mini_buckets(narrow.held.clauses, narrow.variables, width, false, control);
    Draft result{{}, {buckets.order.rbegin(), buckets.order.rend()}, narrow.work + buckets.work};
    std::vector<Var> numbers(narrow.variables);
    std::vector<float> certainty;
    for (Var var = 0; var < narrow.variables; ++var) {
        Var& origin = result.origins[var];
        numbers[origin] = var;
        if (origin >= formula.variables()) origin = none;
        certainty.push_back(origin == none ? 0 : std::abs(odds[positive(origin)] - 0.5f));
    }

    Blueprint& blueprint = result.blueprint;
    blueprint.variables = narrow.variables;
    const auto renamed = [&](Lit lit) { return positive(numbers[var_of(lit)]) + (lit & 1); };
    add_renamed(blueprint.clauses, narrow.held.clauses, renamed);
    add_renamed(blueprint.clauses, narrow.checked, renamed);
    add_renamed(blueprint.scopes, buckets.scopes, [&](Var var) { return numbers[var]; });
    blueprint.parents = std::move(buckets.parents);
    blueprint.shares.assign(blueprint.parents.size(), 1);
    for (Range own{0, 0}; own.last < blueprint.scopes.size();) {
        own.first = own.last;
        while (own.last < blueprint.scopes.size() &&
               buckets.summed[own.last] == buckets.summed[own.first])
            ++own.last;
        link_buckets(blueprint, own, certainty);
    }
    return result;
}

}  // namespace fairdraw::envelope
