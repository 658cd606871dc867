// Spends effort in rising phases, so that an easy model never pays for a hard one.
#include "compile/compile.hpp"

#include "compile/contenders.hpp"
#include "compile/knapsack.hpp"
#include "compile/lone_domain.hpp"
#include "compile/relabel.hpp"
#include "compile/top_down.hpp"
#include "simplify/simplify.hpp"

namespace fairdraw::compile {
namespace {

bool shrinks(const Formula& before, const Formula& after, uint64_t percent) {
    return 100 * after.size() <= (100 - percent) * before.size();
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
        compile_parts({std::move(formula)}, SIZE_MAX, &Phases::simplify_more);
        return conjoin(std::move(done_));
    }

private:
    struct Part {
        Formula formula;
        double progress = 0;  // of the latest first search, on it or on the formula it came from
        uint64_t work = 0;
    };
    using Phase = void (Phases::*)(Part);

    // Whether there is a circuit to keep.
    bool keep(std::optional<Circuit> circuit) {
        if (!circuit) return false;
        has_no_solution_ |= circuit->is_false(circuit->root());
        memory_.resize(bytes_ += circuit->bytes());
        done_.push_back(std::move(*circuit));
        return true;
    }

    std::optional<Circuit> first_search(Part& part) const {
        const Formula& formula = part.formula;
        const std::unique_ptr<TopDown> search =
            start_search(formula, {plain_order, Heuristic::Pick::by_order}, control_);
        const uint64_t more = budgets_.first_search_per_1000_variables * formula.variables() / 1000;
        // A tiny formula is simplified in far less time than a search takes to fail.
        const uint64_t limit =
            std::min(budgets_.first_search + more, Budgets::longest_first_search(formula.size()));
        const bool is_done = search->run(limit) == Search::Status::done;
        part.work += search->work();
        if (is_done) return search->circuit();
        part.progress = search->progress();
        return std::nullopt;
    }

    // Compiles the independent parts that are easy, and hands each of the others to `next`.
    // No search is tried on a part of more than `most_variables`.
    void compile_parts(Part whole, size_t most_variables, Phase next) {
        std::vector<Part> parts, hard;
        for (Formula& formula : independent_parts(std::move(whole.formula)))
            parts.push_back({std::move(formula), whole.progress});
        std::vector<std::optional<Circuit>> circuits(parts.size());
        parallel_for(parts.size(), control_, [&](size_t index, unsigned) {
            Part& part = parts[index];
            circuits[index] = compile_knapsack(part.formula, part.work, control_);
            if (!circuits[index]) circuits[index] = compile_lone_domain(part.formula, control_);
            if (!circuits[index] && part.formula.variables() <= most_variables)
                circuits[index] = first_search(part);
        });
        for (size_t index = 0; index < parts.size(); ++index) {
            meter_.spent += parts[index].work;
            if (!keep(std::move(circuits[index]))) hard.push_back(std::move(parts[index]));
        }
        for (Part& part : hard) {
            if (has_no_solution_) return;
            meter_.wait_for();
            (this->*next)(std::move(part));
        }
    }

    void simplify_more(Part part) {
        Formula& formula = part.formula;
        // What keeps most of a part that was too hard would fail the same try again.
        const size_t half = formula.variables() / 2;
        const bool hides = std::any_of(formula.roles.begin(), formula.roles.end(),
                                       [](Role role) { return role != Role::shown; });
        const auto passes =
            hides && is_clausal(formula) ? simplify::to_fixpoint : simplify::dear_passes;
        simplify::Definitions none_allowed;
        formula = passes(std::move(formula), none_allowed, meter_.spent, control_);
        compile_parts(std::move(part), half, &Phases::search_briefly);
    }

    bool is_mostly_defined(const Formula& formula) {
        if (definitions_.labels() == 0) return false;
        Formula reduced = formula;
        simplify::Definitions tried = definitions_;
        const uint64_t budget = Budgets::early_elimination(formula.size());
        meter_.spent += simplify::eliminate_variables(reduced, tried, budget, budget, control_);
        return shrinks(formula, reduced, Budgets::great_shrinking);
    }

    // Whether it has kept a circuit. It stops early if no search is getting anywhere.
    // The searches wait for each other at that check, so an earlier search's progress spares it.
    bool search_unless_stuck(Portfolio& portfolio, const Part& part) {
        if (part.progress <= Budgets::stuck) {
            const uint64_t first = Budgets::before_stuck(part.formula.size());
            if (keep(portfolio.run(std::min(first, budgets_.brief_search), meter_))) return true;
            if (portfolio.progress() <= Budgets::stuck) return false;
        }
        return keep(portfolio.run(budgets_.brief_search, meter_));
    }

    // A circuit of all variables is worth more than a small gain. So defined variables go only
    // after a brief search has failed, unless a cheap pass removes most of the formula.
    void search_briefly(Part part) {
        const Formula& formula = part.formula;
        if (keep(first_bdds(formula, budgets_, meter_, control_))) return;
        std::optional<Portfolio> portfolio;
        if (!is_mostly_defined(formula)) {
            portfolio.emplace(portfolio_for(formula, 0, budgets_, control_));
            if (search_unless_stuck(*portfolio, part)) return;
            meter_.wait_for();
        }
        simplify::Definitions tried = definitions_;
        Formula reduced = simplify::to_fixpoint(formula, tried, meter_.spent, control_);
        if (portfolio && !shrinks(formula, reduced, budgets_.least_shrinking)) {
            keep(portfolio->run(UINT64_MAX, meter_));
            return;
        }
        portfolio.reset();
        definitions_ = std::move(tried);
        compile_parts({std::move(reduced)}, formula.variables() / 2, &Phases::search_at_length);
    }

    void search_at_length(Part part) {
        keep(portfolio_for(part.formula, budgets_.brief_search, budgets_, control_)
                 .run(UINT64_MAX, meter_));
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
    formula = order::renumbered(std::move(formula), order.places);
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
