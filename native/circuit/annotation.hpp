// The exact weight of every node of a circuit, from which all queries are answered.
#pragma once

#include "circuit/circuit.hpp"
#include "util/control.hpp"
#include "util/natural.hpp"

namespace fairdraw::circuit {

class Annotation {
public:
    // `weights` has one number for each literal, or is empty if they all weigh 1.
    // The circuit must outlive the annotation.
    Annotation(const Circuit& circuit, const Naturals& weights, Control& control);

    const Circuit& circuit() const { return circuit_; }
    size_t bytes() const { return circuit_.bytes() + sums_.bytes(); }
    Limbs total() const { return weight(circuit_.root()); }
    Limbs weight(uint32_t node) const {
        return weight_before(node, circuit_.branches_of(node).last);
    }
    // Starts `product` with the weight of the branch's own literals.
    void weigh_literals(uint32_t branch, Product& product) const {
        product.reset();
        if (weights_.size() == 0) return;
        for (uint32_t literal : circuit_.literals[branch]) product.include(weights_[literal]);
    }
    // The weight of the branches of `node` that come before `branch`.
    Limbs weight_before(uint32_t node, uint32_t branch) const {
        return branch == circuit_.branch_starts[node] ? Limbs{nullptr, 0} : sums_[branch - 1];
    }
    bool is_possible(uint32_t node, uint32_t branch) const {
        return compare(weight_before(node, branch), sums_[branch]) != 0;
    }
    void weigh(uint32_t node, Range branches, Natural& result) const {
        result.assign(weight_before(node, branches.last));
        result.subtract(weight_before(node, branches.first));
    }

    // The circuit without its branches of weight 0.
    Circuit possible_part() const;

private:
    const Circuit& circuit_;
    Naturals weights_;
    Naturals sums_;  // by branch: its weight plus that of its node's earlier branches
};

}  // namespace fairdraw::circuit
