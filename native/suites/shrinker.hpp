// Local search for a smaller complete suite. It drops a row, and then repairs other rows to take in
// what went missing. A combination gains weight for as long as it is missing, which leads the
// search out of local optima (as for set cover: Gao, Yao, Weise and Li, 2015).
#pragma once

#include <unordered_map>

#include "solvers/repair.hpp"
#include "suites/combinations.hpp"

namespace fairdraw::suites {

class Shrinker {
public:
    // The rows cover all that is needed.
    Shrinker(Oracle& oracle, const Items& items, const Combinations& needed,
             std::vector<Solution> rows, SplitMix& random);

    // Goes on until the suite is down to `goal` rows, or `patience` units of work have passed since
    // it last shrank, or work() has reached `limit`.
    void run(size_t goal, uint64_t patience, uint64_t limit);
    const std::vector<Solution>& best() const { return best_; }
    uint64_t work() const { return work_ + repair_.work(); }
    // It is high for the combinations that have been hard to keep covered.
    uint32_t weight(Combination combination) const;

private:
    struct Missing {
        Combination combination;
        uint32_t weight;
    };
    struct Move {
        uint32_t row = none;
        int64_t score = INT64_MIN;
        std::vector<Lit> changes;
    };

    void drop_row();
    void step();
    void shortlist(Span lits);
    int64_t score(uint32_t row, Span changes);
    void apply(const Move& move);
    void leave(uint32_t row, Item item);
    void enter(uint32_t row, Item item);
    template <class Visit> void each_scarce(uint32_t row, Item item, Visit visit);
    void credit(uint32_t row, Combination combination, int64_t amount);
    int64_t* losses(Item item) { return &losses_[item * stride_]; }

    Oracle& oracle_;
    const Items& items_;
    const Combinations& needed_;
    SplitMix& random_;
    MemoryShare memory_;

    std::vector<Solution> rows_, best_;
    std::vector<Bits> held_;
    Holders holders_;
    std::vector<Missing> missing_;
    std::unordered_map<size_t, uint32_t> weights_;  // of covered combinations, where above 1
    // By item and row: the weight of the combinations with the item that only this row has.
    size_t stride_;
    std::vector<int64_t> losses_;
    std::vector<int64_t> totals_, item_totals_;  // their sums by row, and by item
    std::vector<uint64_t> changed_at_;           // by row

    uint32_t repaired_row_ = 0;
    Repair repair_;
    std::vector<int64_t> estimates_;
    std::vector<uint32_t> shortlist_;
    std::vector<Lit> changes_;
    uint64_t steps_ = 1, work_ = 0, shrunk_at_ = 0;
};

// Calls visit(combination, row) for each needed combination that just one row has.
template <class Visit>
void each_held_once(const Items& items, const Combinations& needed, Holders& holders,
                    Control& control, Visit visit) {
    items.each_stem(items.all(), [&](Stem stem) {
        control.check();
        holders.focus(stem);
        const auto word_at = [row = needed[stem]](size_t index) { return row[index]; };
        each_member(stem.second, items.words(), word_at, [&](Item item) {
            if (const uint32_t row = holders.only(item); row < Holders::several)
                visit(stem.with(item), row);
        });
    });
}

}  // namespace fairdraw::suites
