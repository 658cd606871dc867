// Regions, their envelopes, and draws from those.
#include <nanobind/stl/shared_ptr.h>

#include <cmath>

#include "bindings/common.hpp"
#include "envelope/branching.hpp"
#include "envelope/survey.hpp"

namespace fairdraw::bindings {
namespace {

using envelope::Blueprint;
using envelope::Leaf;
using envelope::Meaning;
using envelope::Region;
using envelope::Survey;
using envelope::Weights;

void bind_region(nb::module_& module) {
    bound_class<Formula>().def(
        "envelope_base", [](const Formula& self, const Job& job) -> nb::object {
            std::optional<Formula> base = job.call(envelope::base_formula, self);
            return base ? nb::object(base_arrays(std::move(*base))) : nb::none();
        });
    nb::class_<Weights>(module, "LabelWeights")
        .def("__init__", [](Weights* self, const nb::list& weights) {
            require(weights.size() % 2 == 0, "each literal needs a weight");
            new (self) Weights(to_naturals(weights));
        });
    nb::class_<Region>(module, "Region")
        .def(
            nb::new_([](const RowArrays& clauses, const RowArrays& groups, const Weights& weights) {
                const auto labels = static_cast<uint32_t>(weights.size());
                return Region(checked_rows(clauses, labels), checked_rows(groups, labels), weights);
            }))
        .def("branching",
             [](const Region& self, const Vector<float>& odds, size_t most, const Job& job) {
                 uint64_t work = 0;
                 const std::vector<Lit> lits = job.call(envelope::best_branching, self.formula,
                                                        self.by_literal(copy_of(odds)), most, work);
                 return std::pair(self.labels_of(lits), work);
             });
}

// In the order of fairdraw.circuit.compiled.LeafPlan.
nb::tuple plan_of(const Survey& survey) {
    const Blueprint& blueprint = survey.blueprint;
    const Meaning& meaning = survey.meaning;
    return nb::make_tuple(survey.bound, row_arrays(blueprint.clauses), row_arrays(blueprint.scopes),
                          to_array(blueprint.parents), to_array(blueprint.shares),
                          row_arrays(blueprint.separators), to_array(blueprint.takers),
                          to_array(blueprint.givers), to_array(blueprint.shifts),
                          row_arrays(meaning.labels), to_array(meaning.fixed),
                          row_arrays(meaning.rules), to_array(meaning.is_parity));
}

std::pair<Blueprint, Meaning> parts_of(nb::handle plan) {
    const auto rows = [&](const char* name) {
        return checked_rows(nb::cast<RowArrays>(plan.attr(name)));
    };
    const auto numbers = [&](const char* name) {
        return copy_of(nb::cast<Vector<uint32_t>>(plan.attr(name)));
    };
    const auto floats = [&](const char* name) {
        return copy_of(nb::cast<Vector<float>>(plan.attr(name)));
    };
    Meaning meaning{rows("labels"), numbers("fixed"), rows("rules"),
                    copy_of(nb::cast<Vector<uint8_t>>(plan.attr("is_parity")))};
    Blueprint blueprint{meaning.labels.size() / 2, rows("clauses"),   rows("scopes"),
                        numbers("parents"),        floats("shares"),  rows("separators"),
                        numbers("takers"),         numbers("givers"), floats("shifts")};
    return {std::move(blueprint), std::move(meaning)};
}

template <class Task, class Run>
auto run_all(const std::vector<Task>& tasks, const Job& job, Run run) {
    std::vector<decltype(run(tasks[0], std::declval<Control&>()))> results(tasks.size());
    job.run([&](Control& control) {
        parallel_for(tasks.size(), control,
                     [&](size_t at, unsigned) { results[at] = run(tasks[at], control); });
    });
    return results;
}

// A region, labels within it, guesses of the odds by label, and a width.
using Place = std::tuple<const Region*, std::vector<uint32_t>, Vector<float>, uint32_t>;

void bind_survey(nb::module_& module) {
    nb::class_<Survey>(module, "Survey")
        .def_ro("work", &Survey::work)
        .def_ro("bound", &Survey::bound)
        .def_ro("estimate", &Survey::estimate)
        .def_ro("known", &Survey::known)
        .def_ro("floor", &Survey::floor)
        .def_ro("is_split", &Survey::is_split)
        .def_ro("is_exact", &Survey::is_exact)
        .def_prop_ro("variables", [](const Survey& self) { return self.blueprint.variables; })
        .def_ro("width", &Survey::width)
        .def_ro("entries", &Survey::entries)
        .def_ro("region", &Survey::region)
        .def_prop_ro("peeled", [](const Survey& self) { return self.peeled.lits; })
        .def_prop_ro("peeled_bounds", [](const Survey& self) { return self.peeled.bounds; })
        .def("odds", [](const Survey& self) { return to_array(self.odds); })
        .def("narrowing_cube", &envelope::narrowing_cube)
        .def("plan", &plan_of);
    module.def("survey", [](const std::vector<Place>& places, const Weights& weights, double known,
                            double depth, const Job& job) {
        return run_all(places, job, [&](const Place& place, Control& control) {
            const auto& [region, cube, odds, width] = place;
            require(width <= envelope::widest_table, "the buckets would be too wide");
            return envelope::survey(region->given(cube, control), weights, copy_of(odds), width,
                                    {known, depth}, control);
        });
    });
}

// A leaf, a number of tries or particles, and a key.
using Task = std::tuple<const Leaf*, size_t, sample::SeedKey>;

nb::bytes bytes_from(Limbs number) { return nb::bytes(number.data, 8 * number.size); }

void bind_leaf(nb::module_& module) {
    nb::class_<Leaf>(module, "Leaf")
        .def_prop_ro("bound", &Leaf::bound)
        .def_prop_ro("bytes", &Leaf::bytes)
        .def("path_of", [](const Leaf& self, const std::vector<uint8_t>& values) {
            const Leaf::Path path = self.path_of(values);
            return std::tuple(path.amounts, bytes_from(path.passing), bytes_from(path.whole));
        });
    module.def("make_leaves", [](const nb::list& plans, std::shared_ptr<Weights> weights,
                                 const RowArrays& outputs, const Job& job) {
        std::vector<std::pair<Blueprint, Meaning>> parts;
        for (nb::handle plan : plans) parts.push_back(parts_of(plan));
        const Rows planes = checked_rows(outputs);
        return run_all(parts, job, [&](const std::pair<Blueprint, Meaning>& own, Control& control) {
            return std::make_shared<Leaf>(own.first, own.second, weights, planes, control);
        });
    });
    module.def("draw_from_leaves",
               [](const std::vector<Task>& tasks, bool always_exact, const Job& job) {
                   nb::list results;
                   const auto draw = [&](const Task& task, Control& control) {
                       const auto& [leaf, count, key] = task;
                       return leaf->draw(count, key, always_exact, control);
                   };
                   for (const Leaf::Drawn& drawn : run_all(tasks, job, draw))
                       results.append(nb::make_tuple(to_array(drawn.planes), to_array(drawn.rows),
                                                     to_array(drawn.tries)));
                   return results;
               });
    module.def("estimate_leaves", [](const std::vector<Task>& tasks, const Job& job) {
        return run_all(tasks, job, [](const Task& task, Control& control) {
            const auto& [leaf, particles, key] = task;
            return leaf->estimate(particles, key[0], control);
        });
    });
}

}  // namespace

void bind_envelope(nb::module_& module) {
    module.attr("ALWAYS") = always;
    module.attr("IMPOSSIBLE") = envelope::impossible;
    module.def("ceiling_of", [](double logarithm) {
        const auto [mantissa, exponent] = envelope::ceiling_of(logarithm);
        return std::pair(mantissa, exponent);
    });
    module.def("logarithm", [](double x) {
        require(std::isnormal(x) && x > 0, "the number has no logarithm");
        return envelope::logarithm(x);
    });
    module.def("power_of_two",
               [](double x) { return x < -126 ? 0 : envelope::power_of_two(std::min(x, 127.0)); });
    bind_region(module);
    bind_survey(module);
    bind_leaf(module);
}

}  // namespace fairdraw::bindings
