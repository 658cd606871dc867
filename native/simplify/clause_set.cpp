#include "simplify/clause_set.hpp"

#include <algorithm>

#include "util/bits.hpp"

namespace fairdraw::simplify {
namespace {

constexpr size_t longest_scan = 1000;  // of an occurrence list

uint64_t signature_of(Span lits) {
    uint64_t signature = 0;
    for (Lit lit : lits) signature |= bit_of(var_of(lit));
    return signature;
}

// `always` if `small` is a subset of `large`, and the literal of `large` that is opposite if it is
// one but for that. Otherwise `never`.
Lit compare(Span small, Span large) {
    Lit opposite = always;
    const Lit* next = large.begin();
    for (Lit lit : small) {
        while (next != large.end() && var_of(*next) < var_of(lit)) ++next;
        if (next == large.end() || var_of(*next) != var_of(lit)) return never;
        if (*next != lit && std::exchange(opposite, *next) != always) return never;
    }
    return opposite;
}

}  // namespace

ClauseSet::ClauseSet(const Rows& clauses, Var variables)
    : occurrences_(2 * size_t{variables}), changed_(variables, 1) {
    for (uint32_t index = 0; index < clauses.size(); ++index) store(clauses[index]);
}

uint32_t ClauseSet::store(Span lits) {
    const auto clause = static_cast<uint32_t>(clauses_.size());
    clauses_.push_back({signature_of(lits), lits_.size(), static_cast<uint32_t>(lits.size())});
    lits_.insert(lits_.end(), lits.begin(), lits.end());
    for (Lit lit : lits) {
        occurrences_[lit].push_back(clause);
        changed_[var_of(lit)] = 1;
    }
    work_ += 4 * lits.size();
    return clause;
}

const std::vector<uint32_t>& ClauseSet::with(Lit lit) {
    std::vector<uint32_t>& list = occurrences_[lit];
    work_ += list.size();
    const auto is_removed = [&](uint32_t clause) { return clauses_[clause].size == 0; };
    erase_if(list, is_removed);
    return list;
}

bool ClauseSet::subsumes(Span lits) {
    const auto is_rarer = [&](Lit a, Lit b) {
        return occurrences_[a].size() < occurrences_[b].size();
    };
    // Any subset but a unit has a literal besides the commonest.
    const Lit commonest = *std::max_element(lits.begin(), lits.end(), is_rarer);
    const uint64_t outside = ~signature_of(lits);
    for (Lit lit : lits) {
        if (lit == commonest || occurrences_[lit].size() > longest_scan) continue;
        work_ += occurrences_[lit].size();
        for (uint32_t clause : occurrences_[lit])
            if ((clauses_[clause].signature & outside) == 0 && clauses_[clause].size > 0 &&
                compare((*this)[clause], lits) == always)
                return true;
    }
    return false;
}

void ClauseSet::subsume_by(uint32_t clause, Rows& shortened) {
    const Span lits = (*this)[clause];
    const auto count = [&](Lit lit) {
        return occurrences_[lit].size() + occurrences_[negation(lit)].size();
    };
    const Lit rarest = *std::min_element(lits.begin(), lits.end(),
                                         [&](Lit a, Lit b) { return count(a) < count(b); });
    if (count(rarest) > longest_scan && lits.size() > 1) return;
    for (Lit side : {rarest, negation(rarest)}) {
        for (uint32_t other : with(side)) {
            if (other == clause || (clauses_[clause].signature & ~clauses_[other].signature) != 0)
                continue;
            const Lit opposite = compare(lits, (*this)[other]);
            // Two opposite units stay, for the propagator to find.
            if (opposite == never || (opposite != always && clauses_[other].size == 1)) continue;
            if (opposite != always) {
                for (Lit lit : (*this)[other])
                    if (lit != opposite) shortened.items.push_back(lit);
                shortened.close_row();
            }
            remove(other);
        }
    }
}

void ClauseSet::add(Span lits) {
    Rows pending;
    pending.add(lits);
    for (uint32_t next = 0; next < pending.size(); ++next)
        subsume_by(store(pending[next]), pending);
}

void ClauseSet::remove(uint32_t clause) {
    for (Lit lit : (*this)[clause]) changed_[var_of(lit)] = 1;
    clauses_[clause].size = 0;
}

Rows ClauseSet::rows() const {
    Rows result;
    for (uint32_t clause = 0; clause < clauses_.size(); ++clause)
        if (clauses_[clause].size > 0) result.add((*this)[clause]);
    return result;
}

}  // namespace fairdraw::simplify
