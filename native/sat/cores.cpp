#include "sat/cores.hpp"

#include "sat/solver.hpp"

namespace fairdraw::sat {
namespace {

// What a solver has learned steers it, so the claims that share one never depend on the threads.
constexpr size_t claims_per_solver = 16;

// Drops one candidate at a time, and with it all that the refutation then does not use.
// False unless `fixed` and the candidates were refuted within the limit.
bool shrink(Solver& solver, std::vector<Lit> fixed, std::vector<Lit>& candidates, uint64_t limit) {
    const size_t always = fixed.size();
    const auto solve = [&] {
        std::vector<Lit> assumptions = fixed;
        assumptions.insert(assumptions.end(), candidates.begin(), candidates.end());
        const Answer answer = solver.solve(assumptions, limit);
        if (answer != Answer::no) return answer;
        std::vector<Lit> core = solver.core();
        std::sort(core.begin(), core.end());
        const auto unused = [&](Lit lit) {
            return !std::binary_search(core.begin(), core.end(), lit);
        };
        erase_if(candidates, unused);
        return answer;
    };
    if (solve() != Answer::no) return false;
    while (!candidates.empty()) {
        const Lit dropped = candidates.back();
        candidates.pop_back();
        fixed.push_back(negation(dropped));
        const Answer answer = solve();
        if (answer == Answer::unknown) return false;
        fixed.pop_back();
        if (answer == Answer::yes) fixed.push_back(dropped);
    }
    candidates = Span(fixed.data() + always, fixed.data() + fixed.size()).copy();
    return true;
}

std::optional<std::vector<Lit>> minimal_core(Solver& solver, const Rows& tiers, Span claim,
                                             uint64_t limit) {
    std::vector<Lit> core;
    for (uint32_t tier = 0; tier < tiers.size(); ++tier) {
        std::vector<Lit> fixed = claim.copy(), candidates = tiers[tier].copy();
        fixed.insert(fixed.end(), core.begin(), core.end());
        fixed.insert(fixed.end(), tiers.items.begin() + tiers.starts[tier + 1], tiers.items.end());
        if (!shrink(solver, std::move(fixed), candidates, limit)) return std::nullopt;
        core.insert(core.end(), candidates.begin(), candidates.end());
    }
    return core;
}

}  // namespace

std::vector<std::optional<std::vector<Lit>>> minimal_cores(const Formula& formula,
                                                           const Rows& tiers, const Rows& claims,
                                                           uint64_t work_limit, Control& control) {
    std::vector<std::optional<std::vector<Lit>>> cores(claims.size());
    const size_t batches = (cores.size() + claims_per_solver - 1) / claims_per_solver;
    parallel_for(batches, control, [&](size_t batch, unsigned) {
        Solver solver(formula, control);
        const size_t first = batch * claims_per_solver;
        for (size_t at = first; at < std::min(first + claims_per_solver, cores.size()); ++at) {
            cores[at] = minimal_core(solver, tiers, claims[at], solver.work() + work_limit);
            ++control.progress;
        }
    });
    return cores;
}

}  // namespace fairdraw::sat
