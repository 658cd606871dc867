// Spends effort in rising stages, so that an easy model never pays for a hard one.
#include "compile/compile.hpp"

#include "compile/knapsack.hpp"
#include "compile/portfolio.hpp"
#include "compile/relabel.hpp"
#include "simplify/simplify.hpp"

namespace fairdraw::compile {
namespace {

using Pick = Heuristic::Pick;
using Digits = Heuristic::Digits;

constexpr OrderMethod plain_order{24, {}};

bool has_digits(const Formula& formula) {
    return std::any_of(formula.digit_info.begin(), formula.digit_info.end(),
                       [](DigitInfo info) { return info.significance > 0; });
}

std::optional<Circuit> try_quickly(const Formula& formula, uint64_t& work, Control& control) {
    const std::unique_ptr<TopDown> search =
        start_search(formula, {plain_order, Pick::by_order}, control);
    const bool is_done = search->run(5 * million + million * formula.variables() / 1000);
    work += search->work();
    if (!is_done) return std::nullopt;
    return search->circuit();
}

std::optional<Circuit> compile_hard(const Formula& formula, uint64_t& budget, Control& control) {
    // In each round, the first two configurations start afresh and take more care over the order.
    constexpr uint64_t round_limits[] = {80 * million, 600 * million, UINT64_MAX};
    constexpr OrderMethod strict_orders[] = {
        {8, {}, true}, {8, {2 * million}, true}, {8, {10 * million, 1.5}, true}};
    constexpr OrderMethod loose_orders[] = {plain_order, {24, {2 * million}}, plain_order};
    constexpr uint64_t order_weights[] = {100, 100, 30};

    // Under projection, only the first may decide hidden variables early.
    Formula with_definitions = formula;
    simplify::find_defined_variables(with_definitions, 20'000'000 + 1000 * formula.size(), control);
    std::vector<Configuration> configurations(2);
    if (formula.domains.size() > 0)
        configurations.push_back({&formula, {plain_order, Pick::fewest_values}});
    const Digits digits = has_digits(formula) ? Digits::last : Digits::interleaved;
    if (digits == Digits::last)
        configurations.push_back(
            {&formula, {plain_order, Pick::by_order, 0, Digits::integer_by_integer}});
    for (size_t round = 0; budget > 0; ++round) {
        configurations[0] = {&with_definitions, {strict_orders[round], Pick::by_order}};
        configurations[1] = {
            &formula, {loose_orders[round], Pick::by_conflicts, order_weights[round], digits}};
        uint64_t work = std::min(round_limits[round], budget);
        std::optional<Circuit> circuit = run_portfolio(configurations, work, control);
        budget -= work;
        if (circuit) return circuit;
    }
    return std::nullopt;
}

// Appends the circuits of the parts that are easy to `done`, and returns the other parts.
// No search is tried on a part of more than `most_variables`.
std::vector<Formula> compile_easy_parts(Formula formula, size_t most_variables,
                                        std::vector<Circuit>& done, uint64_t& budget,
                                        Control& control) {
    std::vector<Formula> parts = independent_parts(std::move(formula)), hard;
    std::vector<std::optional<Circuit>> circuits(parts.size());
    std::vector<uint64_t> works(parts.size());
    parallel_for(parts.size(), control, [&](size_t index, unsigned) {
        circuits[index] = compile_knapsack(parts[index], works[index], control);
        if (!circuits[index] && parts[index].variables() <= most_variables)
            circuits[index] = try_quickly(parts[index], works[index], control);
    });
    for (size_t index = 0; index < parts.size(); ++index) {
        budget -= std::min(budget, works[index]);
        if (circuits[index])
            done.push_back(std::move(*circuits[index]));
        else
            hard.push_back(std::move(parts[index]));
    }
    return hard;
}

}  // namespace

std::vector<uint32_t> ordered_labels(Formula formula, Control& control) {
    formula = simplify::thoroughly(simplify::quickly(std::move(formula), control), control);
    const Order order = order::find_order(formula, plain_order, control);
    formula = order::renumbered(std::move(formula), order);
    std::vector<uint32_t> labels = std::move(formula.fixed_labels);
    for (auto each = formula.labels.rbegin(); each != formula.labels.rend(); ++each)
        labels.insert(labels.end(), each->begin(), each->end());
    return labels;
}

std::optional<Circuit> compile(Formula formula, uint64_t& budget, Control& control) {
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
    formula = simplify::quickly(std::move(formula), control);
    for (Formula& part : compile_easy_parts(std::move(formula), SIZE_MAX, done, budget, control)) {
        if (has_no_solution()) break;
        if (budget == 0) return std::nullopt;
        // What keeps most of a part that was too hard would fail the same try again.
        const size_t half = part.variables() / 2;
        part = simplify::thoroughly(std::move(part), control);
        for (const Formula& hard :
             compile_easy_parts(std::move(part), half, done, budget, control)) {
            if (has_no_solution()) break;
            std::optional<Circuit> circuit = compile_hard(hard, budget, control);
            if (!circuit) return std::nullopt;
            done.push_back(std::move(*circuit));
        }
    }
    return conjoin(std::move(done));
}

}  // namespace fairdraw::compile
