// Compiles a formula, and turns a circuit into an MDD.
#include "compile/compile.hpp"

#include "bindings/common.hpp"
#include "compile/mdd.hpp"

namespace fairdraw::bindings {

void bind_compile(nb::module_&) {
    bound_class<Formula>()
        .def("ordered_labels",
             [](const Formula& self, const Job& job) {
                 return job.call(compile::ordered_labels, self);
             })
        // It uses the formula up, since a copy would take a tenth of the time of an easy one.
        .def("compile",
             [](Formula& self, const Vector<uint32_t>& domain_sizes, const Vector<uint8_t>& access,
                int start, uint64_t budget, const Job& job) {
                 simplify::Definitions definitions = allowing(access);
                 auto result = job.run([&](Control& control) {
                     return compile::compile(std::exchange(self, {}), definitions,
                                             compile::Start{start}, budget, control);
                 });
                 if (result) result->domain_sizes = copy_of(domain_sizes);
                 return std::tuple(std::move(result), arrays_of(definitions), budget);
             });
    bound_class<Circuit>().def("to_mdd", [](const Circuit& self, const std::vector<uint32_t>& order,
                                            uint64_t work_limit, const Job& job) {
        std::vector<bool> listed(self.domain_sizes.size());
        for (uint32_t variable : order) {
            require(variable < listed.size() && !listed[variable], "the order is not one");
            listed[variable] = true;
        }
        return job.call(compile::to_mdd, self, order, work_limit);
    });
}

}  // namespace fairdraw::bindings
