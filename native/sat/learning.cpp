// The Propagator's conflict analysis and its store of learned clauses.
#include <algorithm>

#include "sat/propagator.hpp"

namespace fairdraw::sat {

// Whether visit() accepts each false literal that forced `implied` (`none` for a conflict).
// Sums and tables store no clause for what they force. All their literals that were false earlier
// on the trail serve as one: these include the ones that they had seen at the time.
template <class Visit> bool Propagator::all_causes(Reason reason, Lit implied, Visit visit) const {
    if (reason.kind == Reason::binary) return visit(reason.index);
    if (reason.kind == Reason::clause) {
        const Lit* lits = &arena_[reason.index + header];
        for (Lit lit : Span(lits, lits + arena_[reason.index]))
            if (lit != implied && !visit(lit)) return false;
        return true;
    }
    const uint32_t before = implied == none ? none : origins_[var_of(implied)].position;
    const auto was_false = [&](Lit lit) {
        return is_false(lit) && origins_[var_of(lit)].position < before;
    };
    bool accepted = true;
    if (reason.kind == Reason::linear) {
        for (const Term& term : linears_[reason.index].terms)
            if (was_false(term.lit) && !visit(term.lit)) return false;
    } else if (reason.kind == Reason::table) {
        tables_.each_column(reason.index, [&](Span column) {
            // A column's one true literal says as much as all of its false ones.
            bool is_decided = false;
            for (Lit lit : column) {
                if (lit == never || !was_false(negation(lit))) continue;
                is_decided = true;
                accepted = accepted && visit(negation(lit));
            }
            for (Lit lit : column)
                if (!is_decided && lit != never && was_false(lit))
                    accepted = accepted && visit(lit);
        });
    }
    return accepted;
}

// Whether the false literal `lit` follows from the other literals of the clause being learned.
bool Propagator::is_redundant(Lit lit, unsigned depth) {
    constexpr unsigned deepest = 24;
    const Reason reason = origins_[var_of(lit)].reason;
    if (reason.kind == Reason::given || depth > deepest) return false;
    return all_causes(reason, negation(lit), [&](Lit cause) {
        const Var var = var_of(cause);
        ++work_;
        if (origins_[var].level == 0) return true;
        if (marks_[var] == unmarked) {
            marks_[var] = is_redundant(cause, depth + 1) ? covered : needed;
            explored_.push_back(var);
        }
        return marks_[var] == covered;
    });
}

// Resolves the conflict with reasons, from the end of the trail backwards. Invariant: the clause so
// far follows from the formula and is false. Its literals of earlier levels are in `learned_`, and
// those of this level are marked, `unresolved` in number. When one is left, the clause forces its
// opposite. The decision itself is such a point, so the walk never leaves the level.
AssertingClause Propagator::learn() {
    learned_.assign(1, none);
    involved_.clear();
    explored_.clear();
    size_t unresolved = 0;
    const auto include = [&](Lit lit) {
        const Var var = var_of(lit);
        work_ += 2;
        if (marks_[var] != unmarked || origins_[var].level == 0) return true;
        marks_[var] = covered;
        involved_.push_back(var);
        if (origins_[var].level == level())
            ++unresolved;
        else
            learned_.push_back(lit);
        return true;
    };
    all_causes(conflict_, none, include);
    if (conflict_.kind == Reason::binary) include(conflict_lit_);
    for (size_t position = trail_.size(); learned_[0] == none;) {
        const Lit lit = trail_[--position];
        if (marks_[var_of(lit)] == unmarked) continue;
        if (--unresolved == 0)
            learned_[0] = negation(lit);
        else
            all_causes(origins_[var_of(lit)].reason, lit, include);
    }
    learned_.erase(std::remove_if(learned_.begin() + 1, learned_.end(),
                                  [&](Lit lit) { return is_redundant(lit, 0); }),
                   learned_.end());
    for (Var var : involved_) marks_[var] = unmarked;
    for (Var var : explored_) marks_[var] = unmarked;

    const auto origin = [&](Lit lit) -> const Origin& { return origins_[var_of(lit)]; };
    std::sort(learned_.begin() + 1, learned_.end(),
              [&](Lit a, Lit b) { return origin(a).position > origin(b).position; });
    uint32_t glue = 1;
    for (size_t index = 1; index < learned_.size(); ++index)
        glue += origin(learned_[index]).level != origin(learned_[index - 1]).level;
    const uint32_t offset = attach(learned_, glue);
    if (learned_.size() == 1) return {learned_[0], {}, 0};
    learned_count_ += offset != none;
    const Reason reason =
        offset == none ? Reason{Reason::binary, learned_[1]} : Reason{Reason::clause, offset};
    return {learned_[0], reason, origin(learned_[1]).level};
}

std::vector<Lit> Propagator::decisions_against(Lit lit) {
    std::vector<Lit> decisions, reached;
    const auto reach = [&](Lit cause) {
        if (marks_[var_of(cause)] == unmarked && origins_[var_of(cause)].level > 0) {
            marks_[var_of(cause)] = covered;
            reached.push_back(negation(cause));
        }
        return true;
    };
    reach(lit);
    for (size_t next = 0; next < reached.size(); ++next) {
        const Reason reason = origins_[var_of(reached[next])].reason;
        if (reason.kind == Reason::given)
            decisions.push_back(reached[next]);
        else
            all_causes(reason, reached[next], reach);
    }
    for (Lit each : reached) marks_[var_of(each)] = unmarked;
    return decisions;
}

bool Propagator::forget() {
    // With few variables, the same number of clauses makes each list of watches longer.
    const size_t step = std::clamp<size_t>(origins_.size(), 30, 300);
    if (learned_count_ < step * (40 + 3 * forgettings_) / 3) return false;
    ++forgettings_;
    const auto next = [&](uint32_t offset) { return offset + header + arena_[offset]; };
    std::vector<std::pair<uint32_t, uint32_t>> ranked;  // least glue first, then newest
    for (uint32_t offset = 0; offset < arena_.size(); offset = next(offset))
        if (arena_[offset + 1] != 0) ranked.emplace_back(arena_[offset + 1], ~offset);
    const auto median = ranked.begin() + static_cast<ptrdiff_t>(ranked.size() / 2);
    std::nth_element(ranked.begin(), median, ranked.end());

    watches_.clear_each();
    std::vector<uint32_t> kept;
    learned_count_ = 0;
    for (uint32_t offset = 0; offset < arena_.size(); offset = next(offset)) {
        const uint32_t glue = arena_[offset + 1];
        const Lit* watched = &arena_[offset + header];
        // A clause that is the reason for a literal stays, whatever its glue, at a new offset.
        const Lit forced = watched[is_true(watched[1])];
        Reason& reason = origins_[var_of(forced)].reason;
        if (is_true(forced) && reason.kind == Reason::clause && reason.index == offset)
            reason.index = static_cast<uint32_t>(kept.size());
        else if (std::make_pair(glue, ~offset) > *median)
            continue;
        learned_count_ += glue != 0;
        kept.insert(kept.end(), arena_.data() + offset, arena_.data() + next(offset));
    }
    arena_ = std::move(kept);
    for (uint32_t offset = 0; offset < arena_.size(); offset = next(offset)) watch(offset);
    work_ += arena_.size();
    return true;
}

}  // namespace fairdraw::sat
