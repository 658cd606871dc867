// Simplifies clauses, for a relaxation to choose from.
#include "simplify/simplify.hpp"

#include "bindings/common.hpp"

namespace fairdraw::bindings {

void bind_simplify(nb::module_&) {
    bound_class<Formula>().def(
        "simplified", [](const Formula& self, const Vector<uint8_t>& access, const Job& job) {
            simplify::Definitions definitions = allowing(access);
            const Rows clauses = job.call(simplify::simplified_clauses, self, definitions);
            return std::tuple(to_array(clauses.starts), to_array(clauses.items),
                              arrays_of(definitions));
        });
}

}  // namespace fairdraw::bindings
