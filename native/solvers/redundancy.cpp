#include "solvers/redundancy.hpp"

#include <cmath>

#include "solvers/repair.hpp"

namespace fairdraw::solvers {

// Most constraints are needed, and a small change to one solution of them all shows that. They are
// judged in blocks, so that a question assumes only one block, and has the rest as facts.
Redundant redundant(const Formula& formula, const std::vector<Lit>& holds, uint64_t work_limit,
                    Control& control) {
    Redundant found{{}, static_cast<uint32_t>(holds.size())};
    Solution base(words_for(2 * size_t{formula.variables()}));
    {
        Solver solver(formula, control);
        if (solver.solve(holds, work_limit) != Answer::yes) return found;
        make_true(base, solver.propagator().trail());
    }
    SplitMix random(0);
    Repair repair(formula, random);
    std::vector<bool> is_dropped(holds.size());
    const auto block = static_cast<uint32_t>(4 * std::sqrt(holds.size()));
    std::vector<Lit> assumptions;
    while (found.unjudged > 0) {
        const uint32_t last = found.unjudged, first = last - std::min(last, block);
        Solver solver(formula, control);
        for (uint32_t at = 0; at < holds.size(); ++at)
            if ((at < first || at >= last) && !is_dropped[at])
                solver.add_clause({&holds[at], &holds[at] + 1});
        for (; found.unjudged > first; --found.unjudged, ++control.progress) {
            control.check();
            const uint32_t judged = found.unjudged - 1;
            assumptions.clear();
            for (uint32_t at = first; at < last; ++at)
                if (at != judged && !is_dropped[at]) assumptions.push_back(holds[at]);
            assumptions.push_back(negation(holds[judged]));
            constexpr uint64_t brief = 1'000'000;
            const uint64_t soon = std::min(work_limit, solver.work() + brief);
            Answer answer = solver.search(assumptions, repair.from(base), soon);
            if (answer == Answer::unknown) answer = solver.solve(assumptions, work_limit);
            if (answer == Answer::unknown) return found;
            if ((is_dropped[judged] = answer == Answer::no)) found.positions.push_back(judged);
        }
        spend(work_limit, solver.work());
    }
    return found;
}

}  // namespace fairdraw::solvers
