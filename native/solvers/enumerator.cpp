#include "solvers/enumerator.hpp"

namespace fairdraw::solvers {

void append_values(const Propagator& propagator, const Rows& variables,
                   std::vector<uint32_t>& cells) {
    for (uint32_t at = 0; at < variables.size(); ++at) {
        cells.push_back(0);
        while (!propagator.is_true(variables[at][cells.back()])) ++cells.back();
    }
}

Enumerator::Enumerator(Oracle& oracle, const Rows& variables)
    : oracle_(oracle),
      variables_(variables),
      propagator_(oracle.formula()),
      memory_(oracle.control()),
      guide_(words_for(2 * size_t{oracle.formula().variables()})) {
    layers_.push_back({nullptr, {}, propagator_.consistent()});
    std::vector<uint32_t> order = numbers_below(variables.size());
    const auto significance = [&](uint32_t at) {
        return oracle.formula().digit_info[var_of(variables[at][0])].significance;
    };
    std::stable_sort(order.begin(), order.end(),
                     [&](uint32_t a, uint32_t b) { return significance(a) > significance(b); });
    for (uint32_t at : order) ordered_.add(variables[at]);
}

void Enumerator::post(std::unique_ptr<Filter> filter) {
    memory_.resize(filter_bytes_ += filter->bytes());
    std::vector<Filter*> open = layers_.back().open;
    open.push_back(filter.get());
    propagator_.open_level();
    const bool holds = consistent() && propagate(open, true);
    layers_.push_back({std::move(filter), std::move(open), holds});
}

void Enumerator::retract(size_t count) {
    for (; layers_.size() > count + 1; layers_.pop_back())
        filter_bytes_ -= layers_.back().filter->bytes();
    propagator_.backtrack(static_cast<uint32_t>(layers_.size() - 1));
}

void Enumerator::exclude(const std::vector<uint32_t>& indices) {
    retract(0);
    std::vector<Lit> clause;
    for (uint32_t at = 0; at < variables_.size(); ++at)
        clause.push_back(negation(variables_[at][indices[at]]));
    std::sort(clause.begin(), clause.end());
    clause.erase(std::unique(clause.begin(), clause.end()), clause.end());
    if (consistent()) propagator_.add_clause(clause);
    layers_[0].holds = propagator_.consistent();
    oracle_.add_clause(std::move(clause));
}

bool Enumerator::propagate(std::vector<Filter*>& filters, bool drops_settled) {
    if (!propagator_.propagate()) return false;
    // Goes round the filters until each has had a turn since the last change.
    for (size_t at = 0, quiet = 0; quiet < filters.size();) {
        at = (at == 0 ? filters.size() : at) - 1;
        lost_.clear();
        const Filter::Status status = filters[at]->prune(propagator_, lost_);
        if (status == Filter::Status::broken) return false;
        for (Lit lit : lost_) {
            if (propagator_.is_true(lit)) return false;
            if (!propagator_.is_false(lit)) propagator_.assign(negation(lit));
        }
        if (!propagator_.propagate()) return false;
        if (!lost_.empty())
            quiet = 0;
        else if (drops_settled && status == Filter::Status::settled)
            filters.erase(filters.begin() + static_cast<ptrdiff_t>(at));
        else
            ++quiet;
    }
    return true;
}

// A value of the variable that has the fewest left. No variable before `cursor` is open.
Lit Enumerator::choose(uint32_t& cursor) const {
    const Truth* values = propagator_.values();
    uint32_t best = none, fewest = none;
    for (uint32_t at = cursor; at < variables_.size() && fewest > 2; ++at) {
        uint32_t left = 0;
        for (Lit lit : ordered_[at]) left += values[lit] == 0;
        if (left == 0 && at == cursor) ++cursor;
        if (left != 0 && left < fewest) best = at, fewest = left;
    }
    Lit choice = none;
    for (Lit lit : best == none ? Span() : ordered_[best])
        if (values[lit] == 0 && (choice == none || has(guide_, lit))) choice = lit;
    return choice;
}

// Whether the formula alone has a solution with the values that stand at this level.
bool Enumerator::is_solvable(uint32_t level) {
    const std::vector<Lit>& trail = propagator_.trail();
    assumptions_.assign(trail.data(), propagator_.assigned_after(level).begin());
    Preferences any;
    if (!oracle_.find(assumptions_, any)) return false;
    guide_ = oracle_.solution();
    return true;
}

// The first level from `low` that has no solution, or else `high`.
uint32_t Enumerator::first_hopeless(uint32_t low, uint32_t high) {
    while (low < high) {
        const uint32_t middle = low + (high - low) / 2;
        if (is_solvable(middle))
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

uint64_t Enumerator::list(uint64_t limit, std::vector<uint32_t>* cells) {
    uint64_t count = 0;
    const auto found = [&] {
        if (cells) append_values(propagator_, variables_, *cells);
        if (++count % 1024 == 0 && cells) memory_.resize(filter_bytes_ + 3 * bytes_of(*cells));
        return count < limit;
    };
    if (limit > 0) explore(found);
    return count;
}

bool Enumerator::explore(const std::function<bool()>& found, const std::function<Lit()>& preference,
                         uint64_t steps) {
    if (!consistent()) return true;
    std::vector<Filter*>& filters = layers_.back().open;
    const uint64_t least_patience = oracle_.patience() / 256;
    const auto work = [&] { return propagator_.work() + oracle_.work(); };
    uint64_t patience = least_patience, waiting_since = work(), found_at = work();
    std::vector<Choice> path;
    uint32_t cursor = 0;
    propagator_.open_level();
    const uint32_t top = propagator_.level();
    bool holds = propagate(filters), is_done = false;
    for (uint64_t step = 1; step <= steps; ++step) {
        if (step % 64 == 0) oracle_.control().check();
        Lit lit = holds && preference ? preference() : none;
        // Once the filters' own variables have values, the oracle can judge a branch.
        if (holds && work() - found_at > least_patience / 8)
            for (size_t at = filters.size(); at-- > 0 && lit == none;)
                lit = filters[at]->open_literal(propagator_);
        if (holds && lit == none) lit = choose(cursor);
        if (lit != none) {
            path.push_back({lit, cursor});
            propagator_.open_level();
            propagator_.assign(lit);
            holds = propagate(filters);
            continue;
        }
        const bool is_whole = propagator_.trail().size() == oracle_.formula().variables();
        if (holds && (is_whole || is_solvable(propagator_.level()))) {
            if (!found()) break;
            waiting_since = found_at = work();
        } else if (work() - waiting_since > patience) {
            const uint32_t hopeless = first_hopeless(top, propagator_.level());
            // Where the filters are to blame, the oracle is asked less and less.
            patience = hopeless + 2 < propagator_.level() ? least_patience : 2 * patience + 1;
            path.resize(hopeless - top);
            waiting_since = work();
        }
        if ((is_done = path.empty())) break;
        const Choice last = path.back();
        path.pop_back();
        propagator_.backtrack(top + static_cast<uint32_t>(path.size()));
        propagator_.assign(negation(last.lit));
        cursor = last.cursor;
        holds = propagate(filters);
    }
    propagator_.backtrack(top - 1);
    return is_done;
}

}  // namespace fairdraw::solvers
