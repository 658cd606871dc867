// The circuit, and the questions that its annotation answers.
#include "bindings/common.hpp"
#include "circuit/conditional.hpp"
#include "circuit/fingerprints.hpp"
#include "circuit/marginals.hpp"
#include "circuit/optimum.hpp"
#include "circuit/ranking.hpp"
#include "circuit/signed_total.hpp"
#include "circuit/sizes.hpp"
#include "util/lowest_terms.hpp"

namespace fairdraw::bindings {
namespace {

nb::object to_int(Limbs number) {
    if (number.size <= 1) return nb::int_(number.is_zero() ? 0 : number.data[0]);
    return nb::handle(reinterpret_cast<PyObject*>(&PyLong_Type))
        .attr("from_bytes")(nb::bytes(number.data, 8 * number.size), "little");
}

nb::list to_ints(const std::vector<Natural>& numbers) {
    nb::list result;
    for (const Natural& number : numbers) result.append(to_int(number));
    return result;
}

// Fills `rows` with the solutions at `positions`, and returns their intervals' starts and lengths.
nb::tuple find_solutions(const Annotation& annotation, const nb::list& positions,
                         const Matrix<uint32_t>& rows, const Job& job) {
    const Naturals numbers = to_naturals(positions);
    require(rows.shape(0) == numbers.size() &&
                rows.shape(1) == annotation.circuit().domain_sizes.size(),
            "the array has the wrong shape");
    for (size_t index = 0; index < numbers.size(); ++index)
        require(compare(numbers[index], annotation.total()) < 0, "a position is out of range");
    std::vector<Natural> starts(numbers.size()), lengths(numbers.size());
    job.run([&](Control& control) {
        std::vector<std::unique_ptr<Ranking>> workers(control.jobs);
        parallel_for(numbers.size(), control, [&](size_t index, unsigned worker) {
            if (!workers[worker]) workers[worker] = std::make_unique<Ranking>(annotation);
            workers[worker]->find(numbers[index], rows.data() + index * rows.shape(1));
            starts[index].assign(workers[worker]->start());
            lengths[index].assign(workers[worker]->length());
        });
    });
    return nb::make_tuple(to_ints(starts), to_ints(lengths));
}

template <auto find>
nb::tuple find_sizes(const Annotation& annotation, const std::vector<bool>& marked,
                     const Job& job) {
    require(marked.size() == annotation.circuit().literal_count(), "each literal needs a mark");
    require(!annotation.total().is_zero(), "there is no solution");
    const auto sizes = job.run([&](Control& c) { return find(annotation, marked, c); });
    if constexpr (std::is_same_v<decltype(sizes.amounts), std::vector<double>>)
        return nb::make_tuple(sizes.smallest, sizes.largest, sizes.first, sizes.amounts);
    else
        return nb::make_tuple(sizes.smallest, sizes.largest, sizes.first, to_ints(sizes.amounts));
}

}  // namespace

void bind_circuit(nb::module_& module) {
    nb::class_<Circuit> bound(module, "Circuit");
    using Array = const Vector<uint32_t>&;
    bound.def(nb::new_([](Array domain_sizes, Array branch_starts, Array literal_starts,
                          Array literals, Array child_starts, Array children) {
        Circuit result{copy_of(branch_starts),
                       {copy_of(literal_starts), copy_of(literals)},
                       {copy_of(child_starts), copy_of(children)},
                       copy_of(domain_sizes)};
        result.validate();
        return result;
    }));
    bound.def("signed_total", [](const Circuit& self, const nb::list& magnitudes,
                                 const std::vector<bool>& are_negative, const Job& job) {
        require(are_negative.size() == magnitudes.size(), "each literal needs a sign");
        const Integer total =
            job.call(signed_total, self, by_literal(self, magnitudes), are_negative);
        return total.is_negative ? -to_int(total.magnitude) : to_int(total.magnitude);
    });
    bound.def("fingerprints",
              [](const Circuit& self, const Job& job) { return job.call(fingerprints, self); });
    const auto expose = [&](const char* name, auto array_of) {
        bound.def_prop_ro(name, [array_of](const Circuit& self) {
            const std::vector<uint32_t>& items = *array_of(self);
            return nb::ndarray<nb::numpy, const uint32_t, nb::ndim<1>>(items.data(),
                                                                       {items.size()});
        });
    };
    expose("domain_sizes", [](const Circuit& self) { return &self.domain_sizes; });
    expose("branch_starts", [](const Circuit& self) { return &self.branch_starts; });
    expose("literal_starts", [](const Circuit& self) { return &self.literals.starts; });
    expose("literals", [](const Circuit& self) { return &self.literals.items; });
    expose("child_starts", [](const Circuit& self) { return &self.children.starts; });
    expose("children", [](const Circuit& self) { return &self.children.items; });

    module.def("float_marginals", [](const Circuit& circuit, const Vector<double>& mantissas,
                                     const Vector<int64_t>& exponents, const Job& job) {
        require(mantissas.size() == circuit.literal_count() && exponents.size() == mantissas.size(),
                "each literal needs a number");
        std::vector<Scaled> weights;
        for (size_t at = 0; at < mantissas.size(); ++at)
            weights.push_back({mantissas(at), exponents(at)});
        Control control;
        const FloatMarginals found =
            job.run_here(control, [&] { return float_marginals(circuit, weights, control); });
        return nb::make_tuple(to_array(found.odds), found.total.mantissa, found.total.exponent);
    });
    module.def("lowest_terms", [](const nb::list& numerators, nb::handle total, const Job& job) {
        const Naturals tops = to_naturals(numerators);
        const Natural bottom = to_natural(total);
        require(!bottom.is_zero(), "the total is 0");
        for (size_t at = 0; at < tops.size(); ++at)
            require(compare(tops[at], bottom) < 0, "a numerator is not below the total");
        const Fractions found = job.call(lowest_terms, tops, bottom);
        return nb::make_tuple(to_ints(found.numerators), to_ints(found.denominators));
    });

    nb::class_<Annotation>(module, "Annotation")
        .def(
            "__init__",
            [](Annotation* self, const Circuit& circuit, const nb::list& weights, const Job& job) {
                const Naturals numbers = weights.size() ? by_literal(circuit, weights) : Naturals();
                new (self) Annotation(job.run(
                    [&](Control& control) { return Annotation(circuit, numbers, control); }));
            },
            nb::keep_alive<1, 2>())
        .def("total", [](const Annotation& self) { return to_int(self.total()); })
        .def("marginals", [](const Annotation& self,
                             const Job& job) { return to_ints(job.call(marginals, self)); })
        .def("marginals_by_part",
             [](const Annotation& self, const Job& job) {
                 const PartMarginals found = job.call(marginals_by_part, self);
                 return nb::make_tuple(to_ints(found.weights), found.parts, to_ints(found.totals));
             })
        .def("counts",
             [](const Annotation& self, const NestedNumbers& lists, const Job& job) {
                 return to_ints(job.call(conditional_counts, self, rows_of(lists)));
             })
        .def("optimum",
             [](const Annotation& self, const nb::list& gains, const Job& job) {
                 Optimum best = job.call(find_optimum, self, by_literal(self.circuit(), gains));
                 return nb::make_tuple(to_int(best.gain), std::move(best.circuit));
             })
        .def("possible_part", &Annotation::possible_part)
        .def("heaviest",
             [](const Annotation& self, const nb::list& weights, const Job& job) {
                 return to_int(job.call(heaviest_solution, self.circuit(),
                                        by_literal(self.circuit(), weights)));
             })
        .def("size_counts", &find_sizes<size_counts>)
        .def("size_shares", &find_sizes<size_shares>)
        .def("find", &find_solutions, nb::arg(), nb::arg().noconvert(), nb::arg())
        .def("locate", [](const Annotation& self, const Vector<uint32_t>& row) {
            require(row.size() == self.circuit().domain_sizes.size(),
                    "the row has the wrong length");
            Ranking ranking(self);
            return ranking.locate(row.data()) ? to_int(ranking.start()) : nb::none();
        });
}

}  // namespace fairdraw::bindings
