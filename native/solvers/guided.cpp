#include "solvers/guided.hpp"

#include <map>
#include <numeric>
#include <utility>

namespace fairdraw::solvers {
namespace {

constexpr unsigned first_rounds = 10, later_rounds = 1;
constexpr size_t longest_no_good = 64;

}  // namespace

Guided::Guided(JoinGraph graph, Rows variables, std::vector<bool> due, bool iterates,
               const Formula& formula, SplitMix& random, Control& control)
    : beliefs_(std::move(graph), control),
      variables_(std::move(variables)),
      due_(std::move(due)),
      iterates_(iterates),
      reruns_(std::count(due_.begin(), due_.end(), true) != 0),
      random_(random),
      meanings_(2 * size_t{formula.variables()}),
      values_(variables_.size()) {
    const std::vector<uint32_t>& sizes = beliefs_.graph().sizes;
    require(sizes.size() == values_.size() && sizes.size() == due_.size(),
            "the arrays do not match");
    for (uint32_t variable = variables_.size(); variable-- > 0;) {
        const Span lits = variables_[variable];
        require(lits.empty() || lits.size() == sizes[variable], "the arrays do not match");
        for (uint32_t value = 0; value < lits.size(); ++value)
            meanings_[lits[value]] = {variable, value};
    }
}

void Guided::gather_evidence(const Propagator& propagator, uint32_t drawn) {
    evidence_.truncate(0);
    for (uint32_t variable = 0; variable < variables_.size(); ++variable) {
        const Span lits = variables_[variable];
        const Range all{0, beliefs_.graph().sizes[variable]};
        for (uint32_t value :
             variable < drawn ? Range{values_[variable], values_[variable] + 1} : all)
            if (lits.empty() || !propagator.is_false(lits[value])) evidence_.items.push_back(value);
        evidence_.close_row();
    }
}

void Guided::restart(const Propagator& propagator) {
    if (rerun_depth_) beliefs_.restore();
    rerun_depth_.reset();
    is_due_ = false;
    next_.reset(0);
    // New no-goods are taken up ever more rarely, so that they never cost more than the search.
    if (++restarts_ < next_refresh_ || !std::exchange(has_news_, false)) return;
    next_refresh_ = 2 * restarts_;
    gather_evidence(propagator, 0);
    beliefs_.propagate(evidence_, 0, iterates_ ? first_rounds : 0);
    beliefs_.save();
}

Lit Guided::decide(const Propagator& propagator, size_t depth) {
    if (rerun_depth_ && *rerun_depth_ >= depth) {  // its evidence has been taken back
        beliefs_.restore();
        rerun_depth_.reset();
        is_due_ = reruns_;
    }
    for (uint32_t& next = next_.at(depth); next < variables_.size();) {
        const uint32_t variable = next++;
        const Span lits = variables_[variable];
        is_due_ = is_due_ || due_[variable];
        const Lit* given = std::find_if(lits.begin(), lits.end(),
                                        [&](Lit lit) { return propagator.is_true(lit); });
        if (given != lits.end()) {
            values_[variable] = static_cast<uint32_t>(given - lits.begin());
            continue;
        }
        if (std::exchange(is_due_, false)) {
            gather_evidence(propagator, variable);
            beliefs_.propagate(evidence_, variable, later_rounds);
            rerun_depth_ = depth;
        }
        values_[variable] = draw(propagator, variable);
        if (!lits.empty()) return lits[values_[variable]];
    }
    return leave;
}

// Where the graph sees no way on, any open value will do: the solver finds out why it fails.
uint32_t Guided::draw(const Propagator& propagator, uint32_t variable) {
    const Span lits = variables_[variable];
    const auto open_evenly = [&] {
        odds_.assign(beliefs_.graph().sizes[variable], 1);
        for (size_t value = 0; value < lits.size(); ++value)
            if (propagator.is_false(lits[value])) odds_[value] = 0;
    };
    open_evenly();
    beliefs_.odds(variable, values_, odds_);
    if (*std::max_element(odds_.begin(), odds_.end()) == 0) open_evenly();
    std::partial_sum(odds_.begin(), odds_.end(), odds_.begin());
    const double point = random_.fraction() * odds_.back();
    return static_cast<uint32_t>(std::lower_bound(odds_.begin(), odds_.end(), point) -
                                 odds_.begin());
}

void Guided::learned(Span clause) {
    if (clause.size() > longest_no_good) return;
    std::map<uint32_t, std::vector<bool>> satisfying;  // by variable, then by value
    for (Lit lit : clause) {
        const bool is_value = meanings_[lit].variable != none;
        const Meaning meaning = meanings_[is_value ? lit : negation(lit)];
        if (meaning.variable == none) return;
        std::vector<bool>& values = satisfying[meaning.variable];
        values.resize(variables_[meaning.variable].size());
        for (size_t value = 0; value < values.size(); ++value)
            if ((value == meaning.value) == is_value) values[value] = true;
    }
    std::vector<uint32_t> scope;
    Evidence banned;
    for (const auto& [variable, values] : satisfying) {
        scope.push_back(variable);
        for (uint32_t value = 0; value < values.size(); ++value)
            if (!values[value]) banned.items.push_back(value);
        banned.close_row();
    }
    has_news_ = beliefs_.forbid(scope, banned) || has_news_;
}

std::vector<std::vector<double>> Guided::marginals(const Propagator& propagator) {
    next_refresh_ = 0;
    restart(propagator);
    gather_evidence(propagator, 0);
    return beliefs_.marginals(evidence_);
}

}  // namespace fairdraw::solvers
