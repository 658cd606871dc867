// The bindings for the samplers that search. Each object keeps its solver from call to call.
#include "bindings/solvers.hpp"

#include "solvers/filters.hpp"
#include "solvers/guided.hpp"

namespace fairdraw::bindings {
namespace {

// One solution after another, each by a search of its own. RandomSearch, unless it is guided.
struct Descent : Session {
    Descent(const Searcher& searcher, uint64_t seed, const Job& job)
        : Session(searcher, job), random(seed), plain(search->variables, random) {}

    void guide(std::vector<uint32_t> sizes, const NestedNumbers& scopes,
               const Vector<double>& tables, const NestedNumbers& edges,
               const Vector<int32_t>& variables, std::vector<bool> due, bool iterates,
               const Job& job) {
        JoinGraph graph{std::move(sizes), rows_of(scopes), copy_of(tables), rows_of(edges)};
        Rows lits = search->oracle.images(to_rows(variables));
        job.run_here(control, [&] {
            guided.emplace(std::move(graph), std::move(lits), std::move(due), iterates,
                           search->oracle.formula(), random, control);
        });
    }

    nb::object solutions(size_t count, bool distinct, const Job& job) {
        std::vector<Solution> rows;
        Oracle& oracle = search->oracle;
        Strategy& strategy = guided ? static_cast<Strategy&>(*guided) : plain;
        std::vector<uint32_t> cells = job.run_here(control, [&] {
            if (distinct) extend_by_search(oracle, search->variables, strategy, count, rows);
            while (!distinct && rows.size() < count && oracle.find({}, strategy))
                rows.push_back(oracle.solution());
            return search->cells(rows);
        });
        return as_array(std::move(cells), rows.size(), search->variables.size());
    }

    auto marginals(const Job& job) {
        require(guided.has_value(), "there is no guide");
        return job.run_here(control, [&] {
            search->oracle.assume({});
            return guided->marginals(search->oracle.propagator());
        });
    }

    SplitMix random;
    RandomSearch plain;
    std::optional<Guided> guided;
};

// The solutions that pass a stack of filters.
struct Cell : Listing {
    using Listing::Listing;

    void post_table(const std::vector<uint32_t>& scope, const Vector<uint32_t>& buckets,
                    const Indices& rows) {
        Rows columns;
        for (uint32_t at : scope) {
            require(at < variables.size(), "a variable is out of range");
            columns.add(variables[at]);
        }
        enumerator.post(std::make_unique<BucketTable>(std::move(columns), copy_of(buckets),
                                                      copy_of(rows), rows.shape(0)));
    }

    void post_congruences(const Indices& matrix, std::vector<uint32_t> bounds, uint32_t modulus) {
        enumerator.post(
            std::make_unique<Congruences>(variables, copy_of(matrix), std::move(bounds), modulus));
    }

    void exclude(const std::vector<uint32_t>& indices) {
        require(indices.size() == variables.size(), "the row has the wrong length");
        for (uint32_t at = 0; at < variables.size(); ++at)
            require(indices[at] < variables[at].size(), "a value is out of range");
        enumerator.exclude(indices);
    }

    nb::object open_variables() const {
        std::vector<uint32_t> open;
        const auto is_open = [&](Lit lit) { return enumerator.propagator().is_open(var_of(lit)); };
        for (uint32_t at = 0; at < variables.size(); ++at)
            if (std::any_of(variables[at].begin(), variables[at].end(), is_open))
                open.push_back(at);
        return nb::ndarray<nb::numpy, uint32_t>(open.data(), {open.size()}).cast();
    }

    nb::object solutions(uint64_t limit, const Job& job) {
        std::vector<uint32_t> cells;
        const uint64_t found =
            job.run_here(control, [&] { return enumerator.list(limit, &cells); });
        return as_array(std::move(cells), found, variables.size());
    }

    const Rows& variables = search->variables;
};

}  // namespace

void bind_solvers(nb::module_& module) {
    nb::class_<Searcher>(module, "Searcher")
        .def(nb::new_([](const Formula& formula, const Vector<int32_t>& variables,
                         const Vector<int32_t>& targets, uint64_t patience,
                         const nb::object& external) {
            return Searcher{formula, to_rows(variables), to_rows(targets), patience, external};
        }));

    nb::class_<Descent>(module, "Descent")
        .def(nb::init<const Searcher&, uint64_t, const Job&>())
        .def("guide", &Descent::guide)
        .def("solutions", &Descent::solutions)
        .def("marginals", &Descent::marginals);

    nb::class_<Cell>(module, "Cell")
        .def(nb::init<const Searcher&, const Job&>())
        .def("post_table", &Cell::post_table)
        .def("post_congruences", &Cell::post_congruences)
        .def("retract", [](Cell& self, size_t count) { self.enumerator.retract(count); })
        .def("exclude", &Cell::exclude)
        .def("is_consistent", [](const Cell& self) { return self.enumerator.consistent(); })
        .def("open_variables", &Cell::open_variables)
        .def("solutions", &Cell::solutions)
        .def("count", [](Cell& self, uint64_t limit, const Job& job) {
            return job.run_here(self.control, [&] { return self.enumerator.list(limit, nullptr); });
        });
}

}  // namespace fairdraw::bindings
