#include "suites/bound.hpp"

#include <cmath>

#include "suites/needs.hpp"

namespace fairdraw::suites {
namespace {

// Candidates for an exclusive set. One as large as the suite has a member that is each row's alone.
std::vector<Combination> hardest(const Items& items, const Combinations& needed,
                                 const Shrinker& shrinker, size_t most, SplitMix& random,
                                 Control& control) {
    Holders holders(items);
    for (const Solution& row : shrinker.best()) holders.add_row(items.in(row));
    using Ranked = std::tuple<uint32_t, uint64_t, Combination>;
    std::vector<std::vector<Ranked>> by_row(holders.rows());
    each_held_once(items, needed, holders, control, [&](Combination each, uint32_t row) {
        by_row[row].emplace_back(shrinker.weight(each), random.next(), each);
    });
    // Rows take turns, and one with little of its own has the likeliest candidates.
    std::stable_sort(by_row.begin(), by_row.end(),
                     [](const auto& a, const auto& b) { return a.size() > b.size(); });
    for (std::vector<Ranked>& own : by_row) std::sort(own.rbegin(), own.rend());
    std::vector<Combination> found;
    for (size_t turn = 0; !by_row.empty() && found.size() < most; ++turn) {
        while (!by_row.empty() && by_row.back().size() <= turn) by_row.pop_back();
        for (auto own = by_row.rbegin(); own != by_row.rend(); ++own)
            found.push_back(std::get<Combination>((*own)[turn]));
    }
    return found;
}

// Two combinations exclude each other if what they propagate does.
class Exclusions {
public:
    Exclusions(Oracle& oracle, const Items& items, const std::vector<Combination>& candidates)
        : memory_(oracle.control()),
          implying_(2 * size_t{oracle.formula().variables()}),
          friends_(candidates.size()) {
        const size_t words = words_for(candidates.size());
        memory_.resize((2 * implying_.size() + candidates.size()) * 8 * words);
        for (const Combination& candidate : candidates) {
            oracle.control().check();
            oracle.assume(items.lits(candidate));
            Bits& implied = implied_.emplace_back(words_for(implying_.size()));
            for (Lit lit : oracle.propagator().assigned_after(0)) {
                implying_[lit].resize(words);
                insert(implying_[lit], implied_.size() - 1);
                insert(implied, lit);
            }
        }
    }

    // The candidates that are not known to exclude this one, itself among them.
    const Bits& friends(uint32_t candidate) {
        Bits& found = friends_[candidate];
        if (!found.empty()) return found;
        found.assign(words_for(friends_.size()), UINT64_MAX);
        found.back() = 2 * bit_of(friends_.size() - 1) - 1;
        each_member(implied_[candidate], [&](Lit lit) {
            const Bits& foes = implying_[negation(lit)];
            subtract(found.data(), foes.data(), foes.size());
            work += foes.size() / 4;
        });
        return found;
    }

    uint64_t work = 0;

private:
    MemoryShare memory_;
    std::vector<Bits> implied_, implying_, friends_;
};

// Local search for a large clique: it adds a candidate where it can, else swaps one for one, and
// now and then forces one in.
class Clique {
public:
    Clique(Exclusions& exclusions, size_t candidates, SplitMix& random)
        : exclusions_(exclusions),
          random_(random),
          clashes_(candidates),
          members_(words_for(candidates)),
          banned_until_(candidates) {}

    size_t size() const { return size_; }
    const Bits& members() const { return members_; }

    void step() {
        ++steps_;
        uint32_t addition = none;
        swaps_.clear();
        for (uint32_t at = 0; at < clashes_.size() && addition == none; ++at) {
            ++exclusions_.work;
            if (clashes_[at] > 1 || has(members_, at) || banned_until_[at] > steps_) continue;
            if (clashes_[at] == 0)
                addition = at;
            else
                swaps_.push_back(at);
        }
        if (addition != none) return toggle(addition, 1);
        const bool is_forced = swaps_.empty() || random_.up_to(200) == 0;
        const auto entering = is_forced ? static_cast<uint32_t>(random_.up_to(clashes_.size() - 1))
                                        : random_.pick(swaps_);
        const Bits& friends = exclusions_.friends(entering);
        const auto word_at = [&](size_t index) { return members_[index] & friends[index]; };
        each_member(0, members_.size(), word_at, [&](uint32_t leaving) {
            toggle(leaving, -1);
            banned_until_[leaving] = steps_ + 5 + random_.up_to(10);
        });
        toggle(entering, 1);
    }

private:
    void toggle(uint32_t candidate, int change) {
        members_[candidate / 64] ^= bit_of(candidate);
        size_ += static_cast<size_t>(change);
        each_member(exclusions_.friends(candidate), [&](uint32_t other) {
            clashes_[other] += change;
            ++exclusions_.work;
        });
    }

