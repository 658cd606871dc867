// Elimination orders, for join graphs.
#include "bindings/common.hpp"
#include "order/min_fill.hpp"

namespace fairdraw::bindings {

void bind_order(nb::module_& module) {
    module.def("elimination_order", [](const NestedNumbers& neighbours, const Job& job) {
        for (const std::vector<uint32_t>& list : neighbours)
            for (uint32_t vertex : list) require(vertex < neighbours.size(), "a bad edge");
        return job.run([&](Control& control) {
            const std::vector<bool> early(neighbours.size());
            return order::eliminate_min_fill(rows_of(neighbours), early, control).sequence;
        });
    });
}

}  // namespace fairdraw::bindings
