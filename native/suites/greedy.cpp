#include "suites/greedy.hpp"

namespace fairdraw::suites {
namespace {

// Goes through the items twice, mostly those with more missing first. It takes each that completes
// a missing combination, and the second time, each missing combination that is still possible.
class Greedy : public Strategy {
public:
    Greedy(const Items& items, const Combinations& wanted, Strategy& filler, SplitMix& random,
           Control& control)
        : items_(items),
          missing_(wanted, control),
          filler_(filler),
          random_(random),
          all_(items.all()),
          by_stem_(wanted.stems()),
          by_item_(items.size()),
          order_(numbers_below(items.size())) {
        items.each_stem(all_, [&](Stem stem) {
            tally(stem,
                  static_cast<int64_t>(count_common(missing_[stem], all_.data(), all_.size())));
        });
    }

    // Ranks the items, and returns a missing combination of the first.
    std::optional<Combination> plan() {
        if (items_.strength() == 1)
            for (Item item : order_) by_item_[item] = has(missing_[{0, 0}], item);
        const auto is_covered = [&](Item item) { return by_item_[item] == 0; };
        erase_if(order_, is_covered);
        // A strict order would take all on one side of many combinations, and so rule out the
        // other.
        const int64_t most = *std::max_element(by_item_.begin(), by_item_.end());
        std::vector<uint64_t> weights;
        for (Item item : order_) {
            const auto share = static_cast<uint64_t>(1 + 1000 * by_item_[item] / most);
            weights.push_back(share * share * share * share);
        }
        std::vector<Item> drawn = weighted_order(weights, random_);
        for (Item& each : drawn) each = order_[each];
        order_ = std::move(drawn);
        held_.assign(all_.size(), 0);
        return order_.empty() ? std::nullopt : unfinished(order_[0], all_);
    }

    const Combinations& missing() const { return missing_; }
    Span order() const { return order_; }

    void cover(const Bits& held) {
        items_.each_stem(held, [&](Stem stem) {
            if (by_stem_[missing_.index(stem)] == 0) return;
            tally(stem,
                  -static_cast<int64_t>(count_common(missing_[stem], held.data(), held.size())));
            subtract(missing_[stem], held.data(), held.size());
        });
    }

    void restart(const Propagator& propagator) override {
        held_.assign(all_.size(), 0);
        possible_ = all_;
        seen_.clear();
        places_.reset({0, 0});
        filler_.restart(propagator);
    }

    Lit decide(const Propagator& propagator, size_t depth) override {
        auto& [next, seen] = places_.at(depth);
        follow(propagator.trail(), seen);
        for (; next < order_.size(); ++next) {
            const Lit lit = items_.lit(order_[next]);
            if (!propagator.is_open(var_of(lit))) continue;
            const uint64_t with = gain(order_[next]);
            if (with > 0) return gain(items_.of(negation(lit))) > with ? negation(lit) : lit;
        }
        for (; next < 2 * order_.size(); ++next) {
            const Item item = order_[next - order_.size()];
            if (!has(possible_, item)) continue;
            if (const std::optional<Combination> found = unfinished(item, possible_))
                for (Item each : *found)
                    if (!has(held_, each)) return items_.lit(each);
        }
        return filler_.decide(propagator, depth);
    }

private:
    void tally(Stem stem, int64_t change) {
        by_stem_[missing_.index(stem)] += static_cast<uint32_t>(change);
        if (items_.strength() >= 2) by_item_[stem.second] += change;
        if (items_.strength() == 3) by_item_[stem.first] += change;
    }

    // Brings the sets of items up to date. The first `seen` literals of the trail are unchanged.
    void follow(const std::vector<Lit>& trail, size_t& seen) {
        const auto toggle = [&](Lit lit) {
            if (const Item item = items_.of(lit); item != none) held_[item / 64] ^= bit_of(item);
            if (const Item item = items_.of(negation(lit)); item != none)
                possible_[item / 64] ^= bit_of(item);
        };
        for (; seen_.size() > seen; seen_.pop_back()) toggle(seen_.back());
        for (; seen < trail.size(); ++seen) toggle(seen_.emplace_back(trail[seen]));
    }

    // How many missing combinations an open item would complete.
    uint64_t gain(Item item) {
        if (item == none || by_item_[item] == 0) return 0;
        if (items_.strength() == 1) return 1;
        uint64_t total = 0;
        insert(held_, item);
        items_.each_stem_with(item, held_, [&](Stem stem, Item least) {
            if (by_stem_[missing_.index(stem)] == 0) return;
            const size_t first = least / 64;
            total += count_common(missing_[stem] + first, &held_[first], held_.size() - first);
        });
        erase(held_, item);
        return total;
    }

    // A missing combination of `among` that has the item, and that is not yet held in full.
    std::optional<Combination> unfinished(Item item, const Bits& among) {
        if (items_.strength() == 1) return Combination{0, 0, item};
        std::optional<Combination> found;
        int64_t most = -1;
        items_.each_stem_with(item, among, [&](Stem stem, Item) {
            if (found || by_stem_[missing_.index(stem)] == 0) return;
            const uint64_t* const row = missing_[stem];
            const uint64_t whole = has(held_, stem.first) && has(held_, stem.second) ? ~0ull : 0;
            const auto word_at = [&](size_t at) {
                return row[at] & among[at] & ~(whole & held_[at]);
            };
            each_member(0, among.size(), word_at, [&](Item other) {
                if (by_item_[other] > most) most = by_item_[other], found = stem.with(other);
            });
        });
        return found;
    }

    const Items& items_;
    Combinations missing_;
    Strategy& filler_;
    SplitMix& random_;
    const Bits all_;
    std::vector<uint32_t> by_stem_;  // how many are missing
    std::vector<int64_t> by_item_;
    std::vector<Item> order_;
    Bits held_, possible_;
    std::vector<Lit> seen_;
    Undoable<std::pair<size_t, size_t>> places_;  // in the order, and on the trail
};

}  // namespace

bool cover_greedily(Oracle& oracle, const Items& items, const Combinations& wanted, size_t most,
                    Strategy& filler, SplitMix& random, std::vector<Solution>& rows,
                    Climber* climber) {
    Greedy greedy(items, wanted, filler, random, oracle.control());
    MemoryShare memory(oracle.control());
    while (const std::optional<Combination> first = greedy.plan()) {
        if (rows.size() == most) return false;
        if (!oracle.find(items.lits(*first), greedy))
            throw std::logic_error("a valid combination has no solution");
        rows.push_back(oracle.solution());
        if (climber) climber->improve(rows.back(), greedy.missing(), greedy.order());
        greedy.cover(items.in(rows.back()));
        memory.resize(rows.size() * bytes_of(rows.back()));
        oracle.control().progress = rows.size();
    }
    return true;
}

}  // namespace fairdraw::suites
