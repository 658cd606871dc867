// The bindings for diverse solutions, Pareto fronts and patterns.
#include "bindings/solvers.hpp"
#include "selections/archive.hpp"
#include "selections/best.hpp"
#include "selections/itemsets.hpp"

namespace fairdraw::bindings {
namespace {

using namespace selections;

using Gains = Matrix<const int64_t>;

// Lists of a circuit's literals, as rows of value indices.
nb::object value_rows(const Circuit& circuit, const Rows& solutions) {
    const std::vector<uint32_t> owners = circuit.owners();
    const size_t width = circuit.domain_sizes.size();
    std::vector<uint32_t> cells(solutions.size() * width), firsts(width);
    std::exclusive_scan(circuit.domain_sizes.begin(), circuit.domain_sizes.end(), firsts.begin(),
                        0u);
    for (uint32_t row = 0; row < solutions.size(); ++row)
        for (uint32_t literal : solutions[row])
            cells[row * width + owners[literal]] = literal - firsts[owners[literal]];
    return as_array(std::move(cells), solutions.size(), width);
}

void check(const Circuit& circuit, size_t gains) {
    require(gains == circuit.literal_count(), "the arrays do not match");
    require(!circuit.is_false(circuit.root()), "there is no solution");
}

// `values` number the values of all variables, the most wanted first.
Preferences preferences_of(const Setup& search, const Vector<uint32_t>& values) {
    Preferences found;
    for (uint32_t value : copy_of(values)) found.lits.push_back(search.variables.items.at(value));
    return found;
}

struct PreferenceSearch : Session {
    using Session::Session;

    nb::object preferred(const Vector<uint32_t>& values, const Job& job) {
        Preferences wanted = preferences_of(*search, values);
        std::vector<uint32_t> cells;
        const bool found = job.run_here(control, [&] { return search->oracle.find({}, wanted); });
        if (found) append_values(search->oracle.propagator(), search->variables, cells);
        return as_array(std::move(cells), found, search->variables.size());
    }
};

struct FrontSearch : Listing {
    FrontSearch(const Searcher& searcher, const Gains& gains, const Job& job)
        : Listing(searcher, job) {
        auto filter = std::make_unique<Archive>(search->variables, copy_of(gains), gains.shape(1));
        archive = filter.get();
        enumerator.post(std::move(filter));
    }

    // True if nothing is left to find above the floor.
    bool improve(const Vector<uint32_t>& values, Archive::Point floor, uint64_t steps,
                 const Job& job) {
        require(floor.size() == archive->floor.size(), "the arrays do not match");
        archive->floor = std::move(floor);
        Preferences wanted = preferences_of(*search, values);
        const Propagator& propagator = enumerator.propagator();
        const auto choose = [&] {
            return wanted.restart(propagator), wanted.decide(propagator, 0);
        };
        return job.run_here(control, [&] {
            if (!search->oracle.find({}, wanted)) return true;
            archive->offer(search->oracle.propagator());
            return enumerator.explore([&] { return archive->offer(propagator), true; }, choose,
                                      steps);
        });
    }

    nb::object rows() const {
        std::vector<uint32_t> cells;
        for (const auto& row : archive->rows()) cells.insert(cells.end(), row.begin(), row.end());
        return as_array(std::move(cells), archive->rows().size(), search->variables.size());
    }

    uint64_t work() const {
        return archive->work() + enumerator.propagator().work() + search->oracle.work();
    }

    Archive* archive;
};

// The targets are the items.
struct Miner : Listing {
    Miner(const Searcher& searcher, const Matrix<const uint64_t>& covers,
          const Vector<uint64_t>& all, uint64_t support, const Job& job)
        : Listing(searcher, job) {
        require(covers.shape(0) == search->targets.size() && covers.shape(1) == all.size(),
                "the arrays do not match");
        std::vector<Lit> items;
        std::vector<Bits> sets;
        for (uint32_t at = 0; at < search->targets.size(); ++at) {
            items.push_back(search->targets[at].end()[-1]);
            sets.emplace_back(covers.data() + at * all.size(),
                              covers.data() + (at + 1) * all.size());
        }
        itemsets.emplace(std::move(items), std::move(sets), copy_of(all), support);
    }

