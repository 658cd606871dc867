#include "circuit/fingerprints.hpp"

#include "util/random.hpp"

namespace fairdraw::circuit {
namespace {

#ifdef FAIRDRAW_CHECKED
constexpr uint64_t prime = 3;
#else
constexpr uint64_t prime = (uint64_t{1} << 61) - 1;
#endif

uint64_t times(uint64_t a, uint64_t b) {
    return static_cast<uint64_t>(static_cast<__uint128_t>(a) * b % prime);
}

void add(uint64_t& sum, uint64_t amount) { sum = (sum + amount) % prime; }

}  // namespace

// The total weight of each literal's solutions, under random weights and modulo a prime.
std::vector<uint64_t> fingerprints(const Circuit& circuit, Control& control) {
    SplitMix random(0);
    std::vector<uint64_t> weights(circuit.literal_count()), totals(circuit.nodes());
    for (uint64_t& weight : weights) weight = random.next() % prime;
    std::vector<uint64_t> before;  // a branch's product up to each child, and then all of it
    const auto multiply_out = [&](uint32_t branch, uint64_t product) {
        for (uint32_t literal : circuit.literals[branch])
            product = times(product, weights[literal]);
        before.assign(1, product);
        for (uint32_t child : circuit.children[branch])
            before.push_back(times(before.back(), totals[child]));
        return before.back();
    };
    for (uint32_t node = 0; node < circuit.nodes(); ++node)
        for (uint32_t branch : circuit.branches_of(node))
            add(totals[node], multiply_out(branch, 1));

    std::vector<uint64_t> contexts(circuit.nodes()), result(weights.size());
    contexts.back() = 1;
    for (uint32_t node = circuit.nodes(); node-- > 0;) {
        control.check();
        for (uint32_t branch : circuit.branches_of(node)) {
            const uint64_t through = multiply_out(branch, contexts[node]);
            for (uint32_t literal : circuit.literals[branch]) add(result[literal], through);
            const Span children = circuit.children[branch];
            uint64_t after = 1;
            for (size_t at = children.size(); at-- > 0;) {
                add(contexts[children[at]], times(before[at], after));
                after = times(after, totals[children[at]]);
            }
        }
    }
    return result;
}

}  // namespace fairdraw::circuit
