#include "compile/case_split.hpp"

#include <utility>

#include "compile/relabel.hpp"
#include "simplify/simplify.hpp"

namespace fairdraw::compile {
namespace {

// The commonest variable at the top of the order. It must not be existential, or the two cases
// could share a solution. `none` if there is no other.
Var splitting_variable(const Formula& formula, const Order& order) {
    std::vector<size_t> occurrences(formula.variables());
    formula.each_scope([&](Span scope) {
        for (Lit lit : scope) occurrences[var_of(lit)] += scope.size() > 2 ? 3 : 1;
    });
    const auto rank = [&](Var var) {
        return std::pair(order.tiers[order.places[var]], occurrences[var]);
    };
    Var best = none;
    for (Var var = 0; var < formula.variables(); ++var)
        if (formula.roles[var] != Role::existential && (best == none || rank(var) > rank(best)))
            best = var;
    return best;
}

// A circuit, or else the variable to split on.
struct Outcome {
    uint64_t work = 0;
    std::optional<Circuit> circuit;
    Var variable = none;
};

Outcome search_part(const Formula& formula, uint64_t limit, Control& control) {
    const uint64_t moves = std::min<uint64_t>(100 * formula.size(), limit / 30);
    const Heuristic heuristic{{8, {moves, 1.5}, true}, Heuristic::Pick::by_order};
    const std::unique_ptr<TopDown> search = start_search(formula, heuristic, control);
    Outcome result;
    if (search->run(limit) == Search::Status::done)
        result.circuit = search->circuit();
    else
        result.variable = splitting_variable(formula, search->order());
    result.work = search->work() + 10 * moves + 100 * formula.size();
    return result;
}

std::vector<Formula> case_of(Formula formula, Lit lit, uint64_t& work, Control& control) {
    formula.add_unit(lit);
    simplify::Definitions none_allowed;  // they would hold in this case alone
    formula = simplify::merge_variables(std::move(formula), control);
    return independent_parts(
        simplify::dear_passes(std::move(formula), none_allowed, work, control));
}

size_t rough_bytes(const Formula& formula) {
    return 8 * formula.size() + 128 * size_t{formula.variables()};
}

}  // namespace

CaseSplit::CaseSplit(Formula formula, uint64_t first_limit, Control& control)
    : first_limit_(first_limit), control_(control), memory_(control) {
    open_parts({std::move(formula)}, 1);
}

std::vector<size_t> CaseSplit::open_parts(std::vector<Formula> formulas, double share) {
    std::stable_sort(formulas.begin(), formulas.end(), [](const Formula& a, const Formula& b) {
        return a.variables() > b.variables();
    });
    std::vector<size_t> indices;
    for (Formula& formula : formulas) {
        bytes_ += rough_bytes(formula);
        indices.push_back(parts_.size());
        parts_.push_back({std::move(formula), std::exchange(share, 0)});
    }
    open_.insert(open_.end(), indices.begin(), indices.end());
    return indices;
}

// The newest, so that few parts are open at a time. The largest go first, to end together.
std::vector<size_t> CaseSplit::take_batch(size_t large_parts) {
    std::vector<size_t> batch;
    for (; !open_.empty() && large_parts > 0; open_.pop_back()) {
        batch.push_back(open_.back());
        large_parts -= parts_[open_.back()].share > 0;
    }
    std::stable_sort(batch.begin(), batch.end(), [&](size_t a, size_t b) {
        return parts_[a].formula->variables() > parts_[b].formula->variables();
    });
    return batch;
}

Search::Status CaseSplit::run(uint64_t work_limit) {
    while (!open_.empty() && work_ < work_limit) advance();
    return open_.empty() ? Status::done : Status::paused;
}

// Works on a batch of open parts, whose size must not depend on the number of threads.
void CaseSplit::advance() {
    constexpr size_t large_parts = 8;
    // Searches get longer as the work adds up, so that splitting never takes up most of it.
    const uint64_t limit = 1 + first_limit_ + work_ / 50;
    const std::vector<size_t> batch = take_batch(large_parts);
    std::vector<Outcome> outcomes(batch.size());
    parallel_for(batch.size(), control_, [&](size_t at, unsigned) {
        outcomes[at] = search_part(*parts_[batch[at]].formula, limit, control_);
    });
    std::vector<std::vector<Formula>> cases(2 * batch.size());
    std::vector<uint64_t> works(cases.size());
    parallel_for(cases.size(), control_, [&](size_t task, unsigned) {
        if (const Var var = outcomes[task / 2].variable; var != none)
            cases[task] = case_of(*parts_[batch[task / 2]].formula, positive(var) + task % 2,
                                  works[task], control_);
    });

    for (size_t at = 0; at < batch.size(); ++at) {
        Part& part = parts_[batch[at]];
        work_ += outcomes[at].work + works[2 * at] + works[2 * at + 1];
        if ((part.circuit = std::move(outcomes[at].circuit))) {
            bytes_ += part.circuit->bytes();
            progress_ += part.share;
        } else if (outcomes[at].variable == none) {
            open_.push_back(batch[at]);  // for a longer search
            continue;
        }
        bytes_ -= rough_bytes(*std::exchange(part.formula, std::nullopt));
        for (size_t side : {0u, 1u})
            part.cases[side] = open_parts(std::move(cases[2 * at + side]), part.share / 2);
    }
    memory_.resize(bytes_ + parts_.size() * sizeof(Part));
}

Circuit CaseSplit::circuit() {
    for (auto part = parts_.rbegin(); part != parts_.rend(); ++part) {
        if (part->circuit) continue;
        control_.check();
        std::vector<Circuit> cases;
        for (const std::vector<size_t>& indices : part->cases) {
            std::vector<Circuit> factors;
            for (size_t index : indices) factors.push_back(std::move(*parts_[index].circuit));
            cases.push_back(conjoin(std::move(factors)));
        }
        part->circuit = disjoin(std::move(cases));
    }
    return std::move(*parts_[0].circuit);
}

}  // namespace fairdraw::compile
