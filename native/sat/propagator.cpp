// Invariants, between any two calls:
// 1. Levels ascend along the trail, and a literal stands after the literals that forced it.
// 2. Every constraint has seen the literals before `propagated_`, or is queued to see them. After a
//    conflict the last of these may be half seen, which is why the caller must backtrack.
// 3. The slack of a sum is the weight of its terms that those literals leave possible, less its
//    degree.
// Levels are opened only when nothing is left to propagate. Backtracking therefore returns to such
// a state, and has only values, slacks and tables to restore.
#include "sat/propagator.hpp"

#include <algorithm>
#include <utility>

namespace fairdraw::sat {

Propagator::Propagator(const Formula& formula, bool with_ladders)
    : values_(2 * size_t{formula.variables()}),
      origins_(formula.variables()),
      implications_(values_.size()),
      watches_(values_.size()),
      groups_(formula.groups),
      linears_(formula.linears),
      shares_(linears_.empty() ? 0 : values_.size()),
      ladders_(linears_.size()),
      tables_(formula),
      marks_(formula.variables(), unmarked),
      consistent_(!formula.contradictory) {
    trail_.reserve(formula.variables());
    handles_.reserve(formula.clauses.size());
    // Exactly one is at most one, a group, and at least one, a clause.
    for (uint32_t index = 0; index < formula.domains.size(); ++index) {
        groups_.add(formula.domains[index]);
        attach(formula.domains[index], 0);
    }
    groups_of_ = groups_.inverted(values_.size());
    for (uint32_t index = 0; index < linears_.size(); ++index) {
        slacks_.push_back(-linears_[index].degree);
        for (const Term& term : linears_[index].terms) {
            slacks_.back() += term.weight;
            shares_[term.lit].push_back({index, term.weight});
        }
    }
    for (uint32_t index = 0; index < formula.clauses.size(); ++index) {
        const Span clause = formula.clauses[index];
        handles_.push_back(attach(clause, 0));
        if (clause.size() > 1 || is_true(clause[0])) continue;
        if (is_false(clause[0]))
            consistent_ = false;
        else
            assign(clause[0]);
    }
    if (with_ladders) find_ladders(formula.digit_info);
    if (consistent_) propagate();
}

// A binary clause is two implications, which are read without a visit to the arena. A unit is not
// stored: the caller assigns it. Neither has an offset.
uint32_t Propagator::attach(Span lits, uint32_t glue) {
    if (lits.size() == 2) {
        implications_.push(negation(lits[0]), lits[1]);
        implications_.push(negation(lits[1]), lits[0]);
    }
    if (lits.size() <= 2) return none;
    if (arena_.size() + lits.size() + header >= none) throw std::bad_alloc();
    const auto offset = static_cast<uint32_t>(arena_.size());
    arena_.push_back(static_cast<uint32_t>(lits.size()));
    arena_.push_back(glue);
    arena_.insert(arena_.end(), lits.begin(), lits.end());
    watch(offset);
    return offset;
}

void Propagator::watch(uint32_t offset) {
    const Lit* lits = &arena_[offset + header];
    watches_.push(lits[0], {offset, lits[1]});
    watches_.push(lits[1], {offset, lits[0]});
}

uint32_t Propagator::add_clause(Span lits) {
    // Watches go to the front, so true and open literals must.
    learned_.assign(lits.begin(), lits.end());
    size_t usable = 0;
    for (Lit& lit : learned_)
        if (!is_false(lit)) std::swap(lit, learned_[usable++]);
    const uint32_t handle = attach(learned_, 0);
    if (usable == 0) consistent_ = false;
    if (usable == 1) assume(learned_[0]);
    return handle;
}

void Propagator::remove_clause(Span lits, uint32_t handle) {
    const auto erase_one = [&](auto& list, auto matches) {
        work_ += list.size / 8;
        *std::find_if(list.begin(), list.end(), matches) = list.items[list.size - 1];
        --list.size;
    };
    for (uint32_t side = 0; side < 2; ++side) {
        if (lits.size() == 2)
            erase_one(implications_[negation(lits[side])],
                      [&](Lit lit) { return lit == lits[1 - side]; });
        else if (lits.size() > 2)
            erase_one(watches_[arena_[handle + header + side]],
                      [&](const Watch& watch) { return watch.offset == handle; });
    }
}

bool Propagator::assume(Lit lit) {
    if (is_false(lit)) {
        if (level() == 0) consistent_ = false;
        return false;
    }
    if (!is_true(lit)) assign(lit);
    return propagate();
}

inline bool Propagator::force(Lit lit, Lit because_false) {
    if (is_true(lit)) return true;
    if (is_false(lit)) {
        conflict_ = {Reason::binary, because_false};
        conflict_lit_ = lit;
        return false;
    }
    assign(lit, {Reason::binary, because_false});
    return true;
}

bool Propagator::propagate() {
    // Sums come first: backtracking restores the slacks of every literal before `propagated_`, so
    // no conflict elsewhere may keep this one's from being taken.
    const auto propagate_one = [&](Lit lit) {
        const Lit falsified = negation(lit);
        if (!shares_.empty() && !propagate_linears(falsified)) return false;
        if (!tables_.empty()) {
            const Reason reason = origins_[var_of(lit)].reason;
            tables_.note_false(falsified, reason.kind == Reason::table ? reason.index : none);
        }
        work_ += 4 + implications_[lit].size;
        for (Lit implied : implications_[lit])
            if (!force(implied, falsified)) return false;
        for (uint32_t group : groups_of_[lit]) {
            work_ += groups_[group].size();
            for (Lit rival : groups_[group])
                if (rival != lit && !force(negation(rival), falsified)) return false;
        }
        return propagate_clauses(falsified);
    };
    // Ladders and tables cost the most, so they wait until all else has had its say.
    for (bool holds = true; holds;) {
        if (propagated_ < trail_.size())
            holds = propagate_one(trail_[propagated_++]);
        else if (!ladder_queue_.empty())
            propagate_ladders();
        else if (const uint32_t table = tables_.next(); table != none)
            holds = propagate_table(table);
        else
            return true;
    }
    if (level() == 0) consistent_ = false;
    return false;
}

bool Propagator::propagate_table(uint32_t table) {
    const Span lost = tables_.narrow(table, values(), level());
    conflict_ = {Reason::table, table};
    for (Lit lit : lost) {
        // If a variable is in two columns, the loss of one literal can make another true.
        if (is_true(lit)) return false;
        if (!is_false(lit)) assign(negation(lit), conflict_);
    }
    return tables_.remainder(table) != Diagrams::reject;
}

bool Propagator::propagate_linears(Lit falsified) {
    // Every slack first, since backtracking restores them all whether or not there is a conflict.
    for (const Share& share : shares_[falsified]) slacks_[share.linear] -= share.weight;
    for (const Share& share : shares_[falsified]) {
        const Weight slack = slacks_[share.linear];
        if (slack < 0) {
            conflict_ = {Reason::linear, share.linear};
            return false;
        }
        queue_ladders(share.linear);
        // The sum cannot do without a term that outweighs the slack. The heaviest come first, so
        // the first that it can spare ends the search.
        for (const Term& term : linears_[share.linear].terms) {
            ++work_;
            if (term.weight <= slack) break;
            if (is_open(var_of(term.lit))) assign(term.lit, {Reason::linear, share.linear});
        }
    }
    return true;
}

// A clause is watched by its first two literals. Invariant: if one of them is false and propagated,
// the clause has a true literal on the same level or an earlier one. That is enough, since a clause
// with two watches that are not false forces nothing, and backtracking cannot undo the true literal
// and keep the false one. A clause learned with no jump back may break this, and then only misses a
// propagation that the count does not need.
//
// A watch carries a blocker, another literal of its clause. While that is true the clause is not
// read, which saves most of the cache misses. The list is compacted in place, up to `kept`.
inline bool Propagator::propagate_clauses(Lit falsified) {
    Lists<Watch>::List& watches = watches_[falsified];
    const Truth* const values = values_.data();
    Watch *kept = watches.begin(), *next = kept;
    Watch* const end = watches.end();
    uint64_t work = watches.size;
    bool holds = true;
    while (next != end) {
        const Watch watch = *kept++ = *next++;
        if (values[watch.blocker] > 0) continue;
        Lit* const lits = &arena_[watch.offset + header];
        const Lit other = lits[0] ^ lits[1] ^ falsified;
        kept[-1].blocker = other;
        work += 4;
        if (values[other] > 0) continue;
        lits[0] = other;
        Lit *candidate = lits + 2, *const last = lits + arena_[watch.offset];
        while (candidate != last && values[*candidate] < 0) ++candidate;
        work += static_cast<uint64_t>(candidate - lits);
        if (candidate != last) {  // the watch moves to another list, so ours stays in place
            const Lit watched = lits[1] = std::exchange(*candidate, falsified);
            watches_.push(watched, {watch.offset, other});
            --kept;
            continue;
        }
        lits[1] = falsified;
        if (values[other] < 0) {
            conflict_ = {Reason::clause, watch.offset};
            holds = false;
            while (next != end) *kept++ = *next++;
        } else {
            assign(other, {Reason::clause, watch.offset});
        }
    }
    watches.size = static_cast<uint32_t>(kept - watches.begin());
    work_ += work;
    return holds;
}

void Propagator::backtrack(uint32_t to_level) {
    if (to_level >= level()) return;
    const size_t keep = level_starts_[to_level];
    if (!shares_.empty())
        for (size_t position = keep; position < propagated_; ++position)
            for (const Share& share : shares_[negation(trail_[position])])
                slacks_[share.linear] += share.weight;
    for (size_t position = keep; position < trail_.size(); ++position)
        values_[trail_[position]] = values_[negation(trail_[position])] = Truth{0};
    for (uint32_t linear : ladder_queue_) ladders_[linear].queued = false;
    ladder_queue_.clear();
    tables_.backtrack(to_level);
    trail_.resize(keep);
    propagated_ = std::min(propagated_, keep);
    level_starts_.resize(to_level);
}

}  // namespace fairdraw::sat
