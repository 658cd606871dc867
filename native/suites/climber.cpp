#include "suites/climber.hpp"

#include <utility>

namespace fairdraw::suites {
namespace {

FAIRDRAW_VECTORISED uint64_t copies_in_common(const std::vector<Items::Run>& runs,
                                              const uint64_t* some, const Bits& others) {
    uint64_t total = 0;
    for (const auto [run, word, copies] : runs)
        total += uint64_t{copies} * ones(run & some[word] & others[word]);
    return total;
}

}  // namespace

Climber::Climber(Oracle& oracle, const Items& items, uint64_t work_per_row, SplitMix& random)
    : oracle_(oracle),
      items_(items),
      repair_(oracle.formula(), random),
      work_per_row_(work_per_row) {}

void Climber::improve(Solution& row, const Combinations& missing, Span order) {
    const uint64_t limit = work() + work_per_row_;
    std::vector<Lit> changes;
    held_ = items_.in(row);
    for (bool has_improved = true; std::exchange(has_improved, false);) {
        for (Item item : order) {
            if (work() >= limit) return;
            if (has(held_, item) ||
                !repair_.repair(oracle_, row, std::vector{items_.lit(item)}, changes))
                continue;
            const Bits before = held_;
            if (change(missing, changes) > 0)
                make_true(row, changes), has_improved = true;
            else
                held_ = before;
        }
    }
}

// Makes the literals true among the held items, and returns what that gains.
int64_t Climber::change(const Combinations& missing, Span lits) {
    int64_t gain = 0;
    for (Lit lit : lits)
        if (const Item item = items_.of(negation(lit)); item != none)
            gain -= worth(missing, item), erase(held_, item);
    for (Lit lit : lits)
        if (const Item item = items_.of(lit); item != none)
            insert(held_, item), gain += worth(missing, item);
    return gain;
}

// The user's missing combinations that the held items make with this one. The count is rough
// where an item repeats, and for triples it is doubled.
int64_t Climber::worth(const Combinations& missing, Item item) {
    if (items_.strength() == 1) return has(missing[{0, 0}], item) * int64_t{items_.copies(item)};
    uint64_t total = 0;
    items_.each_stem_with(item, held_, [&](Stem stem, Item other) {
        work_ += 4 + items_.runs().size() / 2;
        const uint64_t factor = items_.strength() == 3 ? items_.copies(other) : 1;
        total += factor * copies_in_common(items_.runs(), missing[stem], held_);
    });
    return static_cast<int64_t>(total * items_.copies(item));
}

}  // namespace fairdraw::suites
