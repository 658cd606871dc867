#include "suites/validity.hpp"

#include "util/disjoint_sets.hpp"

namespace fairdraw::suites {
namespace {

// Names each item's part of the formula. Items of different parts have no bearing on each other.
std::vector<uint32_t> parts_of(const Formula& formula, const Items& items) {
    DisjointSets sets(formula.variables());
    formula.each_scope([&](Span scope) {
        Var root = sets.find(var_of(scope[0]));
        for (Lit lit : scope) root = sets.join(root, var_of(lit));
    });
    std::vector<uint32_t> parts;
    for (Item item = 0; item < items.size(); ++item)
        parts.push_back(sets.find(var_of(items.lit(item))));
    return parts;
}

// Most valid combinations are seen in a pool of solutions, and most others fail by propagation.
class Classifier {
public:
    Classifier(Oracle& oracle, const Items& items, Combinations& valid)
        : oracle_(oracle),
          items_(items),
          valid_(valid),
          parts_(parts_of(oracle.formula(), items)),
          pool_(items),
          repair_(oracle.formula(), random_) {}

    bool run() {
        if (!oracle_.find({}, preferences_)) return false;
        base_ = oracle_.solution();
        pool_.add_row(items_.in(base_));
        // In this order a stem with item 0, and so a weaker combination, is settled first.
        const Bits all = items_.all();
        items_.each_stem(all, [&](Stem stem) { settle(stem, all); });
        return true;
    }

private:
    static constexpr uint32_t largest_pool = 2048;

    void settle(Stem stem, const Bits& all) {
        oracle_.control().check();
        uint64_t* const row = valid_[stem];
        const bool is_root = stem.second == 0;
        const uint64_t* const left = is_root ? all.data() : valid_[{0, stem.first}];
        const uint64_t* const right = stem.first == 0 ? left : valid_[{0, stem.second}];
        if (!has(left, stem.second)) return;
        const bool is_split = stem.first != 0 && parts_[stem.first] != parts_[stem.second];
        const auto plausible = [&](size_t index) { return left[index] & right[index]; };
        if (is_split || (stem.first != 0 && stem.first == stem.second)) {
            for (size_t index = 0; index < all.size(); ++index) row[index] = plausible(index);
            return;
        }
        pool_.focus(stem);
        unknown_.clear();
        each_member(0, all.size(), plausible, [&](Item item) {
            if (pool_.any(item) || (!is_root && parts_[item] != parts_[stem.second]))
                insert(row, item);
            else if (item >= stem.second)
                unknown_.push_back(item);
            else if (valid_.contains(stem.with(item)))
                insert(row, item);
        });
        if (!unknown_.empty()) search(stem, row);
    }

    void search(Stem stem, uint64_t* row) {
        std::vector<Lit> lits{items_.lit(stem.first), items_.lit(stem.second)};
        oracle_.assume(lits);
        erase_if(unknown_,
                 [&](Item item) { return oracle_.propagator().is_false(items_.lit(item)); });
        random_.shuffle(unknown_);
        lits.push_back(none);
        while (!unknown_.empty()) {
            const Item item = unknown_.back();
            unknown_.pop_back();
            lits.back() = items_.lit(item);
            // Looking near a known solution is far quicker.
            if (!oracle_.find(lits, repair_.from(base_))) continue;
            insert(row, item);
            if (pool_.rows() == largest_pool) continue;
            preferences_.lits.clear();
            for (Item other : unknown_) preferences_.lits.push_back(items_.lit(other));
            oracle_.find(lits, preferences_);
            base_ = oracle_.solution();
            const Bits held = items_.in(base_);
            pool_.add_row(held);
            for (Item other : unknown_)
                if (has(held, other)) insert(row, other);
            erase_if(unknown_, [&](Item other) { return has(held, other); });
        }
    }

    static Rows as_variables(const Formula& formula) {
        Rows variables;
        for (Var var = 0; var < formula.variables(); ++var)
            variables.add(std::vector{positive(var), negation(positive(var))});
        return variables;
    }

    Oracle& oracle_;
    const Items& items_;
    Combinations& valid_;
    std::vector<uint32_t> parts_;
    Holders pool_;
    Solution base_;
    std::vector<Item> unknown_;
    SplitMix random_{0};  // no answer depends on it
    Repair repair_;
    Rows variables_ = as_variables(oracle_.formula());
    RandomSearch random_search_{variables_, random_};
    Preferences preferences_{&random_search_};
};

}  // namespace

bool find_valid(Oracle& oracle, const Items& items, Combinations& valid) {
    return Classifier(oracle, items, valid).run();
}

std::vector<bool> are_valid(Oracle& oracle, const Rows& queries) {
    std::vector<bool> answers(queries.size());
    Preferences anyhow;
    if (!oracle.find({}, anyhow)) return answers;
    const Solution base = oracle.solution();
    SplitMix random(0);
    Repair repair(oracle.formula(), random);
    for (uint32_t at = 0; at < queries.size(); ++at) {
        answers[at] = oracle.find(queries[at], repair.from(base));
        ++oracle.control().progress;
    }
    return answers;
}

}  // namespace fairdraw::suites
