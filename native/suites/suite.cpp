#include "suites/suite.hpp"

#include "suites/bound.hpp"
#include "suites/greedy.hpp"
#include "suites/needs.hpp"
#include "suites/validity.hpp"

namespace fairdraw::suites {
namespace {

class Builder {
public:
    Builder(Oracle& oracle, const Items& items, const Rows& variables, const Recipe& recipe)
        : oracle_(oracle),
          items_(items),
          variables_(variables),
          recipe_(recipe),
          random_(recipe.seed),
          filler_(variables, random_) {}

    Suite build() {
        Combinations valid(items_, oracle_.control());
        if (!find_valid(oracle_, items_, valid)) return {};
        suite_.lower_bound = std::max(rows_for_free_pairs(items_, valid), recipe_.given.size());
        const bool fits = complete(valid);
        Remainder remainder(items_, valid, oracle_.control());
        if (!fits) cover_most(valid);
        for (const Solution& row : recipe_.given) remainder.take(row);
        remainder.take_best_first(suite_.rows);
        if (recipe_.size) pad(remainder);
        suite_.coverage = remainder.coverage(recipe_.most_missing);
        return std::move(suite_);
    }

private:
    // False if no complete suite was found within the recipe's size.
    bool complete(const Combinations& valid) {
        Combinations needed(valid, oracle_.control());
        drop_implied(oracle_, items_, valid, needed);
        drop_given(needed);
        // Shrinking seldom halves a suite.
        const size_t most = recipe_.size ? 2 * *recipe_.size : SIZE_MAX;
        const bool is_whole =
            cover_greedily(oracle_, items_, needed, most, filler_, random_, suite_.rows);
        shrink(needed, is_whole ? recipe_.effort : 0);
        return is_whole && suite_.rows.size() <= recipe_.size.value_or(SIZE_MAX);
    }

    // Each stage is more patient, and then seeks a bound, which may show that it is time to stop.
    void shrink(const Combinations& needed, double effort) {
        const auto count = static_cast<double>(needed.bits_set());
        const auto rows = static_cast<double>(suite_.rows.size());
        // From about a millisecond to a third of a second, or more where each step is slow.
        const double usual = std::clamp(count * rows, 3e5, std::max({1e8, 10 * count, 1e5 * rows}));
        const uint64_t limit = work_for(10 * usual * effort);
        std::vector<double> stages{effort / 4, effort};
        while (stages.front() > 0.25) stages.insert(stages.begin(), stages.front() / 4);

        Shrinker shrinker(oracle_, items_, needed, std::move(suite_.rows), random_);
        const auto goal = [&] {
            return std::max(suite_.lower_bound - recipe_.given.size(), recipe_.size.value_or(0));
        };
        for (double stage : stages) {
            const uint64_t patience = work_for(usual * stage);
            if (effort > 0) shrinker.run(goal(), patience, limit);
            const uint64_t work = std::min(patience, limit / 10) / 4;
            const size_t exclusive =
                most_exclusive(oracle_, items_, needed, shrinker, work, random_);
            suite_.lower_bound = std::max(suite_.lower_bound, recipe_.given.size() + exclusive);
            if (shrinker.best().size() <= goal() || shrinker.work() >= limit) break;
        }
        suite_.rows = shrinker.best();
    }

    void cover_most(Combinations& valid) {
        drop_given(valid);
        suite_.rows.clear();
        Climber climber(oracle_, items_, work_for(3e8 * recipe_.effort) / (*recipe_.size + 1),
                        random_);
        cover_greedily(oracle_, items_, valid, *recipe_.size, filler_, random_, suite_.rows,
                       &climber);
    }

    void pad(Remainder& remainder) {
        const size_t useful = suite_.rows.size();
        if (useful == *recipe_.size) return;
        for (const Solution& row : recipe_.given) exclude(oracle_, variables_, row);
        extend_by_search(oracle_, variables_, filler_, *recipe_.size, suite_.rows);
        for (size_t at = useful; at < suite_.rows.size(); ++at) remainder.take(suite_.rows[at]);
    }

    void drop_given(Combinations& set) const {
        for (const Solution& row : recipe_.given) {
            oracle_.control().check();
            drop_held(items_, items_.in(row), set);
        }
    }

    uint64_t work_for(double wanted) const {
        return static_cast<uint64_t>(std::min(wanted, static_cast<double>(recipe_.most_work)));
    }

    Oracle& oracle_;
    const Items& items_;
    const Rows& variables_;
    const Recipe& recipe_;
    SplitMix random_;
    RandomSearch filler_;
    Suite suite_;
};

}  // namespace

Suite build_suite(Oracle& oracle, const Items& items, const Rows& variables, const Recipe& recipe) {
    return Builder(oracle, items, variables, recipe).build();
}

}  // namespace fairdraw::suites
