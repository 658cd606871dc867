#include "suites/needs.hpp"

namespace fairdraw::suites {
namespace {

// For each item but 0, the items that imply it. Of two that imply each other, only one is listed.
Rows stronger_items(Oracle& oracle, const Items& items, const uint64_t* possible) {
    Rows implied;
    for (Item item = 0; item < items.size(); ++item) {
        oracle.control().check();
        if (has(possible, item) && oracle.assume(std::vector{items.lit(item)}))
            for (Lit lit : oracle.propagator().assigned_after(0))
                if (items.of(lit) != none) implied.items.push_back(items.of(lit));
        implied.close_row();
    }
    return Rows::grouped(items.size(), [&](auto add) {
        for (Item item = 1; item < items.size(); ++item)
            for (Item other : implied[item])
                if (std::pair(implied[item].size(), item) > std::pair(implied[other].size(), other))
                    add(other, item);
    });
}

}  // namespace

void drop_implied(Oracle& oracle, const Items& items, const Combinations& valid,
                  Combinations& needed) {
    const Bits all = items.all();
    const uint64_t* const possible = valid[{0, 0}];
    const Rows stronger = stronger_items(oracle, items, possible);
    Bits varying(all.size());
    bool any_varies = false;
    oracle.assume({});  // an item that was no constant to the simplifier may have proved one since
    for (Item item = 1; item < items.size(); ++item) {
        if (has(possible, item) && !oracle.propagator().is_true(items.lit(item)))
            insert(varying, item), any_varies = true;
    }
    if (!any_varies) return;
    // First by the items of the stem, and then by the last item, which the other stems have seen
    // to.
    items.each_stem(all, [&](Stem stem) {
        oracle.control().check();
        uint64_t* const row = needed[stem];
        const auto drop_stronger = [&](Item weaker, Item kept) {
            for (Item item : stronger[weaker])
                subtract(row, valid[{std::min(item, kept), std::max(item, kept)}], all.size());
        };
        const bool is_weak = (items.strength() == 3 && !has(varying, stem.first)) ||
                             (items.strength() >= 2 && !has(varying, stem.second));
        for (size_t index = 0; index < all.size(); ++index)
            row[index] &= is_weak ? 0 : varying[index];
        if (is_weak) return;
        drop_stronger(stem.first, stem.second);
        drop_stronger(stem.second, stem.first);
    });
    items.each_stem(varying, [&](Stem stem) {
        oracle.control().check();
        uint64_t* const row = needed[stem];
        const auto word_at = [&](size_t index) { return row[index]; };
        each_member(0, all.size(), word_at, [&](Item item) {
            const Stem other{std::min(stem.first, item), std::max(stem.first, item)};
            if (items.strength() == 1 ? !stronger[item].empty() : !has(needed[other], stem.second))
                erase(row, item);
        });
    });
}

}  // namespace fairdraw::suites
