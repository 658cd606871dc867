// Spends effort in rising phases, so that an easy model never pays for a hard one.
#include "compile/compile.hpp"

#include "compile/case_split.hpp"
#include "compile/knapsack.hpp"
#include "compile/lone_domain.hpp"
#include "compile/relabel.hpp"
#include "compile/rounds.hpp"
#include "simplify/simplify.hpp"

namespace fairdraw::compile {
namespace {

// Other kinds of constraint gain little from being simplified again.
bool is_clausal(const Formula& formula) {
    return formula.domains.size() == 0 && formula.linears.empty() && formula.tables.empty() &&
           !has_digits(formula);
}

// Each phase passes the parts that it cannot compile on to the next.
class Phases {
public:
    Phases(simplify::Definitions& definitions, const Budgets& budgets, Meter& meter,
           Control& control)
        : definitions_(definitions),
          budgets_(budgets),
          meter_(meter),
          control_(control),
          memory_(control) {}

    Circuit run(Formula formula) {
        formula = simplify::cheap_passes(std::move(formula), control_);
        compile_parts(std::move(formula), SIZE_MAX, &Phases::simplify_more);
        return conjoin(std::move(done_));
    }

private:
    using Phase = void (Phases::*)(Formula);

    // Whether there is a circuit to keep.
    bool keep(std::optional<Circuit> circuit) {
        if (!circuit) return false;
        has_no_solution_ |= circuit->is_false(circuit->root());
        memory_.resize(bytes_ += circuit->bytes());
        done_.push_back(std::move(*circuit));
        return true;
    }

    std::optional<Circuit> first_search(const Formula& formula, uint64_t& work) const {
        const std::unique_ptr<TopDown> search =
            start_search(formula, {plain_order, Heuristic::Pick::by_order}, control_);
        const uint64_t more = budgets_.first_search_per_1000_variables * formula.variables() / 1000;
        const bool is_done = search->run(budgets_.first_search + more);
        work += search->work();
        if (!is_done) return std::nullopt;
        return search->circuit();
    }

    // Compiles the independent parts that are easy, and hands each of the others to `next`.
    // No search is tried on a part of more than `most_variables`.
    void compile_parts(Formula formula, size_t most_variables, Phase next) {
        std::vector<Formula> parts = independent_parts(std::move(formula)), hard;
        std::vector<std::optional<Circuit>> circuits(parts.size());
        std::vector<uint64_t> works(parts.size());
        parallel_for(parts.size(), control_, [&](size_t index, unsigned) {
            circuits[index] = compile_knapsack(parts[index], works[index], control_);
            if (!circuits[index]) circuits[index] = compile_lone_domain(parts[index], control_);
            if (!circuits[index] && parts[index].variables() <= most_variables)
                circuits[index] = first_search(parts[index], works[index]);
        });
        for (size_t index = 0; index < parts.size(); ++index) {
            meter_.spent += works[index];
            if (!keep(std::move(circuits[index]))) hard.push_back(std::move(parts[index]));
        }
        for (Formula& part : hard) {
            if (has_no_solution_) return;
            meter_.wait_for();
            (this->*next)(std::move(part));
        }
    }

    void simplify_more(Formula formula) {
        // What keeps most of a part that was too hard would fail the same try again.
        const size_t half = formula.variables() / 2;
        const bool hides = std::any_of(formula.roles.begin(), formula.roles.end(),
                                       [](Role role) { return role != Role::shown; });
        const auto passes =
            hides && is_clausal(formula) ? simplify::to_fixpoint : simplify::dear_passes;
        simplify::Definitions none_allowed;
        formula = passes(std::move(formula), none_allowed, meter_.spent, control_);
        compile_parts(std::move(formula), half, &Phases::search_briefly);
    }

    void search_briefly(Formula formula) {
        std::optional<Rounds> rounds(std::in_place, formula, control_);
        if (keep(rounds->run(0, budgets_.brief_search, meter_))) return;
        meter_.wait_for();
        simplify::Definitions tried = definitions_;
        Formula reduced = simplify::to_fixpoint(formula, tried, meter_.spent, control_);
        // A circuit of all variables is worth more than a small gain.
        if (100 * reduced.size() > (100 - budgets_.least_shrinking) * formula.size())
            return take_turns(*rounds);
        rounds.reset();
        definitions_ = std::move(tried);
        compile_parts(std::move(reduced), formula.variables() / 2, &Phases::search_at_length);
    }

    void search_at_length(Formula formula) {
        Rounds rounds(formula, control_);
        take_turns(rounds);
    }

    // A case split and whole searches take turns, with more work each time.
    void take_turns(Rounds& rounds) {
        std::optional<CaseSplit> cases;
        if (is_clausal(rounds.with_definitions()))
            cases.emplace(rounds.with_definitions(), budgets_.first_case_search, control_);
        uint64_t limit = budgets_.first_round;
        for (size_t round = 1;; ++round) {
            meter_.wait_for();
            if (cases && conquer(*cases, limit / 2) && keep(cases->circuit())) return;
            // Where no case has ended, a round that would soon be cut short is not worth starting.
            if (cases && cases->progress() == 0) meter_.wait_for(std::min(limit, meter_.spent));
            meter_.wait_for();
            if (keep(rounds.run(round, limit, meter_))) return;
            limit = std::min(4 * limit, UINT64_MAX / 8);
        }
    }

    // Whether all cases are done. They go on past their allowance if many are behind them.
    bool conquer(CaseSplit& cases, uint64_t allowance) {
        const auto allowed = [&] {
            return static_cast<double>(allowance) * std::max(1.0, 8 * cases.progress());
        };
        while (!cases.is_done() && static_cast<double>(cases.work()) < allowed()) {
            meter_.wait_for();
            meter_.spent += cases.advance(allowance / 2);
        }
        return cases.is_done();
    }

    simplify::Definitions& definitions_;
    const Budgets& budgets_;
    Meter& meter_;
    Control& control_;
    MemoryShare memory_;
    std::vector<Circuit> done_;
    size_t bytes_ = 0;
    bool has_no_solution_ = false;
};

}  // namespace

std::vector<uint32_t> ordered_labels(Formula formula, Control& control) {
    formula = simplify::first_passes(std::move(formula), control);
    const Order order = order::find_order(formula, plain_order, control);
    formula = order::renumbered(std::move(formula), order);
    std::vector<uint32_t> labels = std::move(formula.fixed_labels);
    for (auto each = formula.labels.rbegin(); each != formula.labels.rend(); ++each)
        labels.insert(labels.end(), each->begin(), each->end());
    return labels;
}

Circuit compile(Formula formula, simplify::Definitions& definitions, const Budgets& budgets,
                Meter& meter, Control& control) {
    return Phases(definitions, budgets, meter, control).run(std::move(formula));
}

}  // namespace fairdraw::compile
