// The Gibbs sampler. Python holds the chains' states, as rows of words.
#include "bindings/common.hpp"
#include "walk/gibbs.hpp"

namespace fairdraw::bindings {
namespace {

using walk::Gibbs;
using walk::State;
using Trails = nb::ndarray<uint64_t, nb::ndim<3>, nb::c_contig, nb::device::cpu>;

// Fills trails[chain][step] with the state after each step. A step is given by a seed and a focus.
void advance(const Gibbs& gibbs, const Matrix<const uint64_t>& states,
             const Matrix<const uint64_t>& seeds, const Matrix<const uint32_t>& foci,
             const Trails& trails, const Job& job) {
    const size_t chains = states.shape(0), steps = seeds.shape(1);
    const size_t words = words_for(gibbs.variables());
    require(states.shape(1) == words && seeds.shape(0) == chains && foci.size() == seeds.size() &&
                trails.size() == chains * steps * words,
            "the arrays have the wrong shapes");
    job.run([&](Control& control) {
        parallel_for(chains, control, [&](size_t chain, unsigned) {
            State state(states.data() + chain * words, states.data() + (chain + 1) * words);
            for (size_t step = 0; step < steps; ++step) {
                control.check();
                SplitMix random(seeds(chain, step));
                const Var focus = foci(chain, step) < gibbs.variables() ? foci(chain, step) : none;
                gibbs.step(state, focus, random, control);
                std::copy(state.begin(), state.end(),
                          trails.data() + (chain * steps + step) * words);
            }
        });
    });
}

}  // namespace

void bind_walk(nb::module_& module) {
    nb::class_<Gibbs>(module, "Gibbs")
        .def("__init__",
             [](Gibbs* self, const Formula& formula, const nb::list& weights,
                const std::vector<bool>& is_free, uint64_t once, uint64_t per_variable,
                const Job& job) {
                 const Naturals numbers = to_naturals(weights);
                 job.run([&](Control& control) {
                     new (self) Gibbs(formula, numbers, is_free, {once, per_variable}, control);
                 });
             })
        .def_prop_ro("variables", &Gibbs::variables)
        .def_prop_ro("hard_size", &Gibbs::hard_size)
        .def("labels",
             [](const Gibbs& self) {
                 return std::tuple(to_array(self.labels().starts), to_array(self.labels().items),
                                   to_array(self.fixed_labels()));
             })
        .def("influences", [](const Gibbs& self) { return to_array(self.influences()); })
        .def("starts",
             [](const Gibbs& self, size_t count, uint64_t seed, const Job& job) {
                 SplitMix random(seed);
                 return job.call(&Gibbs::starts, self, count, random);
             })
        .def("advance", &advance);
}

}  // namespace fairdraw::bindings