    void post() {
        enumerator.retract(0);
        enumerator.post(std::make_unique<ClosedItemsets>(*itemsets));
    }

    uint64_t count(const Job& job) {
        return job.run_here(control, [&] { return post(), enumerator.list(UINT64_MAX, nullptr); });
    }

    // The patterns with these ascending numbers.
    nb::object numbered(const Vector<uint64_t>& numbers, const Job& job) {
        std::vector<uint32_t> cells;
        uint64_t seen = 0, next = 0;
        const auto found = [&] {
            for (; next < numbers.size() && numbers(next) == seen; ++next)
                append_values(enumerator.propagator(), search->variables, cells);
            return ++seen, next < numbers.size();
        };
        job.run_here(control, [&] { post(), enumerator.explore(found); });
        return as_array(std::move(cells), next, search->variables.size());
    }

    // Different patterns, each by a search of its own, which restarts with ever more steps.
    nb::object searched(size_t wanted, bool is_oriented, uint64_t seed, const Job& job) {
        SplitMix random(seed);
        RandomSearch plain(search->variables, random);
        const Propagator& propagator = enumerator.propagator();
        const auto choose = [&] {
            control.check();
            if (is_oriented) return itemsets->oriented(propagator, random);
            return plain.restart(propagator), plain.decide(propagator, 0);
        };
        std::vector<uint32_t> cells, row;
        const auto found = [&] {
            append_values(propagator, search->variables, row);
            itemsets->remember(propagator);
            return false;
        };
        size_t count = 0;
        job.run_here(control, [&] {
            for (; count < wanted; ++count, row.clear()) {
                post();
                for (uint64_t steps = 2 * search->variables.size(); row.empty();
                     steps += steps / 8 + 1)
                    if (enumerator.explore(found, choose, steps)) return;
                enumerator.exclude(row);
                cells.insert(cells.end(), row.begin(), row.end());
            }
        });
        return as_array(std::move(cells), count, search->variables.size());
    }

    std::optional<ClosedItemsets> itemsets;
};

}  // namespace

void bind_selections(nb::module_& module) {
    module.def("best_solution", [](const Circuit& circuit, const Vector<double>& gains) {
        check(circuit, gains.size());
        Rows found;
        found.add(best_solution(circuit, gains.data()));
        return value_rows(circuit, found);
    });
    module.def("pareto_solutions", [](const Circuit& circuit, const Gains& gains, uint64_t work,
                                      const Job& job) {
        check(circuit, gains.shape(0));
        require(gains.shape(1) > 0, "there is no objective");
        const auto found = job.call(pareto_solutions, circuit, gains.data(), gains.shape(1), work);
        return found ? value_rows(circuit, *found) : nb::none();
    });

    nb::class_<PreferenceSearch>(module, "PreferenceSearch")
        .def(nb::init<const Searcher&, const Job&>())
        .def("preferred", &PreferenceSearch::preferred);
    nb::class_<FrontSearch>(module, "FrontSearch")
        .def(nb::init<const Searcher&, const Gains&, const Job&>())
        .def("improve", &FrontSearch::improve)
        .def("rows", &FrontSearch::rows)
        .def("work", &FrontSearch::work);
    nb::class_<Miner>(module, "Miner")
        .def(nb::init<const Searcher&, const Matrix<const uint64_t>&, const Vector<uint64_t>&,
                      uint64_t, const Job&>())
        .def("count", &Miner::count)
        .def("numbered", &Miner::numbered)
        .def("searched", &Miner::searched);
}

}  // namespace fairdraw::bindings
