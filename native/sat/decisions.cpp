#include "sat/decisions.hpp"

#include <cmath>

namespace fairdraw::sat {

std::vector<uint32_t> weighted_order(const std::vector<uint64_t>& weights, SplitMix& random) {
    const size_t count = weights.size();
    std::vector<uint64_t> sums(count);  // a binary tree from index 1, with the weights as leaves
    sums.insert(sums.end(), weights.begin(), weights.end());
    for (size_t node = count; node-- > 1;) sums[node] = sums[2 * node] + sums[2 * node + 1];
    std::vector<uint32_t> order;
    while (order.size() < count) {
        size_t node = 1;
        for (uint64_t point = random.up_to(sums[1] - 1); node < count;)
            if (node *= 2; point >= sums[node]) point -= sums[node++];
        order.push_back(static_cast<uint32_t>(node - count));
        for (; node > 0; node /= 2) sums[node] -= weights[order.back()];
    }
    return order;
}

RandomSearch::RandomSearch(const Rows& variables, SplitMix& random)
    : variables_(variables), random_(random), order_(numbers_below(variables.size())) {}

Lit RandomSearch::decide(const Propagator& propagator, size_t depth) {
    for (size_t& unpicked = unpicked_.at(depth); unpicked > 0;) {
        --unpicked;
        std::swap(order_[unpicked], order_[random_.up_to(unpicked)]);
        open_.clear();
        for (Lit lit : variables_[order_[unpicked]])
            if (propagator.is_open(var_of(lit))) open_.push_back(lit);
        if (!open_.empty()) return random_.pick(open_);
    }
    return leave;
}

void Preferences::restart(const Propagator& propagator) {
    next_.reset(0);
    if (rest_) rest_->restart(propagator);
}

Lit Preferences::decide(const Propagator& propagator, size_t depth) {
    for (size_t& next = next_.at(depth); next < lits.size(); ++next)
        if (propagator.is_open(var_of(lits[next]))) return lits[next];
    return rest_ ? rest_->decide(propagator, depth) : leave;
}

FrequencyDiff::FrequencyDiff(std::vector<Lit> features, std::vector<double> commonalities,
                             Strategy& rest, SplitMix& random)
    : Preferences(&rest),
      features_(std::move(features)),
      commonalities_(std::move(commonalities)),
      sightings_(features_.size()),
      random_(random) {}

// The weights stay as they are during a search, so all of its choices can be drawn ahead.
void FrequencyDiff::restart(const Propagator& propagator) {
    constexpr uint64_t whole = uint64_t{1} << 32;
    std::vector<uint64_t> weights;
    std::vector<Lit> choices;
    for (size_t at = 0; at < features_.size(); ++at) {
        if (!propagator.is_open(var_of(features_[at]))) continue;
        const double excess =
            solutions_ == 0 ? 0 : double(sightings_[at]) / double(solutions_) - commonalities_[at];
        const auto weight = static_cast<uint64_t>(std::abs(excess) * whole);
        const bool is_swapped = random_.up_to(2 * whole - 1) >= whole + weight;
        choices.push_back(features_[at] ^ ((excess > 0) != is_swapped));
        weights.push_back(weight + 1);  // so that the choice is uniform where all are 0
    }
    lits.clear();
    for (uint32_t at : weighted_order(weights, random_)) lits.push_back(choices[at]);
    Preferences::restart(propagator);
}

void FrequencyDiff::observe(const Solution& solution) {
    ++solutions_;
    for (size_t at = 0; at < features_.size(); ++at) sightings_[at] += has(solution, features_[at]);
}

}  // namespace fairdraw::sat
