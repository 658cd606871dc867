// The bindings for test suites.
#include "bindings/solvers.hpp"
#include "suites/suite.hpp"
#include "suites/validity.hpp"

namespace fairdraw::bindings {
namespace {

using namespace suites;

// Each missing combination comes as literals, and each target's value with its own literal.
auto exported(const Setup& search, Coverage coverage) {
    return std::tuple(std::move(coverage.gains), coverage.left, std::move(coverage.missing),
                      search.targets.items);
}

nb::object solutions(const Searcher& self, const Indices& shown, const Indices& targeted,
                     size_t count, const std::optional<std::vector<double>>& commonalities,
                     uint64_t seed, const Job& job) {
    require(!commonalities || commonalities->size() == self.targets.items.size(),
            "the arrays do not match");
    auto [cells, found] = self.run(job, [&](Setup& search) {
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
        extend_by_search(search.oracle, search.variables, strategy, rows.size() + count, rows,
                         [&](const Solution& row) { strategy.observe(row); });
        return std::pair(search.cells(rows, shown.shape(0)), rows.size() - shown.shape(0));
    });
    return as_array(std::move(cells), found, self.variables.size());
}

nb::tuple suite(const Searcher& self, const Indices& shown, const Indices& targeted,
                unsigned strength, std::optional<size_t> size, double effort, uint64_t most_work,
                uint64_t seed, size_t most_missing, const Job& job) {
    auto [cells, rows, bound, coverage] = self.run(job, [&](Setup& search) {
        const Items items(search.oracle, search.targets.items, strength);
        const Recipe recipe{
            search.solutions(shown, targeted), size, effort, most_work, seed, most_missing};
        const Suite found = build_suite(search.oracle, items, search.variables, recipe);
        return std::tuple(search.cells(found.rows), found.rows.size(), found.lower_bound,
                          exported(search, found.coverage));
    });
    return nb::make_tuple(as_array(std::move(cells), rows, self.variables.size()), bound, coverage);
}

auto coverage(const Searcher& self, const Indices& targeted, unsigned strength, size_t most_missing,
              const Job& job) {
    return self.run(job, [&](Setup& search) {
        Control& control = search.oracle.control();
        const Items items(search.oracle, search.targets.items, strength);
        Combinations valid(items, control);
        find_valid(search.oracle, items, valid);
        Remainder remainder(items, valid, control);
        for (size_t at = 0; at < targeted.shape(0); ++at) {
            Solution row;
            search.mark(row, search.targets, targeted, at);
            remainder.take(row);
        }
        return exported(search, remainder.coverage(most_missing));
    });
}

// Each row numbers some of the targets' values.
auto possible(const Searcher& self, const Indices& values, const Job& job) {
    return self.run(job, [&](Setup& search) {
        Rows queries;
        for (size_t row = 0; row < values.shape(0); ++row) {
            for (size_t column = 0; column < values.shape(1); ++column)
                queries.items.push_back(search.targets.items.at(values(row, column)));
            queries.close_row();
        }
        return are_valid(search.oracle, queries);
    });
}

}  // namespace

void bind_suites(nb::module_&) {
    bound_class<Searcher>()
        .def("solutions", &solutions)
        .def("suite", &suite)
        .def("coverage", &coverage)
        .def("possible", &possible);
}

}  // namespace fairdraw::bindings
