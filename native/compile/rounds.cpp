#include "compile/rounds.hpp"

#include "simplify/simplify.hpp"

namespace fairdraw::compile {

using Pick = Heuristic::Pick;
using Digits = Heuristic::Digits;

bool has_digits(const Formula& formula) {
    return std::any_of(formula.digit_info.begin(), formula.digit_info.end(),
                       [](DigitInfo info) { return info.significance > 0; });
}

Rounds::Rounds(const Formula& formula, Control& control)
    : formula_(formula), with_definitions_(formula), control_(control), configurations_(2) {
    // Under projection, only the first configuration may decide hidden variables early.
    simplify::find_defined_variables(with_definitions_, control);
    if (formula.domains.size() > 0)
        configurations_.push_back({&formula, {plain_order, Pick::fewest_values}});
    if (has_digits(formula))
        configurations_.push_back(
            {&formula, {plain_order, Pick::by_order, 0, Digits::integer_by_integer}});
}

// The first two configurations start afresh in each round up to the third. The others go on.
std::optional<Circuit> Rounds::run(size_t round, uint64_t limit, Meter& meter) {
    constexpr auto& annealing = Budgets::annealing_by_round;
    constexpr OrderMethod loose_orders[] = {plain_order, {24, {annealing[1]}}, plain_order};
    constexpr uint64_t order_weights[] = {100, 100, 30};
    if (round < std::size(annealing)) {
        uint64_t moves = annealing[round];
        if (round == 0) moves = std::min<uint64_t>(moves, 60 * formula_.size());
        const Digits digits = has_digits(formula_) ? Digits::last : Digits::interleaved;
        configurations_[0] = {&with_definitions_, {{8, {moves}, true}, Pick::by_order}};
        configurations_[1] = {
            &formula_, {loose_orders[round], Pick::by_conflicts, order_weights[round], digits}};
    }
    return run_portfolio(configurations_, limit, meter, control_);
}

}  // namespace fairdraw::compile
