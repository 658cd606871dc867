#include "sat/completion.hpp"

#include "sat/decisions.hpp"

namespace fairdraw::sat {

// Invariant: a literal stays `forced` until some solution lacks it (Janota and others, 2015).
std::vector<Standing> complete(Solver& solver, std::vector<Lit> assumptions, Span wanted,
                               Span asked) {
    solver.prefer(wanted);
    if (solver.solve(assumptions) != Answer::yes) return {};
    std::vector<Standing> standings;
    for (Lit lit : asked) standings.push_back(solver.holds(lit) ? forced : unheld);

    solver.assume(assumptions);
    Preferences solving;  // with none, so the solver decides
    std::vector<size_t> doubted;
    std::vector<Lit> opposites;
    for (size_t at = 0; at < asked.size(); ++at) {
        if (standings[at] == unheld || solver.holds(asked[at])) continue;
        doubted.push_back(at);
        opposites.push_back(negation(asked[at]));
    }
    solver.prefer(opposites);  // so that one solution clears many
    for (size_t next : doubted) {
        if (standings[next] != forced) continue;
        assumptions.push_back(negation(asked[next]));
        if (solver.search(assumptions, solving, UINT64_MAX) == Answer::yes)
            for (size_t at : doubted)
                if (!solver.holds(asked[at])) standings[at] = held;
        assumptions.pop_back();
    }
    return standings;
}

}  // namespace fairdraw::sat
