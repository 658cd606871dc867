#include "envelope/blueprint.hpp"

#include <cmath>

namespace fairdraw::envelope {
namespace {

constexpr const char* misfit = "the parts of an envelope do not fit together";

uint32_t mask_within(Span scope, Span part) {
    uint32_t mask = 0;
    const Var* next = part.begin();
    for (uint32_t place = 0; place < scope.size() && next != part.end(); ++place) {
        if (scope[place] != *next) continue;
        mask |= 1u << place;
        ++next;
    }
    require(next == part.end(), misfit);
    return mask;
}

bool ascends_below(Span numbers, uint32_t limit) {
    return !numbers.empty() && numbers.end()[-1] < limit &&
           std::adjacent_find(numbers.begin(), numbers.end(), std::greater_equal<>()) ==
               numbers.end();
}

}  // namespace

Wiring::Wiring(const Blueprint& blueprint) {
    place_buckets(blueprint);
    place_links(blueprint);
    place_clauses(blueprint);
}

void Wiring::place_buckets(const Blueprint& blueprint) {
    const uint32_t count = blueprint.scopes.size();
    require(blueprint.parents.size() == count && blueprint.shares.size() == count &&
                blueprint.variables <= count,
            misfit);
    buckets_of.resize(blueprint.variables);
    Var current = blueprint.variables;
    for (uint32_t bucket = 0; bucket < count; ++bucket) {
        const Span scope = blueprint.scopes[bucket];
        const uint32_t parent = blueprint.parents[bucket];
        const float share = blueprint.shares[bucket];
        require(ascends_below(scope, blueprint.variables) && scope.size() <= widest_table &&
                    share >= 1e-9f && share <= 1,
                misfit);
        const Var var = scope.end()[-1];
        require(var == current || var + 1 == current, misfit);
        if (var != current) buckets_of[current = var].first = bucket;
        buckets_of[var].last = bucket + 1;
        uint32_t mask = 0;
        if (scope.size() > 1 || parent != none) {
            require(bucket < parent && parent < count, misfit);
            mask = mask_within(blueprint.scopes[parent], {scope.begin(), scope.end() - 1});
        }
        buckets.push_back({var, 1u << scope.size(), mask, entries});
        entries += buckets.back().size;
        largest = std::max<size_t>(largest, buckets.back().size);
    }
    require(current == 0, misfit);
    children = Rows::grouped(count, [&](auto add) {
        for (uint32_t bucket = 0; bucket < count; ++bucket)
            if (blueprint.parents[bucket] != none) add(blueprint.parents[bucket], bucket);
    });
}

void Wiring::place_links(const Blueprint& blueprint) {
    const uint32_t count = blueprint.separators.size();
    require(blueprint.takers.size() == count && blueprint.givers.size() == count, misfit);
    std::vector<Input> ends;  // two for each link
    size_t start = 0;
    for (uint32_t link = 0; link < count; ++link) {
        for (const float sign : {1.f, -1.f}) {
            const uint32_t bucket = (sign > 0 ? blueprint.takers : blueprint.givers)[link];
            require(bucket < buckets.size() && start < blueprint.shifts.size(), misfit);
            const uint32_t mask = mask_within(blueprint.scopes[bucket], blueprint.separators[link]);
            ends.push_back({static_cast<uint32_t>(start), mask, sign});
        }
        start += size_t{1} << blueprint.separators[link].size();
    }
    require(start == blueprint.shifts.size(), misfit);
    for (float shift : blueprint.shifts) require(std::isfinite(shift), misfit);
    const Rows by_bucket = Rows::grouped(buckets.size(), [&](auto add) {
        for (uint32_t link = 0; link < count; ++link) {
            add(blueprint.takers[link], 2 * link);
            add(blueprint.givers[link], 2 * link + 1);
        }
    });
    link_starts_ = by_bucket.starts;
    for (uint32_t end : by_bucket.items) links_.push_back(ends[end]);
}

// A clause goes into every bucket that covers it. That changes no product, and tightens the bound.
void Wiring::place_clauses(const Blueprint& blueprint) {
    const Rows& clauses = blueprint.clauses;
    for (uint32_t clause = 0; clause < clauses.size(); ++clause)
        require(ascends_below(clauses[clause], 2 * blueprint.variables), misfit);
    const Rows by_last = Rows::grouped(blueprint.variables, [&](auto add) {
        for (uint32_t clause = 0; clause < clauses.size(); ++clause)
            add(var_of(clauses[clause].end()[-1]), clause);
    });
    std::vector<uint32_t> bits(blueprint.variables);
    std::vector<bool> is_placed(clauses.size());
    for (uint32_t bucket = 0; bucket < buckets.size(); ++bucket) {
        const Span scope = blueprint.scopes[bucket];
        for (uint32_t place = 0; place < scope.size(); ++place) bits[scope[place]] = 1u << place;
        const auto is_covered = [&](Lit lit) { return bits[var_of(lit)] != 0; };
        for (Var var : scope) {
            for (uint32_t clause : by_last[var]) {
                const Span lits = clauses[clause];
                if (!std::all_of(lits.begin(), lits.end(), is_covered)) continue;
                Pattern pattern{0, 0};
                for (Lit lit : lits) {
                    require(!(pattern.mask & bits[var_of(lit)]), misfit);
                    pattern.mask |= bits[var_of(lit)];
                    if (lit & 1) pattern.values |= bits[var_of(lit)];
                }
                broken_.push_back(pattern);
                is_placed[clause] = true;
            }
        }
        broken_starts_.push_back(static_cast<uint32_t>(broken_.size()));
        for (Var var : scope) bits[var] = 0;
    }
    for (uint32_t clause = 0; clause < clauses.size(); ++clause)
        if (!is_placed[clause]) unheld.push_back(clause);
}

}  // namespace fairdraw::envelope
