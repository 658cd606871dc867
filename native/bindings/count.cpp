// Plans a count by bucket elimination, and contracts its slices.
#include "bindings/common.hpp"
#include "count/contraction.hpp"
#include "count/planning.hpp"

namespace fairdraw::bindings {
namespace {

using count::Network;
using Numbers = std::vector<uint32_t>;
using Pickled = std::tuple<Numbers, Numbers, decltype(Network::merges), Numbers, Numbers, Var>;

// With the labels that always hold, and those of each literal.
using Labelled = std::tuple<Network, Numbers, NestedNumbers>;

std::optional<Labelled> plan_network(const Formula& self, const Vector<uint8_t>& access,
                                     const Job& job) {
    simplify::Definitions definitions = allowing(access);
    return job.run([&](Control& control) -> std::optional<Labelled> {
        Formula formula = self;
        std::optional<Network> network = count::network_of(formula, definitions, control);
        if (!network) return std::nullopt;
        return Labelled(std::move(*network), std::move(formula.fixed_labels),
                        std::move(formula.labels));
    });
}

}  // namespace

void bind_count(nb::module_& module) {
    module.attr("BATCH_PRIMES") = count::batch_primes;
    module.attr("PRIME_BITS") = count::prime_bits;
    bound_class<Formula>().def("network", &plan_network);
    nb::class_<Network>(module, "Network")
        .def_ro("variables", &Network::variables)
        .def_ro("settled", &Network::settled)
        .def_ro("free", &Network::free)
        .def_prop_ro("cost", [](const Network& self) { return count::cost_of(self).time; })
        .def("improve", [](Network& self, double batches,
                           const Job& job) { job.call(count::improve, self, batches); })
        .def("slices",
             [](const Network& self, double batches, double most_entries, const Job& job) {
                 return job.call(count::slices, self, batches, most_entries);
             })
        .def("residues",
             [](const Network& self, const nb::list& weights, const Numbers& primes,
                const Job& job) {
                 require(weights.size() == 2 * size_t{self.variables} &&
                             primes.size() % count::batch_primes == 0,
                         "the lists do not match");
                 return job.call(count::residues, self, to_naturals(weights), primes);
             })
        // A slice goes to a worker by pickle.
        .def("__getstate__",
             [](const Network& self) {
                 return Pickled(self.leaves.starts, self.leaves.items, self.merges, self.settled,
                                self.free, self.variables);
             })
        .def("__setstate__", [](Network* self, const Pickled& state) {
            const auto& [starts, items, merges, settled, free, variables] = state;
            new (self) Network{{starts, items}, merges, settled, free, variables};
        });
}

}  // namespace fairdraw::bindings
