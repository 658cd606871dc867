// Bounds on the integers of a linear sum. An integer enters a sum as a ladder of literals, "at
// least 3", "at least 2" and so on. No rung weighs much, but losing one loses all those above it.
#include <algorithm>

#include "sat/propagator.hpp"

namespace fairdraw::sat {

// Simplifying reorders the terms, so the ladders are found again from the binary clauses.
void Propagator::find_ladders(const std::vector<DigitInfo>& digit_info) {
    std::vector<uint32_t> places(linears_.empty() ? 0 : values_.size(), none), lower;
    std::vector<uint8_t> has_higher;
    for (uint32_t index = 0; index < linears_.size(); ++index) {
        const std::vector<Term>& terms = linears_[index].terms;
        lower.assign(terms.size(), none);
        has_higher.assign(terms.size(), false);
        for (uint32_t place = 0; place < terms.size(); ++place) places[terms[place].lit] = place;
        for (uint32_t place = 0; place < terms.size(); ++place) {
            const uint32_t family = digit_info[var_of(terms[place].lit)].family;
            if (family == none) continue;
            for (Lit lit : implications_[terms[place].lit]) {
                if (places[lit] == none || has_higher[places[lit]]) continue;
                if (digit_info[var_of(lit)].family != family) continue;
                has_higher[lower[place] = places[lit]] = true;
                break;
            }
        }
        Ladders& found = ladders_[index];
        for (uint32_t top = 0; top < terms.size(); ++top) {
            places[terms[top].lit] = none;
            if (has_higher[top] || lower[top] == none) continue;
            Weight height = 0;
            for (uint32_t rung = top; rung != none; rung = lower[rung])
                height += found.rungs.emplace_back(terms[rung]).weight;
            found.ends.push_back(static_cast<uint32_t>(found.rungs.size()));
            found.greatest_height = std::max(found.greatest_height, height);
        }
        queue_ladders(index);
    }
}

// Going down a ladder, `left` is the slack if this rung were false, and so all open ones above it.
// The first rung to make that negative must hold, and the binary clauses see to those below.
void Propagator::propagate_ladders() {
    const uint32_t linear = ladder_queue_.back();
    ladder_queue_.pop_back();
    Ladders& ladders = ladders_[linear];
    ladders.queued = false;
    uint32_t rung = 0;
    for (uint32_t end : ladders.ends) {
        for (Weight left = slacks_[linear]; rung < end; ++rung) {
            const Term& term = ladders.rungs[rung];
            ++work_;
            if (is_true(term.lit)) break;
            if (is_false(term.lit) || (left -= term.weight) >= 0) continue;
            assign(term.lit, {Reason::linear, linear});
            break;
        }
        rung = end;
    }
}

}  // namespace fairdraw::sat
