// The bindings for what searches a formula without compiling it: strategies and t-wise suites.
#include "bindings.hpp"
#include "strategies.hpp"
#include "suites/suite.hpp"
#include "suites/validity.hpp"

namespace fairdraw {
namespace {

using Indices = Matrix<const uint32_t>;

std::vector<int64_t> to_numbers(Span lits) {
    std::vector<int64_t> numbers;
    for (Lit lit : lits) numbers.push_back(lit & 1 ? -int64_t{var_of(lit) + 1} : var_of(lit) + 1);
    return numbers;
}

// What one call searches with. Each row of the two lists has the values of one variable.
struct Search {
    Finder finder;
    Rows variables;  // those that a row shows, as the circuit would have them
    Rows targets;    // those to cover

    // `indices` has a column for each of `listed`.
    void mark(Solution& solution, const Rows& listed, const Indices& indices, size_t row) const {
        require(indices.shape(1) == listed.size(), "the arrays do not match");
        solution.resize(words_for(2 * size_t{finder.formula().variables()}));
        insert(solution, finder.truth());
        for (uint32_t column = 0; column < listed.size(); ++column) {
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

    // Each missing combination comes as literals, and each target's value with its own literal.
    auto exported(Coverage coverage) const {
        return std::tuple(std::move(coverage.gains), coverage.left, std::move(coverage.missing),
                          targets.items);
    }
};

struct Searcher {
    Formula formula;
    Rows variables, targets;
    uint64_t patience;

    // `expert` runs on the job's thread. It returns None for no answer yet, or else a solution,
    // which is empty if there is none.
    template <class Task> auto run(nb::handle expert, const Job& job, Task task) const {
        const auto ask = [expert](const Rows& clauses, Span assumptions, std::vector<Lit>& model) {
            std::vector<std::vector<int64_t>> added;
            for (uint32_t at = 0; at < clauses.size(); ++at)
                added.push_back(to_numbers(clauses[at]));
            nb::gil_scoped_acquire acquire;
            const nb::object answer = expert(added, to_numbers(assumptions));
            if (answer.is_none()) return Answer::unknown;
            model = to_rows(nb::cast<Vector<int32_t>>(answer)).items;
            return model.empty() ? Answer::no : Answer::yes;
        };
        return job.run([&](Control& control) {
            Search search{{formula, {patience, ask}, control}, {}, {}};
            search.variables = search.finder.images(variables);
            search.targets = search.finder.images(targets);
            return task(search);
        });
    }
};

auto as_array(std::vector<uint32_t> cells, size_t rows, size_t columns) {
    return nb::ndarray<nb::numpy, uint32_t>(cells.data(), {rows, columns}).cast();
}

nb::object solutions(const Searcher& self, const Indices& shown, const Indices& targeted,
                     size_t count, const std::optional<std::vector<double>>& commonalities,
                     uint64_t seed, nb::handle expert, const Job& job) {
    require(!commonalities || commonalities->size() == self.targets.items.size(),
            "the arrays do not match");
    auto [cells, found] = self.run(expert, job, [&](Search& search) {
        std::vector<Lit> features;
        std::vector<double> odds;
        for (uint32_t at = 0; commonalities && at < search.targets.size(); ++at) {
            const Range values{search.targets.starts[at], search.targets.starts[at + 1]};
            for (uint32_t value : Range{values.first + (values.size() == 2), values.last}) {
                features.push_back(search.targets.items[value]);
                odds.push_back((*commonalities)[value]);
            }
        }
        SplitMix random(seed);
        RandomSearch rest(search.variables, random);
        FrequencyDiff strategy(features, odds, rest, random);  // with no features, just the rest
        std::vector<Solution> rows = search.solutions(shown, targeted);
        extend_by_search(search.finder, search.variables, strategy, rows.size() + count, rows,
                         [&](const Solution& row) { strategy.observe(row); });
        return std::pair(search.cells(rows, shown.shape(0)), rows.size() - shown.shape(0));
    });
    return as_array(std::move(cells), found, self.variables.size());
}

nb::tuple suite(const Searcher& self, const Indices& shown, const Indices& targeted,
                unsigned strength, std::optional<size_t> size, double effort, uint64_t most_work,
                uint64_t seed, size_t most_missing, nb::handle expert, const Job& job) {
    auto [cells, rows, bound, coverage] = self.run(expert, job, [&](Search& search) {
        const Items items(search.finder, search.targets.items, strength);
        const Plan plan{
            search.solutions(shown, targeted), size, effort, most_work, seed, most_missing};
        const Suite found = build_suite(search.finder, items, search.variables, plan);
        return std::tuple(search.cells(found.rows), found.rows.size(), found.lower_bound,
                          search.exported(found.coverage));
    });
    return nb::make_tuple(as_array(std::move(cells), rows, self.variables.size()), bound, coverage);
}

auto coverage(const Searcher& self, const Indices& targeted, unsigned strength, size_t most_missing,
              nb::handle expert, const Job& job) {
    return self.run(expert, job, [&](Search& search) {
        Control& control = search.finder.control();
        const Items items(search.finder, search.targets.items, strength);
        Combinations valid(items, control);
        find_valid(search.finder, items, valid);
        Remainder remainder(items, valid, control);
        for (size_t at = 0; at < targeted.shape(0); ++at) {
            Solution row;
            search.mark(row, search.targets, targeted, at);
            remainder.take(row);
        }
        return search.exported(remainder.coverage(most_missing));
    });
}

// Each row numbers some of the targets' values.
auto possible(const Searcher& self, const Indices& values, nb::handle expert, const Job& job) {
    return self.run(expert, job, [&](Search& search) {
        Rows queries;
        for (size_t row = 0; row < values.shape(0); ++row) {
            for (size_t column = 0; column < values.shape(1); ++column)
                queries.items.push_back(search.targets.items.at(values(row, column)));
            queries.close_row();
        }
        return are_valid(search.finder, queries);
    });
}

}  // namespace

void bind_search(nb::module_& module) {
    nb::class_<Searcher>(module, "Searcher")
        .def(nb::new_([](const Formula& formula, const Vector<int32_t>& variables,
                         const Vector<int32_t>& targets, uint64_t patience) {
            return Searcher{formula, to_rows(variables), to_rows(targets), patience};
        }))
        .def("solutions", &solutions)
        .def("suite", &suite)
        .def("coverage", &coverage)
        .def("possible", &possible);
}

}  // namespace fairdraw
