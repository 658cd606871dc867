#include "compile/portfolio.hpp"

#include "simplify/simplify.hpp"

namespace fairdraw::compile {

std::unique_ptr<TopDown> start_search(Formula formula, Heuristic heuristic, Control& control) {
#ifdef FAIRDRAW_CHECKED
    simplify::Widths widths{5, 3};  // so that small test formulas are split too
#else
    simplify::Widths widths{128, 8};
#endif
    // Where a decision settles a whole domain, constraints as wide as a domain are no burden.
    if (formula.domains.size() > 0) widths.widest = largest_domain;
    simplify::split_wide_constraints(formula, widths, control);
    return std::make_unique<TopDown>(std::move(formula), heuristic, control);
}

std::optional<Circuit> run_portfolio(std::vector<Configuration>& configurations,
                                     uint64_t work_limit, Meter& meter, Control& control) {
    struct Standing {
        uint64_t work = 0;
        bool is_running = false, is_done = false;
    };
    std::vector<Standing> standings(configurations.size());
    std::mutex mutex;
    // Each thread gives a turn to whichever is furthest behind, so any number of threads is fair.
    const auto furthest_behind = [&](auto is_candidate) {
        size_t found = none;
        for (size_t index = 0; index < standings.size(); ++index)
            if (is_candidate(standings[index]) &&
                (found == none || standings[index].work < standings[found].work))
                found = index;
        return found;
    };
    uint64_t horizon = 0;  // where all of them pause
    const auto is_waiting = [&](const Standing& each) {
        return !each.is_running && !each.is_done && each.work < std::min(work_limit, horizon);
    };
    const auto take_turns = [&](size_t, unsigned) {
        std::unique_lock lock(mutex);
        for (size_t index; (index = furthest_behind(is_waiting)) != none;) {
            auto& [formula, heuristic, search] = configurations[index];
            Standing& standing = standings[index];
            const uint64_t allowed = std::min(Budgets::portfolio_turn, work_limit - standing.work);
            standing.is_running = true;
            lock.unlock();
            const uint64_t before = search ? search->work() : 0;
            if (!search) search = start_search(*formula, heuristic, control);
            const bool is_done = search->run(before + allowed);
            lock.lock();
            standing = {standing.work + search->work() - before, false, is_done};
            if (is_done) work_limit = std::min(work_limit, standing.work);
        }
    };
    while (horizon < work_limit) {
        horizon = meter.wait_for(horizon + 1);
        parallel_for(configurations.size(), control, take_turns);
    }
    meter.wait_for(work_limit);  // so that what it needed is the same wherever it paused
    meter.spent += work_limit;
    const size_t best = furthest_behind([](const Standing& each) { return each.is_done; });
    if (best == none) return std::nullopt;
    const std::unique_ptr<TopDown> winner = std::move(configurations[best].search);
    configurations.clear();
    return winner->circuit();
}

}  // namespace fairdraw::compile
