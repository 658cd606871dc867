// What the bindings of the searches share.
#pragma once

#include "bindings/common.hpp"
#include "solvers/enumerator.hpp"

namespace fairdraw::bindings {

using namespace solvers;
using Indices = Matrix<const uint32_t>;

inline std::vector<int64_t> to_numbers(Span lits) {
    std::vector<int64_t> numbers;
    for (Lit lit : lits) numbers.push_back(lit & 1 ? -int64_t{var_of(lit) + 1} : var_of(lit) + 1);
    return numbers;
}

// What one call searches with. Each row of the two lists has the values of one variable.
struct Setup {
    Setup(const Formula& formula, const Rows& shown, const Rows& targeted, ExternalSolver external,
          Control& control)
        : oracle(formula, std::move(external), control),
          variables(oracle.images(shown)),
          targets(oracle.images(targeted)) {}

    Oracle oracle;
    Rows variables;  // those that a row shows, as the circuit would have them
    Rows targets;    // those to cover

    // `indices` has a column for each of `listed`, with `none` for a value that is undecided.
    void mark(Solution& solution, const Rows& listed, const Indices& indices, size_t row) const {
        require(indices.shape(1) == listed.size(), "the arrays do not match");
        solution.resize(words_for(2 * size_t{oracle.formula().variables()}));
        insert(solution, oracle.truth());
        for (uint32_t column = 0; column < listed.size(); ++column) {
            if (indices(row, column) == none) continue;
            require(indices(row, column) < listed[column].size(), "a value is out of range");
            insert(solution, listed[column][indices(row, column)]);
        }
    }

    std::vector<Solution> solutions(const Indices& shown, const Indices& targeted) const {
        require(shown.shape(0) == targeted.shape(0), "the arrays do not match");
        std::vector<Solution> found(shown.shape(0));
        for (size_t row = 0; row < found.size(); ++row) {
            mark(found[row], variables, shown, row);
            mark(found[row], targets, targeted, row);
        }
        return found;
    }

    // A value index for each variable of each row.
    std::vector<uint32_t> cells(const std::vector<Solution>& rows, size_t first = 0) const {
        std::vector<uint32_t> found;
        for (size_t row = first; row < rows.size(); ++row)
            for (uint32_t column = 0; column < variables.size(); ++column) {
                uint32_t index = 0;
                while (!has(rows[row], variables[column][index])) ++index;
                found.push_back(index);
            }
        return found;
    }
};

struct Searcher {
    Formula formula;
    Rows variables, targets;
    uint64_t patience;
    nb::object make_external;

    // `external` runs on the job's thread. It returns None for no answer yet, or else a solution,
    // which is empty if there is none.
    std::unique_ptr<Setup> start(nb::handle external, Control& control) const {
        const auto ask = [external](const Rows& clauses, Span assumptions,
                                    std::vector<Lit>& model) {
            std::vector<std::vector<int64_t>> added;
            for (uint32_t at = 0; at < clauses.size(); ++at)
                added.push_back(to_numbers(clauses[at]));
            nb::gil_scoped_acquire acquire;
            const nb::object answer = external(added, to_numbers(assumptions));
            if (answer.is_none()) return Answer::unknown;
            model = to_rows(nb::cast<Vector<int32_t>>(answer)).items;
            return model.empty() ? Answer::no : Answer::yes;
        };
        return std::make_unique<Setup>(formula, variables, targets, ExternalSolver{patience, ask},
                                       control);
    }

    template <class Task> auto run(const Job& job, Task task) const {
        const nb::object external = make_external(job);
        return job.run([&](Control& control) { return task(*start(external, control)); });
    }
};

inline auto as_array(std::vector<uint32_t> cells, size_t rows, size_t columns) {
    return nb::ndarray<nb::numpy, uint32_t>(cells.data(), {rows, columns}).cast();
}

// A search that lasts from call to call.
struct Session {
    Session(const Searcher& searcher, const Job& job) : external(searcher.make_external(job)) {
        job.run_here(control, [&] { search = searcher.start(external, control); });
    }

    nb::object external;
    Control control;
    std::unique_ptr<Setup> search;
};

// One that lists solutions.
struct Listing : Session {
    using Session::Session;

    Enumerator enumerator{search->oracle, search->variables};
};

}  // namespace fairdraw::bindings
