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
        if (node % 256 == 0) memory.resize(circuit.bytes() + sums_.bytes());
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

// A node's flow is the weight of the solutions that pass through it. It divides among the branches
// in proportion to their weights, and each branch hands all of its share to every child.
std::vector<Natural> Annotation::marginals(Control& control) const {
    MemoryShare memory(control);
    size_t bytes = circuit_.bytes() + sums_.bytes() + circuit_.nodes() * sizeof(Natural);
    const auto pour = [&](Natural& target, Limbs amount) {
        bytes -= target.bytes();
        target.add(amount);
        bytes += target.bytes();
        if (amount.size > 64) memory.resize(bytes);
    };
    std::vector<Natural> flows(circuit_.nodes()), result(circuit_.literal_count());
    if (total().is_zero()) return result;
    // A variable's first value takes what the others leave: most literals say "not selected".
    std::vector<uint8_t> is_derived;
    for (uint32_t size : circuit_.domain_sizes)
        for (uint32_t value = 0; value < size; ++value) is_derived.push_back(value == 0);
    pour(flows[circuit_.root()], total());
    Natural contexts, branch_weight, share;
    for (uint32_t node = circuit_.nodes(); node-- > 0;) {
        control.check();
        if (node % 256 == 0) memory.resize(bytes);
        Natural flow = std::move(flows[node]);
        if (flow.is_zero()) continue;
        bytes -= flow.bytes();
        flow.divide(weight(node), contexts);
        for (uint32_t branch : circuit_.branches_of(node)) {
            weigh(node, {branch, branch + 1}, branch_weight);
            share.assign_product(contexts, branch_weight);
            for (uint32_t child : circuit_.children[branch]) pour(flows[child], share);
            for (uint32_t literal : circuit_.literals[branch])
                if (!is_derived[literal]) pour(result[literal], share);
        }
    }
    for (uint32_t literal = 0, first = 0; literal < result.size(); ++literal) {
        if (is_derived[literal])
            pour(result[first = literal], total());
        else
            result[first].subtract(result[literal]);
    }
    return result;
}

}  // namespace fairdraw::circuit
