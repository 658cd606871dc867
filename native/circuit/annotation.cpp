#include "circuit/annotation.hpp"

namespace fairdraw::circuit {

Annotation::Annotation(const Circuit& circuit, const Naturals& weights, Control& control)
    : circuit_(circuit), weights_(weights) {
    MemoryShare memory(control);
    Product product;
    Natural sum, whole;
    const uint64_t one = 1;
    for (uint32_t node = 0; node < circuit.nodes(); ++node) {
        control.check();
        if (node % 256 == 0) memory.resize(bytes());
        sum.assign(0);
        for (uint32_t branch : circuit.branches_of(node)) {
            weigh_literals(branch, product);
            // The longest factor comes last, so that it is gone through only once.
            Limbs longest{&one, 1};
            for (uint32_t child : circuit.children[branch]) {
                Limbs factor = weight(child);
                if (factor.size > longest.size) std::swap(factor, longest);
                product.include(factor);
            }
            whole.assign_product(product.result(), longest);
            sum.add(whole);
            sums_.push_back(sum);
        }
    }
}

Circuit Annotation::possible_part() const {
    std::vector<bool> kept;
    for (uint32_t node = 0; node < circuit_.nodes(); ++node)
        for (uint32_t branch : circuit_.branches_of(node))
            kept.push_back(is_possible(node, branch));
    return circuit_.pruned(kept);
}

}  // namespace fairdraw::circuit
