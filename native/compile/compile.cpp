// Spends effort in rising stages, so that an easy model never pays for a hard one.
#include "compile/compile.hpp"

#include "compile/case_split.hpp"
#include "compile/knapsack.hpp"
#include "compile/lone_domain.hpp"
#include "compile/relabel.hpp"
#include "compile/rounds.hpp"
#include "simplify/simplify.hpp"

namespace fairdraw::compile {
namespace {

constexpr uint64_t first_cube_limit = 8 * million;

// Other kinds of constraint gain little from being simplified again.
bool is_clausal(const Formula& formula) {
    return formula.domains.size() == 0 && formula.linears.empty() && formula.tables.empty() &&
           !has_digits(formula);
}

std::optional<Circuit> try_quickly(const Formula& formula, uint64_t& work, Control& control) {
    const std::unique_ptr<TopDown> search =
        start_search(formula, {plain_order, Heuristic::Pick::by_order}, control);
    const bool is_done = search->run(5 * million / 2 + million * formula.variables() / 1000);
    work += search->work();
    if (!is_done) return std::nullopt;
    return search->circuit();
}

// Each stage passes the parts that it cannot compile on to the next.
class Stages {
public:
    Stages(simplify::Definitions& definitions, Budget& budget, Control& control)
        : definitions_(definitions), budget_(budget), control_(control), memory_(control) {}

    std::optional<Circuit> run(Formula formula, Start start) {
        if (start != Start::quickly) return skip_ahead(std::move(formula), start);
        formula = simplify::quickly(std::move(formula), control_);
        if (!each_hard_part(std::move(formula), SIZE_MAX, &Stages::simplify_more))
            return std::nullopt;
        return conjoin(std::move(done_));
    }

private:
    // A stage returns false if the budget has run out.
    using Stage = bool (Stages::*)(Formula);

    Circuit skip_ahead(Formula formula, Start start) {
        uint64_t work = 0;
        formula = simplify::merge_variables(std::move(formula), control_);
        formula = simplify::repeatedly(std::move(formula), definitions_, work, control_);
        simplify::find_defined_variables(formula, control_);
        Cubes cubes(std::move(formula), start == Start::by_splitting ? 0 : first_cube_limit,
                    control_);
        while (!cubes.is_done()) cubes.advance(first_cube_limit);
        return cubes.circuit();
    }

    bool keep(std::optional<Circuit> circuit) {
        if (!circuit) return false;
        has_no_solution_ |= circuit->is_false(circuit->root());
        memory_.resize(bytes_ += circuit->bytes());
        done_.push_back(std::move(*circuit));
        return true;
    }

    // Compiles the parts that are easy. No search is tried on one of more than `most_variables`.
    bool each_hard_part(Formula formula, size_t most_variables, Stage next) {
        std::vector<Formula> parts = independent_parts(std::move(formula)), hard;
        std::vector<std::optional<Circuit>> circuits(parts.size());
        std::vector<uint64_t> works(parts.size());
        parallel_for(parts.size(), control_, [&](size_t index, unsigned) {
            circuits[index] = compile_knapsack(parts[index], works[index], control_);
            if (!circuits[index]) circuits[index] = compile_lone_domain(parts[index], control_);
            if (!circuits[index] && parts[index].variables() <= most_variables)
                circuits[index] = try_quickly(parts[index], works[index], control_);
        });
        for (size_t index = 0; index < parts.size(); ++index) {
            budget_.spend(works[index]);
            if (!keep(std::move(circuits[index]))) hard.push_back(std::move(parts[index]));
        }
        for (Formula& part : hard)
            if (!has_no_solution_ && (!budget_.goes_on() || !(this->*next)(std::move(part))))
                return false;
        return true;
    }

    bool simplify_more(Formula formula) {
        // What keeps most of a part that was too hard would fail the same try again.
        const size_t half = formula.variables() / 2;
        simplify::Definitions none_allowed;
        uint64_t work = 0;
        const bool hides = std::any_of(formula.roles.begin(), formula.roles.end(),
                                       [](Role role) { return role != Role::shown; });
        formula = (hides && is_clausal(formula) ? simplify::repeatedly : simplify::thoroughly)(
            std::move(formula), none_allowed, work, control_);
        budget_.spend(work);
        return each_hard_part(std::move(formula), half, &Stages::search_briefly);
    }

    bool search_briefly(Formula formula) {
        std::optional<Rounds> rounds(std::in_place, formula, control_);
        if (keep(rounds->run(0, 80 * million, budget_))) return true;
        if (!budget_.goes_on()) return false;
        simplify::Definitions tried = definitions_;
        uint64_t work = 0;
        Formula reduced = simplify::repeatedly(formula, tried, work, control_);
        budget_.spend(work);
        // A circuit of all variables is worth more than a small gain.
        if (20 * reduced.size() > 19 * formula.size()) return take_turns(*rounds);
        rounds.reset();
        definitions_ = std::move(tried);
        return each_hard_part(std::move(reduced), formula.variables() / 2,
                              &Stages::search_at_length);
    }

    bool search_at_length(Formula formula) {
        Rounds rounds(formula, control_);
        return take_turns(rounds);
    }

    // Cubes and whole searches take turns, with more work each time.
    bool take_turns(Rounds& rounds) {
        std::optional<Cubes> cubes;
        if (is_clausal(rounds.with_definitions()))
            cubes.emplace(rounds.with_definitions(), first_cube_limit, control_);
        uint64_t limit = 600 * million;
        for (size_t round = 1; budget_.goes_on();
             ++round, limit = std::min(4 * limit, UINT64_MAX / 8)) {
            if (cubes && conquer(*cubes, limit / 2)) return keep(cubes->circuit());
            // Where no case has ended, a round that would soon be cut short is not worth starting.
            if (cubes && cubes->progress() == 0) {
                if (budget_.left < limit) budget_.left = 0;
                if (budget_.left > 0) budget_.allowed(std::min(limit, budget_.spent));
            }
            if (budget_.goes_on() && keep(rounds.run(round, limit, budget_))) return true;
        }
        return false;
    }

    // Cubes go on past their allowance while much of the formula is behind them.
    bool conquer(Cubes& cubes, uint64_t allowance) {
        const auto allowed = [&] {
            return static_cast<double>(allowance) * std::max(1.0, 8 * cubes.progress());
        };
        while (!cubes.is_done() && static_cast<double>(cubes.work()) < allowed() &&
               budget_.goes_on())
            budget_.spend(cubes.advance(allowance / 2));
        return cubes.is_done();
    }

    simplify::Definitions& definitions_;
    Budget& budget_;
    Control& control_;
    MemoryShare memory_;
    std::vector<Circuit> done_;
    size_t bytes_ = 0;
    bool has_no_solution_ = false;
};

}  // namespace

std::vector<uint32_t> ordered_labels(Formula formula, Control& control) {
    simplify::Definitions none_allowed;
    uint64_t work = 0;
    formula = simplify::quickly(std::move(formula), control);
    formula = simplify::thoroughly(std::move(formula), none_allowed, work, control);
    const Order order = order::find_order(formula, plain_order, control);
    formula = order::renumbered(std::move(formula), order);
    std::vector<uint32_t> labels = std::move(formula.fixed_labels);
    for (auto each = formula.labels.rbegin(); each != formula.labels.rend(); ++each)
        labels.insert(labels.end(), each->begin(), each->end());
    return labels;
}

std::optional<Circuit> compile(Formula formula, simplify::Definitions& definitions, Start start,
                               Budget& budget, Control& control) {
    return Stages(definitions, budget, control).run(std::move(formula), start);
}

}  // namespace fairdraw::compile
