// Draws packed samples, checks them and unpacks them.
#include "bindings/common.hpp"
#include "sample/batch_checker.hpp"
#include "sample/direct.hpp"
#include "sample/sampler.hpp"

namespace fairdraw::bindings {
namespace {

using namespace sample;

template <class Index> void bind_unpack(nb::module_& module) {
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
}

// The key and the first block. The table to fill says how many rows there are.
using Start = std::pair<uint64_t, uint64_t>;

template <class Table> Stretch stretch_of(Start start, const Table& out, size_t lines) {
    require(out.shape(0) == lines, "the arrays do not match");
    return {start.first, start.second, out.shape(1)};
}

void bind_direct(nb::module_& module) {
    const nb::call_guard<nb::gil_scoped_release> unlocked;
    module.def(
        "draw_uniform",
        [](Start start, const std::vector<uint64_t>& lasts, const Matrix<uint64_t>& out) {
            draw_uniform(stretch_of(start, out, lasts.size()), lasts, out.data());
        },
        unlocked);
    nb::class_<Shuffle>(module, "Shuffle")
        .def(nb::init<const std::vector<Places>&, uint64_t>())
        .def(
            "draw",
            [](const Shuffle& self, Start start, const Matrix<uint64_t>& out) {
                self.draw(stretch_of(start, out, self.steps()), out.data());
            },
            unlocked);
    module.def(
        "draw_subsets",
        [](Start start, const Vector<uint64_t>& sizes, const Matrix<uint8_t>& out) {
            require(sizes.size() == out.shape(1), "the arrays do not match");
            draw_subsets(stretch_of(start, out, out.shape(0)), out.shape(0), sizes.data(),
                         out.data());
        },
        unlocked);
    module.def(
        "draw_simplex",
        [](Start start, const Matrix<double>& out) {
            draw_simplex(stretch_of(start, out, out.shape(0)), out.shape(0), out.data());
        },
        unlocked);
    module.def(
        "draw_exponential",
        [](Start start, const std::vector<double>& limits, const Matrix<double>& out) {
            draw_exponential(stretch_of(start, out, limits.size()), limits, out.data());
        },
        unlocked);
}

}  // namespace

void bind_sample(nb::module_& module) {
    module.attr("BLOCK_SAMPLES") = block_samples;
    nb::class_<BlockSampler>(module, "BlockSampler")
        .def(
            "__init__",
            [](BlockSampler* self, const Annotation& annotation, unsigned stored_digits,
               const Job& job) {
                require(!annotation.total().is_zero(), "there is nothing to draw");
                new (self) BlockSampler(job.run([&](Control& control) {
                    return BlockSampler(annotation.circuit(), exact_odds(annotation, control),
                                        &annotation, stored_digits);
                }));
            },
            nb::keep_alive<1, 2>())
        .def_static(
            "by_rounding",
            [](const Circuit& circuit, const nb::list& weights, unsigned stored_digits,
               const Job& job) {
                const Naturals numbers = by_literal(circuit, weights);
                return job.run([&](Control& control) -> std::optional<BlockSampler> {
                    auto odds = odds_by_rounding(circuit, numbers, control);
                    if (!odds) return std::nullopt;
                    return BlockSampler(circuit, std::move(*odds), nullptr, stored_digits);
                });
            },
            nb::keep_alive<0, 1>())
        .def("draw", [](const BlockSampler& self, const SeedKey& key, uint64_t first_block,
                        const Planes<uint64_t>& out, const Job& job) {
            require(out.shape(1) == self.planes(), "the array has the wrong number of planes");
            return job.call(&BlockSampler::draw, self, key, first_block, out.shape(0), out.data());
        });

    nb::class_<BatchChecker>(module, "BatchChecker")
        .def(nb::new_([](size_t planes, const Vector<int32_t>& clauses,
                         const Vector<int32_t>& rules, const Vector<uint8_t>& is_parity) {
            return BatchChecker(planes, to_rows(clauses), to_rows(rules), copy_of(is_parity));
        }))
        .def("check",
             [](const BatchChecker& self, const Planes<uint64_t>& planes,
                const Matrix<uint64_t>& valid, const Output<uint64_t>& breaks, const Job& job) {
                 require(planes.shape(1) == self.planes() &&
                             valid.size() == planes.shape(0) * block_words &&
                             (breaks.size() == 0 || breaks.size() == self.clauses()),
                         "the arrays do not match");
                 uint64_t* counts = breaks.size() == 0 ? nullptr : breaks.data();
                 job.call(&BatchChecker::check, self, planes.data(), planes.shape(0), valid.data(),
                          counts);
             });
    module.def("gather", [](const Planes<const uint64_t>& planes,
                            const Matrix<const uint64_t>& valid, const Planes<uint64_t>& out,
                            size_t filled, size_t capacity, const Job& job) {
        require(planes.shape(1) == out.shape(1) && valid.size() == planes.shape(0) * block_words &&
                    capacity <= out.shape(0) * block_samples,
                "the arrays do not match");
        return job.call(gather, planes.data(), valid.data(), planes.shape(0), planes.shape(1),
                        out.data(), filled, capacity);
    });
    module.def("copy_rows",
               [](const Planes<const uint64_t>& planes, const Vector<uint64_t>& sources,
                  const Planes<uint64_t>& out, const Vector<uint64_t>& targets, const Job& job) {
                   const std::vector<uint64_t> from = copy_of(sources), to = copy_of(targets);
                   require(planes.shape(1) == out.shape(1) && from.size() == to.size(),
                           "the arrays do not match");
                   for (size_t at = 0; at < from.size(); ++at)
                       require(from[at] < planes.shape(0) * block_samples &&
                                   to[at] < out.shape(0) * block_samples,
                               "a row is out of range");
                   job.call(copy_rows, planes.data(), from, planes.shape(1), out.data(), to);
               });
    bind_direct(module);
    bind_unpack<uint8_t>(module);
    bind_unpack<uint16_t>(module);
    bind_unpack<uint32_t>(module);
    bind_unpack<uint64_t>(module);
}

}  // namespace fairdraw::bindings
