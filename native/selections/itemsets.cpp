#include "selections/itemsets.hpp"

namespace fairdraw::selections {
namespace {

uint64_t common(const Bits& some, const Bits& others) {
    return count_common(some.data(), others.data(), some.size());
}

void intersect(Bits& some, const Bits& others) {
    for (size_t at = 0, words = some.size(); at < words; ++at) some[at] &= others[at];
}

}  // namespace

ClosedItemsets::ClosedItemsets(std::vector<Lit> items, std::vector<Bits> covers, Bits all,
                               uint64_t support)
    : items_(std::move(items)),
      covers_(std::move(covers)),
      all_(std::move(all)),
      support_(support) {
    require(items_.size() == covers_.size() && support > 0, "the arrays do not match");
}

uint64_t ClosedItemsets::find_cover(const Propagator& propagator) {
    cover_ = all_;
    for (size_t at = 0; at < items_.size(); ++at)
        if (propagator.is_true(items_[at])) intersect(cover_, covers_[at]);
    return common(cover_, cover_);
}

Filter::Status ClosedItemsets::prune(const Propagator& propagator, std::vector<Lit>& lost) {
    const uint64_t size = find_cover(propagator);
    if (size < support_) return Status::broken;
    for (size_t at = 0; at < items_.size(); ++at) {
        const Lit item = items_[at];
        if (propagator.is_true(item)) continue;
        const uint64_t left = common(cover_, covers_[at]);
        if (left == size) lost.push_back(negation(item));
        if (left < support_ && !propagator.is_false(item)) lost.push_back(item);
    }
    return Status::open;
}

Lit ClosedItemsets::oriented(const Propagator& propagator, SplitMix& random) {
    find_cover(propagator);
    Lit choice = none;
    double total = 0;
    for (size_t at = 0; at < items_.size(); ++at) {
        if (!propagator.is_open(var_of(items_[at]))) continue;
        Bits cover = cover_;
        intersect(cover, covers_[at]);
        const uint64_t size = common(cover, cover);
        double likeness = 0;
        for (const auto& [earlier, earlier_size] : history_) {
            const uint64_t both = common(cover, earlier);
            likeness = std::max(likeness, double(both) / double(size + earlier_size - both));
        }
        const double weight = 1 / (likeness + 1e-8);
        if (random.fraction() * (total += weight) <= weight) choice = items_[at];
    }
    return choice;
}

void ClosedItemsets::remember(const Propagator& propagator) {
    const uint64_t size = find_cover(propagator);
    history_.emplace_back(cover_, size);
}

}  // namespace fairdraw::selections
