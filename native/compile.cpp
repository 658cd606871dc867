// Spends effort in rising stages, so that an easy model never pays for a hard one.
#include "compile.hpp"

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

using Pick = Strategy::Pick;
using Digits = Strategy::Digits;

constexpr OrderMethod plain_order{24, {}};

bool has_digits(const Formula& formula) {
    return std::any_of(formula.kin.begin(), formula.kin.end(),
                       [](Kin kin) { return kin.significance > 0; });
}

// No one strategy suits every model, so several race. Each heat takes more care over the order.
constexpr uint64_t heat_limits[] = {80 * million, 600 * million, UINT64_MAX};

std::vector<Strategy> entrants(const Formula& formula, size_t heat) {
    constexpr OrderMethod strict_orders[] = {
        {8, {}, true}, {8, {2 * million}, true}, {8, {10 * million, 1.5}, true}};
    constexpr OrderMethod loose_orders[] = {plain_order, {24, {2 * million}}, plain_order};
    constexpr uint64_t order_weights[] = {100, 100, 30};
    std::vector<Strategy> strategies{{strict_orders[heat], Pick::by_order},
                                     {loose_orders[heat], Pick::by_conflicts, order_weights[heat]}};
    if (formula.domains.size() > 0) strategies.push_back({plain_order, Pick::fewest_values});
    if (has_digits(formula)) {
        strategies[1].digits = Digits::last;
        strategies.push_back({plain_order, Pick::by_order, 0, Digits::integer_by_integer});
    }
    return strategies;
}

std::unique_ptr<Search> start_search(Formula formula, Strategy strategy, Control& control) {
    split_wide_constraints(formula, control);
    return std::make_unique<Search>(std::move(formula), strategy, control);
}

std::optional<Circuit> try_quickly(const Formula& formula, Control& control) {
    const std::atomic<uint64_t> limit{5 * million + million * formula.variables() / 1000};
    const std::unique_ptr<Search> search =
        start_search(formula, {plain_order, Pick::by_order}, control);
    if (!search->run(limit)) return std::nullopt;
    return search->circuit();
}

// The winner is the search that needed the least work, not the one that ended first by the clock.
std::optional<Circuit> race(const Formula& formula, const Formula& with_definitions, size_t heat,
                            Control& control) {
    const std::vector<Strategy> strategies = entrants(formula, heat);
    std::vector<std::unique_ptr<Search>> searches(strategies.size());
    std::vector<uint64_t> needed(strategies.size(), UINT64_MAX);
    // Laps let one thread serve all of the searches fairly.
    for (uint64_t lap_end = 0; lap_end < heat_limits[heat];) {
        lap_end = std::min(heat_limits[heat], lap_end + lap_end / 2 + 20 * million);
        std::atomic<uint64_t> limit{lap_end};
        parallel_for(searches.size(), control, [&](size_t index, unsigned) {
            std::unique_ptr<Search>& search = searches[index];
            // Under projection, only the first may decide hidden variables early.
            if (!search)
                search = start_search(index == 0 ? with_definitions : formula, strategies[index],
                                      control);
            if (!search->run(limit)) return;
            needed[index] = search->work();
            if (needed[index] < limit) limit = needed[index];
        });
        const auto best = std::min_element(needed.begin(), needed.end());
        if (*best == UINT64_MAX) continue;
        const std::unique_ptr<Search> winner =
            std::move(searches[static_cast<size_t>(best - needed.begin())]);
        searches.clear();
        return winner->circuit();
    }
    return std::nullopt;
}

Circuit compile_hard(const Formula& formula, Control& control) {
    Formula with_definitions = formula;
    find_defined_variables(with_definitions, 20'000'000 + 1000 * formula.size(), control);
    for (size_t heat = 0;; ++heat)
        if (std::optional<Circuit> circuit = race(formula, with_definitions, heat, control))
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
    const Order order = find_order(formula, plain_order, control);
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
