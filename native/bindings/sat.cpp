// The SAT questions that Python asks of a formula.
#include "bindings/common.hpp"
#include "sat/completion.hpp"
#include "sat/cores.hpp"
#include "sat/solver.hpp"
#include "solvers/redundancy.hpp"

namespace fairdraw::bindings {
namespace {

using SignedNumbers = std::vector<int32_t>;

Rows lit_rows(const Formula& formula, const std::vector<SignedNumbers>& lists) {
    Rows rows;
    for (const SignedNumbers& list : lists) rows.add(to_lits(formula, list));
    return rows;
}

// The cores come back as the numbers of their switches, which are positive.
auto find_cores(const Formula& formula, const std::vector<SignedNumbers>& tiers,
                const std::vector<SignedNumbers>& claims, uint64_t work_limit, const Job& job) {
    auto cores = job.call(minimal_cores, formula, lit_rows(formula, tiers),
                          lit_rows(formula, claims), work_limit);
    for (auto& core : cores)
        for (size_t at = 0; core && at < core->size(); ++at) (*core)[at] = var_of((*core)[at]) + 1;
    return cores;
}

// Which of the `asked` literals hold, in a solution that has many of the `wanted`.
auto solve_preferring(const Formula& formula, const SignedNumbers& wanted,
                      const SignedNumbers& asked, const Job& job) {
    return job.run([&](Control& control) -> std::optional<std::vector<bool>> {
        Solver solver(formula, control);
        solver.prefer(to_lits(formula, wanted));
        if (solver.solve(std::vector<Lit>()) != Answer::yes) return std::nullopt;
        std::vector<bool> holds;
        for (Lit lit : to_lits(formula, asked)) holds.push_back(solver.holds(lit));
        return holds;
    });
}

// A zero stands for no literal, so that rows can differ in length.
std::vector<Lit> row_lits(const Formula& formula, const Matrix<const int32_t>& rows, size_t row) {
    std::vector<Lit> lits;
    for (size_t column = 0; column < rows.shape(1); ++column)
        if (rows(row, column) != 0) lits.push_back(to_lit(formula, rows(row, column)));
    return lits;
}

auto satisfiable(const Formula& formula, const Matrix<const int32_t>& rows, const Job& job) {
    return job.run([&](Control& control) {
        Solver solver(formula, control);
        std::vector<bool> answers;
        for (size_t row = 0; row < rows.shape(0); ++row) {
            control.check();
            answers.push_back(solver.solve(row_lits(formula, rows, row)) == Answer::yes);
        }
        return answers;
    });
}

// A Standing for each row and each of `asked`, row after row.
auto completions(const Formula& formula, const Matrix<const int32_t>& rows,
                 const SignedNumbers& wanted, const SignedNumbers& asked, const Job& job) {
    return to_array(job.run([&](Control& control) {
        const auto preferred = to_lits(formula, wanted), lits = to_lits(formula, asked);
        Solver solver(formula, control);
        std::vector<uint8_t> cells;
        for (size_t row = 0; row < rows.shape(0); ++row) {
            control.check();
            const auto found = complete(solver, row_lits(formula, rows, row), preferred, lits);
            cells.insert(cells.end(), found.begin(), found.end());
            cells.resize((row + 1) * lits.size());
        }
        return cells;
    }));
}

}  // namespace

void bind_sat(nb::module_&) {
    bound_class<Formula>()
        .def("minimal_cores", &find_cores)
        .def("redundant",
             [](const Formula& self, const SignedNumbers& numbers, uint64_t work_limit,
                const Job& job) {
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
        .def("satisfiable", &satisfiable)
        .def("completions", &completions);
}

}  // namespace fairdraw::bindings
