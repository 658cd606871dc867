// The SAT questions that Python asks of a formula.
#include "bindings/common.hpp"
#include "sat/cores.hpp"
#include "sat/solver.hpp"
#include "solvers/redundancy.hpp"

namespace fairdraw::bindings {
namespace {

using Numbers = std::vector<int32_t>;

Rows lit_rows(const Formula& formula, const std::vector<Numbers>& lists) {
    Rows rows;
    for (const Numbers& list : lists) rows.add(to_lits(formula, list));
    return rows;
}

// The cores come back as the numbers of their switches, which are positive.
auto find_cores(const Formula& formula, const std::vector<Numbers>& tiers,
                const std::vector<Numbers>& claims, uint64_t work_limit, const Job& job) {
    auto cores = job.call(minimal_cores, formula, lit_rows(formula, tiers),
                          lit_rows(formula, claims), work_limit);
    for (auto& core : cores)
        for (size_t at = 0; core && at < core->size(); ++at) (*core)[at] = var_of((*core)[at]) + 1;
    return cores;
}

// Which of the `asked` literals hold, in a solution that has many of the `wanted`.
auto solve_preferring(const Formula& formula, const Numbers& wanted, const Numbers& asked,
                      const Job& job) {
    return job.run([&](Control& control) -> std::optional<std::vector<bool>> {
        Solver solver(formula, control);
        solver.prefer(to_lits(formula, wanted));
        if (solver.solve(std::vector<Lit>()) != Answer::yes) return std::nullopt;
        std::vector<bool> holds;
        for (Lit lit : to_lits(formula, asked)) holds.push_back(solver.holds(lit));
        return holds;
    });
}

}  // namespace

void bind_sat(nb::module_&) {
    bound_class<Formula>()
        .def("minimal_cores", &find_cores)
        .def("redundant",
             [](const Formula& self, const Numbers& numbers, uint64_t work_limit, const Job& job) {
                 auto found =
                     job.call(solvers::redundant, self, to_lits(self, numbers), work_limit);
                 return std::pair(std::move(found.positions), found.unjudged);
             })
        .def("preferring", &solve_preferring)
        .def(
            "least",
            [](const Formula& self, const std::vector<int32_t>& numbers, const Job& job) {
                const std::vector<Lit> lits = to_lits(self, numbers);
                return job.run([&](Control& control) { return Solver(self, control).least(lits); });
            })
        .def("satisfiable",
             [](const Formula& self, const Matrix<const int32_t>& rows, const Job& job) {
                 return job.run([&](Control& control) {
                     Solver solver(self, control);
                     std::vector<bool> answers;
                     std::vector<Lit> lits(rows.shape(1));
                     for (size_t row = 0; row < rows.shape(0); ++row) {
                         control.check();
                         for (size_t column = 0; column < lits.size(); ++column)
                             lits[column] = to_lit(self, rows(row, column));
                         answers.push_back(solver.solve(lits) == Answer::yes);
                     }
                     return answers;
                 });
             });
}

}  // namespace fairdraw::bindings
