#include "circuit/optimum.hpp"

namespace fairdraw::circuit {

Optimum find_optimum(const Annotation& annotation, const Naturals& gains, Control& control) {
    const Circuit& circuit = annotation.circuit();
    std::vector<bool> kept(circuit.branches());
    Naturals bests;
    Natural best, gain;
    for (uint32_t node = 0; node < circuit.nodes(); ++node) {
        control.check();
        best.assign(0);
        uint32_t first_best = circuit.branch_starts[node];
        for (uint32_t branch : circuit.branches_of(node)) {
            if (!annotation.is_possible(node, branch)) continue;
            gain.assign(0);
            for (uint32_t literal : circuit.literals[branch]) gain.add(gains[literal]);
            for (uint32_t child : circuit.children[branch]) gain.add(bests[child]);
            const int order = compare(gain, best);
            kept[branch] = order >= 0;
            if (order <= 0) continue;
            std::swap(best, gain);
            for (; first_best < branch; ++first_best) kept[first_best] = false;
        }
        bests.push_back(best);
    }
    return {std::move(best), circuit.pruned(kept)};
}

Natural heaviest_solution(const Circuit& circuit, const Naturals& weights, Control& control) {
    Naturals bests;
    Natural best;
    Product product;
    for (uint32_t node = 0; node < circuit.nodes(); ++node) {
        control.check();
        best.assign(0);
        for (uint32_t branch : circuit.branches_of(node)) {
            product.reset();
            for (uint32_t literal : circuit.literals[branch]) product.include(weights[literal]);
            for (uint32_t child : circuit.children[branch]) product.include(bests[child]);
            if (const Limbs weight = product.result(); compare(weight, best) > 0)
                best.assign(weight);
        }
        bests.push_back(best);
    }
    return best;
}

}  // namespace fairdraw::circuit