    Exclusions& exclusions_;
    SplitMix& random_;
    std::vector<int> clashes_;  // by candidate: the members that it does not exclude
    Bits members_;
    std::vector<uint64_t> banned_until_;
    std::vector<uint32_t> swaps_;
    size_t size_ = 0;
    uint64_t steps_ = 0;
};

std::vector<Combination> large_clique(Oracle& oracle, const Items& items,
                                      const std::vector<Combination>& candidates, size_t enough,
                                      uint64_t work, SplitMix& random) {
    if (candidates.empty()) return {};
    Exclusions exclusions(oracle, items, candidates);
    Clique clique(exclusions, candidates.size(), random);
    Bits best;
    size_t size = 0;
    for (bool has_grown = true; size < enough && (has_grown || exclusions.work < work);) {
        oracle.control().check();
        clique.step();
        exclusions.work += 20;
        if ((has_grown = clique.size() > size)) best = clique.members(), size = clique.size();
    }
    std::vector<Combination> found;
    each_member(best, [&](uint32_t at) { found.push_back(candidates[at]); });
    return found;
}

// Adds needed combinations to a set of exclusive ones for as long as it stays so.
void enlarge(Oracle& oracle, const Items& items, const Combinations& needed,
             std::vector<Combination>& members) {
    Combinations left(needed, oracle.control());
    const Bits all = items.all();
    const auto drop_friends = [&](Combination member) {
        oracle.control().check();
        oracle.assume(items.lits(member));
        Bits possible = all;
        for (Lit lit : oracle.propagator().assigned_after(0))
            if (const Item item = items.of(negation(lit)); item != none) erase(possible, item);
        drop_held(items, possible, left);
    };
    for (Combination member : members) drop_friends(member);
    items.each_stem(all, [&](Stem stem) {
        for (size_t index = 0; index < all.size(); ++index)
            while (const uint64_t word = left[stem][index])
                drop_friends(members.emplace_back(stem.with(Item(64 * index) + lowest(word))));
    });
}

}  // namespace

size_t most_exclusive(Oracle& oracle, const Items& items, const Combinations& needed,
                      const Shrinker& shrinker, uint64_t work, SplitMix& random) {
    const size_t rows = shrinker.best().size();
    const auto affordable = static_cast<size_t>(std::sqrt(double(work)) / 2);
    const size_t most = std::min<size_t>(30'000, std::max(6 * rows, affordable));
    const auto candidates = hardest(items, needed, shrinker, most, random, oracle.control());
    auto members = large_clique(oracle, items, candidates, rows, work, random);
    if (members.size() < rows) enlarge(oracle, items, needed, members);
    return members.size();
}

// N rows serve at most C(N - 1, ceil(N / 2)) of them (Kleitman and Spencer, 1973).
size_t rows_for_free_pairs(const Items& items, const Combinations& valid) {
    if (items.strength() == 1) return 0;
    const auto opposite = [&](Item item) { return items.of(negation(items.lit(item))); };
    std::vector<std::pair<uint64_t, Item>> ranked;
    for (Item item = 1; item < items.size(); ++item) {
        if (opposite(item) == none || opposite(item) < item) continue;
        const uint64_t *with = valid[{0, item}], *without = valid[{0, opposite(item)}];
        ranked.emplace_back(count_common(with, without, items.words()), item);
    }
    std::sort(ranked.rbegin(), ranked.rend());
    Bits free = items.all();
    uint64_t chosen = 0;
    for (const auto& [partners, item] : ranked) {
        if (!has(free, item) || !has(free, opposite(item))) continue;
        ++chosen;
        for (size_t index = 0; index < free.size(); ++index)
            free[index] &= valid[{0, item}][index] & valid[{0, opposite(item)}][index];
    }
    if (chosen < 2) return 0;
    for (uint64_t rows = 4;; ++rows) {
        uint64_t served = 1;
        for (uint64_t taken = 0; taken < (rows + 1) / 2; ++taken)
            served = served * (rows - 1 - taken) / (taken + 1);
        if (served >= chosen) return rows;
    }
}

}  // namespace fairdraw::suites
