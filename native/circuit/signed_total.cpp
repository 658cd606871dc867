#include "circuit/signed_total.hpp"

namespace fairdraw::circuit {

Integer signed_total(const Circuit& circuit, const Naturals& magnitudes,
                     const std::vector<bool>& are_negative, Control& control) {
    MemoryShare memory(control);
    Naturals totals;  // by node
    std::vector<bool> negative_nodes;
    Product product;
    Natural sums[2];  // of a node's positive branches, and of its negative ones
    for (uint32_t node = 0; node < circuit.nodes(); ++node) {
        control.check();
        if (node % 256 == 0) memory.resize(totals.bytes());
        for (Natural& sum : sums) sum.assign(0);
        for (uint32_t branch : circuit.branches_of(node)) {
            product.reset();
            bool is_negative = false;
            for (uint32_t literal : circuit.literals[branch]) {
                product.include(magnitudes[literal]);
                is_negative ^= are_negative[literal];
            }
            for (uint32_t child : circuit.children[branch]) {
                product.include(totals[child]);
                is_negative ^= negative_nodes[child];
            }
            sums[is_negative].add(product.result());
        }
        const bool is_negative = compare(sums[1], sums[0]) > 0;
        sums[is_negative].subtract(sums[!is_negative]);
        totals.push_back(sums[is_negative]);
        negative_nodes.push_back(is_negative);
    }
    return {Natural(totals[circuit.root()]), negative_nodes.back()};
}

}  // namespace fairdraw::circuit
