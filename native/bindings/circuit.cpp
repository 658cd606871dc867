// The bindings for compiling, queries and tables.
#include <cstring>

#include "bindings/common.hpp"
#include "circuit/conditional.hpp"
#include "circuit/fingerprints.hpp"
#include "circuit/optimum.hpp"
#include "circuit/ranking.hpp"
#include "circuit/sizes.hpp"
#include "compile/compile.hpp"
#include "compile/mdd.hpp"
#include "io/render.hpp"
#include "io/scanning.hpp"
#include "sample/sampler.hpp"
#include "sat/cores.hpp"
#include "sat/solver.hpp"

using namespace fairdraw;

namespace {

nb::object to_int(Limbs number) {
    if (number.size <= 1) return nb::int_(number.is_zero() ? 0 : number.data[0]);
    return nb::handle(reinterpret_cast<PyObject*>(&PyLong_Type))
        .attr("from_bytes")(nb::bytes(number.data, 8 * number.size), "little");
}

Natural to_natural(nb::handle number) {
    if (uint64_t word; nb::try_cast(number, word)) return Natural(std::vector<uint64_t>{word});
    std::vector<uint64_t> limbs(nb::cast<size_t>(number.attr("bit_length")()) / 64 + 1);
    const auto bytes = nb::cast<nb::bytes>(number.attr("to_bytes")(8 * limbs.size(), "little"));
    std::memcpy(limbs.data(), bytes.data(), bytes.size());
    return Natural(std::move(limbs));
}

nb::list to_ints(const std::vector<Natural>& numbers) {
    nb::list result;
    for (const Natural& number : numbers) result.append(to_int(number));
    return result;
}

Naturals to_naturals(const nb::list& numbers) {
    Naturals result;
    for (nb::handle number : numbers) result.push_back(to_natural(number));
    return result;
}

// From a signed number that counts from 1, as in DIMACS.
Lit to_lit(const Formula& formula, int64_t number) {
    const auto var = static_cast<Var>(std::abs(number) - 1);
    require(var < formula.variables(), "a literal is out of range");
    return positive(var) + (number < 0);
}

std::vector<Lit> to_lits(const Formula& formula, const std::vector<int32_t>& numbers) {
    std::vector<Lit> lits;
    for (int32_t number : numbers) lits.push_back(to_lit(formula, number));
    return lits;
}

Formula to_formula(const Vector<uint8_t>& roles, const Vector<uint32_t>& labels,
                   const Matrix<const uint32_t>& kin) {
    Formula formula;
    require(labels.size() == 2 * roles.size() && kin.size() == labels.size(),
            "the arrays do not match");
    for (size_t var = 0; var < roles.size(); ++var) {
        formula.add_variable(Role{roles(var)});
        formula.kin.back() = {kin(var, 0), kin(var, 1)};
    }
    for (size_t lit = 0; lit < labels.size(); ++lit)
        if (labels(lit) != none) formula.labels[lit] = {labels(lit)};
    return formula;
}

// A zero ends each row.
template <void (Formula::*add)(std::vector<Lit>&)>
void add_rows(Formula& formula, const Vector<int32_t>& numbers) {
    std::vector<Lit> lits;
    for (size_t index = 0; index < numbers.size(); ++index) {
        if (numbers(index) != 0) {
            lits.push_back(to_lit(formula, numbers(index)));
        } else {
            (formula.*add)(lits);
            lits.clear();
        }
    }
}

void add_linear(Formula& formula, const nb::list& weights, const std::vector<int32_t>& numbers,
                nb::handle degree) {
    Linear linear{{}, to_wide(degree)};
    for (size_t index = 0; index < weights.size(); ++index)
        linear.terms.push_back({to_wide(weights[index]), to_lit(formula, numbers.at(index))});
    formula.add_linear(std::move(linear));
}

void add_table(Formula& formula, const std::vector<std::vector<int32_t>>& columns,
               const Matrix<const uint32_t>& rows) {
    const size_t arity = columns.size();
    require(arity > 0 && arity <= Table::most_columns && rows.shape(1) == arity,
            "the table has the wrong number of columns");
    for (size_t cell = 0; cell < rows.size(); ++cell)
        require(rows.data()[cell] < columns[cell % arity].size(), "a value is out of range");
    Table table{relation_of(rows.data(), rows.shape(0), static_cast<uint32_t>(arity)), {}};
    for (const std::vector<int32_t>& column : columns)
        table.columns.push_back(to_lits(formula, column));
    formula.tables.push_back(std::move(table));
}

void bind_circuit(nb::module_& module) {
    nb::class_<Circuit> circuit(module, "Circuit");
    using Array = const Vector<uint32_t>&;
    circuit.def(nb::new_([](Array domain_sizes, Array branch_starts, Array literal_starts,
                            Array literals, Array child_starts, Array children) {
        Circuit result{copy_of(branch_starts),
                       {copy_of(literal_starts), copy_of(literals)},
                       {copy_of(child_starts), copy_of(children)},
                       copy_of(domain_sizes)};
        result.validate();
        return result;
    }));
    circuit.def("to_mdd", [](const Circuit& self, const std::vector<uint32_t>& order,
                             uint64_t work_limit, const Job& job) {
        std::vector<bool> listed(self.domain_sizes.size());
        for (uint32_t variable : order) {
            require(variable < listed.size() && !listed[variable], "the order is not one");
            listed[variable] = true;
        }
        return job.run([&](Control& control) { return to_mdd(self, order, work_limit, control); });
    });
    circuit.def("fingerprints", [](const Circuit& self, const Job& job) {
        return job.run([&](Control& control) { return fingerprints(self, control); });
    });
    const auto expose = [&](const char* name, auto array_of) {
        circuit.def_prop_ro(name, [array_of](const Circuit& self) {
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
}

// The cores come back as the numbers of their switches, which are positive.
auto find_cores(const Formula& formula, const std::vector<int32_t>& background,
                const std::vector<int32_t>& foreground,
                const std::vector<std::vector<int32_t>>& claims, uint64_t work_limit,
                const Job& job) {
    const Switches switches{to_lits(formula, background), to_lits(formula, foreground)};
    Rows rows;
    for (const std::vector<int32_t>& claim : claims) rows.add(to_lits(formula, claim));
    auto cores =
        job.run([&](Control& c) { return minimal_cores(formula, switches, rows, work_limit, c); });
    for (auto& core : cores)
        for (size_t at = 0; core && at < core->size(); ++at) (*core)[at] = var_of((*core)[at]) + 1;
    return cores;
}

void bind_formula(nb::module_& module) {
    nb::class_<Formula>(module, "Formula")
        .def(nb::new_(&to_formula))
        .def("add_clauses", &add_rows<&Formula::add_clause>)
        .def("add_groups", &add_rows<&Formula::add_group>)
        .def("add_domains", &add_rows<&Formula::add_domain>)
        .def("add_linear", &add_linear)
        .def("add_table", &add_table)
        .def("minimal_cores", &find_cores)
        .def(
            "least",
            [](const Formula& self, const std::vector<int32_t>& numbers, const Job& job) {
                const std::vector<Lit> lits = to_lits(self, numbers);
                return job.run([&](Control& control) { return Solver(self, control).least(lits); });
            })
        .def("ordered_labels",
             [](const Formula& self, const Job& job) {
                 return job.run([&](Control& control) { return ordered_labels(self, control); });
             })
        .def("compile",
             [](const Formula& self, const Vector<uint32_t>& domain_sizes, uint64_t budget,
                const Job& job) {
                 std::optional<Circuit> result =
                     job.run([&](Control& c) { return compile(self, budget, c); });
                 if (result) result->domain_sizes = copy_of(domain_sizes);
                 return std::tuple(std::move(result), budget);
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
        std::vector<std::unique_ptr<Intervals>> workers(control.jobs);
        parallel_for(numbers.size(), control, [&](size_t index, unsigned worker) {
            if (!workers[worker]) workers[worker] = std::make_unique<Intervals>(annotation);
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

void bind_queries(nb::module_& module) {
    nb::class_<Annotation>(module, "Annotation")
        .def(
            "__init__",
            [](Annotation* self, const Circuit& circuit, const nb::list& weights, const Job& job) {
                require(weights.size() == 0 || weights.size() == circuit.literal_count(),
                        "each literal needs a weight");
                const Naturals numbers = to_naturals(weights);
                new (self) Annotation(job.run(
                    [&](Control& control) { return Annotation(circuit, numbers, control); }));
            },
            nb::keep_alive<1, 2>())
        .def("total", [](const Annotation& self) { return to_int(self.total()); })
        .def("marginals",
             [](const Annotation& self, const Job& job) {
                 return to_ints(job.run([&](Control& control) { return self.marginals(control); }));
             })
        .def("counts",
             [](const Annotation& self, const std::vector<std::vector<uint32_t>>& lists,
                const Job& job) {
                 Rows queries;
                 for (const std::vector<uint32_t>& literals : lists) queries.add(literals);
                 return to_ints(
                     job.run([&](Control& c) { return conditional_counts(self, queries, c); }));
             })
        .def("optimum",
             [](const Annotation& self, const nb::list& gains, const Job& job) {
                 require(gains.size() == self.circuit().literal_count(),
                         "each literal needs a gain");
                 const Naturals numbers = to_naturals(gains);
                 Optimum best = job.run([&](Control& c) { return find_optimum(self, numbers, c); });
                 return nb::make_tuple(to_int(best.gain), std::move(best.circuit));
             })
        .def("possible_part", [](const Annotation& self) { return self.possible_part(); })
        .def("heaviest",
             [](const Annotation& self, const nb::list& weights, const Job& job) {
                 require(weights.size() == self.circuit().literal_count(),
                         "each literal needs a weight");
                 const Naturals numbers = to_naturals(weights);
                 return to_int(job.run(
                     [&](Control& c) { return heaviest_solution(self.circuit(), numbers, c); }));
             })
        .def("size_counts", &find_sizes<size_counts>)
        .def("size_shares", &find_sizes<size_shares>)
        .def("find", &find_solutions, nb::arg(), nb::arg().noconvert(), nb::arg())
        .def("locate", [](const Annotation& self, const Vector<uint32_t>& row) {
            require(row.size() == self.circuit().domain_sizes.size(),
                    "the row has the wrong length");
            Intervals intervals(self);
            return intervals.locate(row.data()) ? to_int(intervals.start()) : nb::none();
        });

    nb::class_<Sampler>(module, "Sampler")
        .def(
            "__init__",
            [](Sampler* self, const Annotation& annotation, unsigned stored_digits,
               const Job& job) {
                require(!annotation.total().is_zero(), "there is nothing to draw");
                new (self) Sampler(job.run([&](Control& control) {
                    return Sampler(annotation.circuit(), exact_odds(annotation, control),
                                   &annotation, stored_digits);
                }));
            },
            nb::keep_alive<1, 2>())
        .def_static(
            "by_rounding",
            [](const Circuit& circuit, const nb::list& weights, unsigned stored_digits,
               const Job& job) {
                require(weights.size() == circuit.literal_count(), "each literal needs a weight");
                const Naturals numbers = to_naturals(weights);
                return job.run([&](Control& control) -> std::optional<Sampler> {
                    auto odds = odds_by_rounding(circuit, numbers, control);
                    if (!odds) return std::nullopt;
                    return Sampler(circuit, std::move(*odds), nullptr, stored_digits);
                });
            },
            nb::keep_alive<0, 1>())
        .def("draw", [](const Sampler& self, const SeedKey& key, uint64_t first_block,
                        const Planes<uint64_t>& out, const Job& job) {
            require(out.shape(1) == self.planes(), "the array has the wrong number of planes");
            return job.run([&](Control& c) {
                return self.draw(key, first_block, out.shape(0), out.data(), c);
            });
        });
}

template <class Index> void bind_rows_of(nb::module_& module, nb::class_<Renderer>& renderer) {
    const auto unpack_rows = [](const Planes<const uint64_t>& planes,
                                const Vector<uint32_t>& widths, const Matrix<Index>& out,
                                const Job& job) {
        const PackedSamples samples{planes.data(), out.shape(0), copy_of(widths)};
        const size_t total =
            std::accumulate(samples.widths.begin(), samples.widths.end(), size_t{0});
        require(out.shape(1) == widths.size() && planes.shape(1) == total &&
                    samples.count <= planes.shape(0) * block_samples,
                "the arrays do not match");
        job.run([&](Control& control) { unpack(samples, out.data(), control); });
    };
    module.def("unpack", unpack_rows, nb::arg(), nb::arg(), nb::arg().noconvert(), nb::arg());

    const auto render_rows = [](const Renderer& self, const Matrix<const Index>& rows,
                                const nb::ndarray<uint8_t, nb::ndim<1>, nb::c_contig>& out) {
        require(rows.shape(1) == self.variables() && out.size() >= self.capacity(rows.shape(0)),
                "the arrays do not match");
        nb::gil_scoped_release release;
        return self.render(rows.data(), rows.shape(0), reinterpret_cast<char*>(out.data()));
    };
    renderer.def("render", render_rows, nb::arg().noconvert(), nb::arg().noconvert());
}

template <class T> using Output = nb::ndarray<T, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

auto scan_text(const nb::bytes& text, const Output<int32_t>& integers,
               const Output<uint32_t>& lines, const Output<uint32_t>& other_lines) {
    require(std::min({integers.size(), lines.size(), other_lines.size()}) > text.size() / 2,
            "the arrays are too short");
    Scan scan{integers.data(), lines.data(), other_lines.data()};
    scan_integers({text.c_str(), text.size()}, scan);
    return std::tuple(scan.integer_count, scan.other_count,
                      nb::bytes(scan.others.data(), scan.others.size()));
}

}  // namespace

NB_MODULE(_native, module) {
    nb::set_leak_warnings(false);  // an interrupted program may rightly hold objects at exit
    module.attr("BLOCK_SAMPLES") = block_samples;
    nb::class_<Job>(module, "Job")
        .def(nb::init<unsigned, uint64_t, nb::object>(), nb::arg(), nb::arg(), nb::arg().none());
    module.def("scan_integers", &scan_text);
    bind_circuit(module);
    bind_formula(module);
    bind_queries(module);
    bind_rejection(module);
    bind_search(module);
    bind_samplers(module);
    bind_selections(module);

    nb::class_<Renderer> renderer(module, "Renderer");
    renderer
        .def(nb::new_([](const std::vector<std::vector<std::string>>& tokens,
                         const nb::list& offsets) {
            Renderer::Offsets numbers;
            for (nb::handle offset : offsets)
                numbers.push_back(offset.is_none() ? std::nullopt : std::optional(to_wide(offset)));
            return Renderer(tokens, std::move(numbers));
        }))
        .def("capacity", &Renderer::capacity);
    bind_rows_of<uint8_t>(module, renderer);
    bind_rows_of<uint16_t>(module, renderer);
    bind_rows_of<uint32_t>(module, renderer);
    bind_rows_of<uint64_t>(module, renderer);
}
