// Spends effort in rising stages, so that an easy model never pays for a hard one.
#include "compile.hpp"

#include <array>
#include <memory>
#include <optional>

#include "relabel.hpp"
#include "search.hpp"
#include "simplify.hpp"

namespace fairdraw {
namespace {

// A unit of work takes two to three nanoseconds.
#ifdef FAIRDRAW_CHECKED
constexpr uint64_t million = 20;  // so that small test formulas reach the later stages too
#else
constexpr uint64_t million = 1'000'000;
#endif

constexpr Strategy first_try{{24, {}}, 0};

// No one strategy suits every model, so two race: one follows the order strictly, and the other
// lets conflicts and occurrences overrule it. Each heat takes more care over the order.
struct Heat {
    uint64_t work_limit;
    std::array<Strategy, 2> strategies;
};
constexpr Heat heats[] = {
    {80 * million, {{{{8, {}, true}, 0}, {{24, {}}, 100}}}},
    {600 * million, {{{{8, {2 * million}, true}, 0}, {{24, {2 * million}}, 100}}}},
    {UINT64_MAX, {{{{8, {10 * million, 1.5}, true}, 0}, {{24, {}}, 30}}}},
};

std::unique_ptr<Search> start_search(Formula formula, Strategy strategy, Control& control) {
    split_wide_constraints(formula, control);
    return std::make_unique<Search>(std::move(formula), strategy, control);
}

std::optional<Circuit> try_quickly(const Formula& formula, Control& control) {
    const std::atomic<uint64_t> limit{5 * million + million * formula.variables() / 1000};
    const std::unique_ptr<Search> search = start_search(formula, first_try, control);
    if (!search->run(limit)) return std::nullopt;
    return search->circuit();
}

// The winner is the search that needed the least work, not the one that ended first by the clock.
std::optional<Circuit> race(const std::array<Formula, 2>& formulas, const Heat& heat,
                            Control& control) {
    std::array<std::unique_ptr<Search>, 2> searches;
    std::array<uint64_t, 2> needed{UINT64_MAX, UINT64_MAX};
    // Laps let one thread serve both searches fairly.
    for (uint64_t lap_end = 0; lap_end < heat.work_limit;) {
        lap_end = std::min(heat.work_limit, lap_end + lap_end / 2 + 20 * million);
        std::atomic<uint64_t> limit{lap_end};
        parallel_for(searches.size(), control, [&](size_t index, unsigned) {
            std::unique_ptr<Search>& search = searches[index];
            if (!search) search = start_search(formulas[index], heat.strategies[index], control);
            if (!search->run(limit)) return;
            needed[index] = search->work();
            if (needed[index] < limit) limit = needed[index];
        });
        const size_t best = needed[1] < needed[0];
        if (needed[best] == UINT64_MAX) continue;
        searches[1 - best].reset();
        return searches[best]->circuit();
    }
    return std::nullopt;
}

Circuit compile_hard(const Formula& formula, Control& control) {
    // Under projection the two differ further: only the first may decide hidden variables early.
    std::array<Formula, 2> formulas{formula, formula};
    find_defined_variables(formulas[0], 20'000'000 + 1000 * formula.size(), control);
    for (const Heat* heat = heats;; ++heat)
        if (std::optional<Circuit> circuit = race(formulas, *heat, control))
            return std::move(*circuit);
}

// Appends the circuits of the parts that are easy to `done`, and returns the other parts.
std::vector<Formula> compile_easy_parts(Formula formula, std::vector<Circuit>& done,
                                        Control& control) {
    std::vector<Formula> parts = independent_parts(std::move(formula)), hard;
    std::vector<std::optional<Circuit>> circuits(parts.size());
    parallel_for(parts.size(), control, [&](size_t index, unsigned) {
        circuits[index] = try_quickly(parts[index], control);
    });
    for (size_t index = 0; index < parts.size(); ++index) {
        if (circuits[index])
            done.push_back(std::move(*circuits[index]));
        else
            hard.push_back(std::move(parts[index]));
    }
    return hard;
}

}  // namespace

std::vector<uint32_t> ordered_labels(Formula formula, Control& control) {
    formula = simplify_thoroughly(simplify_quickly(std::move(formula), control), control);
    const Order order = find_order(formula, first_try.order, control);
    formula = renumbered(std::move(formula), order);
    std::vector<uint32_t> labels = std::move(formula.fixed_labels);
    for (auto each = formula.labels.rbegin(); each != formula.labels.rend(); ++each)
        labels.insert(labels.end(), each->begin(), each->end());
    return labels;
}

Circuit compile(Formula formula, Control& control) {
    std::vector<Circuit> done;
    MemoryShare memory(control);
    size_t checked = 0, bytes = 0;
    const auto has_no_solution = [&] {
        for (; checked < done.size(); ++checked) {
            if (done[checked].is_false(done[checked].root())) return true;
            memory.resize(bytes += done[checked].bytes());
        }
        return false;
    };
    formula = simplify_quickly(std::move(formula), control);
    for (Formula& part : compile_easy_parts(std::move(formula), done, control)) {
        if (has_no_solution()) break;
        part = simplify_thoroughly(std::move(part), control);
        for (const Formula& hard : compile_easy_parts(std::move(part), done, control))
            if (!has_no_solution()) done.push_back(compile_hard(hard, control));
    }
    return conjoin(std::move(done));
}

}  // namespace fairdraw
