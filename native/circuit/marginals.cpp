#include "circuit/marginals.hpp"

#include <cmath>

namespace fairdraw::circuit {
namespace {

// A node's flow is the weight of the solutions that pass through it. It divides among the branches
// in proportion to their weights, and each branch hands all of its share to every child.
class Flows {
public:
    Flows(const Annotation& annotation, Control& control)
        : annotation_(annotation),
          circuit_(annotation.circuit()),
          control_(control),
          memory_(control),
          bytes_(annotation.bytes() + circuit_.nodes() * sizeof(Natural)),
          owners_(circuit_.owners()),
          flows_(circuit_.nodes()),
          node_parts_(circuit_.nodes()),
          variable_parts_(circuit_.domain_sizes.size()),
          scratch_(control.jobs) {
        found_.weights.resize(owners_.size());
    }

    // Makes a part of the variables under `node`.
    void start_at(uint32_t node) {
        node_parts_[node] = static_cast<uint32_t>(found_.totals.size());
        found_.totals.emplace_back(annotation_.weight(node));
        flows_[node].assign(annotation_.weight(node));
        bytes_ += 2 * flows_[node].bytes();
    }

    // The first part, of total 1, has the literals that every solution has.
    void start_at_parts() {
        found_.totals.emplace_back(std::vector<uint64_t>{1});
        std::vector<bool> is_certain(circuit_.nodes());
        is_certain[circuit_.root()] = true;
        for (uint32_t node = circuit_.nodes(); node-- > 0;) {
            if (!is_certain[node]) continue;
            const uint32_t branch = heaviest_branch(node, scratch_[0]);
            if (compare(scratch_[0].weight, annotation_.weight(node)) != 0) {
                start_at(node);
                continue;
            }
            for (uint32_t child : circuit_.children[branch]) is_certain[child] = true;
            for (uint32_t literal : circuit_.literals[branch]) found_.weights[literal].assign(1);
        }
    }

    PartMarginals finish() {
        for (const std::vector<uint32_t>& level : levels()) divide_flows(level);
        std::vector<Natural>& weights = found_.weights;
        for (uint32_t literal = 0, first = 0; literal < weights.size(); ++literal) {
            found_.parts.push_back(variable_parts_[owners_[literal]]);
            if (is_first_value(literal)) {
                weights[first = literal].assign(0);
                pour(weights[first], found_.totals[found_.parts.back()]);
            } else {
                weights[first].subtract(weights[literal]);
            }
        }
        return std::move(found_);
    }

private:
    struct alignas(64) Scratch {
        Natural contexts, weight, share;
    };

    // It takes what the others leave: most literals say "not selected".
    bool is_first_value(uint32_t literal) const {
        return literal == 0 || owners_[literal - 1] != owners_[literal];
    }

    // The nodes by their longest path from the root. No flow passes within a level.
    std::vector<std::vector<uint32_t>> levels() const {
        std::vector<uint32_t> depths(circuit_.nodes());
        std::vector<std::vector<uint32_t>> found;
        for (uint32_t node = circuit_.nodes(); node-- > 0;) {
            if (depths[node] == found.size()) found.emplace_back();
            found[depths[node]].push_back(node);
            for (uint32_t branch : circuit_.branches_of(node))
                for (uint32_t child : circuit_.children[branch])
                    depths[child] = std::max(depths[child], depths[node] + 1);
        }
        return found;
    }

    void divide_flows(const std::vector<uint32_t>& level) {
        size_t work = 0, bytes = 0;
        for (uint32_t node : level) {
            work += Limbs(flows_[node]).size * annotation_.weight(node).size;
            bytes += flows_[node].bytes();
        }
        if (work > 1 << 19) {  // worth starting threads
            parallel_for(level.size(), control_, [&](size_t index, unsigned worker) {
                divide_flow(level[index], scratch_[worker]);
            });
        } else {
            control_.check();
            for (uint32_t node : level) divide_flow(node, scratch_[0]);
        }
        memory_.resize(bytes_ -= bytes);
    }

    // Leaves its weight in `own`.
    uint32_t heaviest_branch(uint32_t node, Scratch& own) const {
        uint32_t heaviest = circuit_.branch_starts[node];
        own.weight.assign(0);
        for (uint32_t branch : circuit_.branches_of(node)) {
            annotation_.weigh(node, {branch, branch + 1}, own.share);
            if (compare(own.share, own.weight) <= 0) continue;
            std::swap(own.share, own.weight);
            heaviest = branch;
        }
        return heaviest;
    }

    // The heaviest branch gets the rest of the flow, which spares the longest product.
    void divide_flow(uint32_t node, Scratch& own) {
        Natural flow = std::move(flows_[node]);
        if (flow.is_zero()) return;
        const uint32_t heaviest = heaviest_branch(node, own);
        if (compare(own.weight, annotation_.weight(node)) != 0) {
            own.contexts.assign_exact_quotient(flow, annotation_.weight(node));
            for (uint32_t branch : circuit_.branches_of(node)) {
                if (branch == heaviest || !annotation_.is_possible(node, branch)) continue;
                annotation_.weigh(node, {branch, branch + 1}, own.weight);
                own.share.assign_product(own.contexts, own.weight);
                flow.subtract(own.share);
                hand_down(branch, own.share, node_parts_[node]);
            }
        }
        hand_down(heaviest, flow, node_parts_[node]);
    }

    void hand_down(uint32_t branch, Limbs share, uint32_t part) {
        const std::lock_guard lock(pouring_);
        for (uint32_t child : circuit_.children[branch]) {
            node_parts_[child] = part;
            pour(flows_[child], share);
        }
        for (uint32_t literal : circuit_.literals[branch]) {
            variable_parts_[owners_[literal]] = part;
            if (!is_first_value(literal)) pour(found_.weights[literal], share);
        }
    }

    void pour(Natural& target, Limbs amount) {
        bytes_ -= target.bytes();
        target.add(amount);
        bytes_ += target.bytes();
        if (amount.size > 64) memory_.resize(bytes_);
    }

    const Annotation& annotation_;
    const Circuit& circuit_;
    Control& control_;
    MemoryShare memory_;
    size_t bytes_;
    std::vector<uint32_t> owners_;
    std::vector<Natural> flows_;
    std::vector<uint32_t> node_parts_, variable_parts_;
    std::vector<Scratch> scratch_;  // by worker
    std::mutex pouring_;
    PartMarginals found_;
};

// With a mantissa from 0.5 to 1, unless it is 0.
Scaled normalised(Scaled number) {
    int shift = 0;
    const double mantissa = std::frexp(number.mantissa, &shift);
    return {mantissa, number.exponent + shift};
}

void multiply(Scaled& product, Scaled factor) {
    product = {product.mantissa * factor.mantissa, product.exponent + factor.exponent};
    if (product.mantissa < 1e-100) product = normalised(product);
}

}  // namespace

std::vector<Natural> marginals(const Annotation& annotation, Control& control) {
    Flows flows(annotation, control);
    flows.start_at(annotation.circuit().root());
    return flows.finish().weights;
}

PartMarginals marginals_by_part(const Annotation& annotation, Control& control) {
    Flows flows(annotation, control);
    if (annotation.total().is_zero())
        flows.start_at(annotation.circuit().root());
    else
        flows.start_at_parts();
    return flows.finish();
}

FloatMarginals float_marginals(const Circuit& circuit, std::vector<Scaled> weights,
                               Control& control) {
    for (Scaled& weight : weights) weight = normalised(weight);
    MemoryShare memory(control);
    memory.resize(circuit.bytes() + 8 * size_t{circuit.branches()} + 24 * size_t{circuit.nodes()});
    std::vector<Scaled> totals(circuit.nodes()), products;
    std::vector<double> shares(circuit.branches());  // of the weight of the branch's node
    for (uint32_t node = 0; node < circuit.nodes(); ++node) {
        if (node % 1024 == 0) control.check();
        products.clear();
        int64_t top = INT64_MIN;
        for (uint32_t branch : circuit.branches_of(node)) {
            Scaled product{1, 0};
            for (uint32_t literal : circuit.literals[branch]) multiply(product, weights[literal]);
            for (uint32_t child : circuit.children[branch]) multiply(product, totals[child]);
            products.push_back(product = normalised(product));
            if (product.mantissa > 0) top = std::max(top, product.exponent);
        }
        if (top == INT64_MIN) continue;
        double sum = 0, *share = &shares[circuit.branch_starts[node]];
        for (const auto& [mantissa, exponent] : products) {
            const auto shift = static_cast<int>(std::clamp<int64_t>(exponent - top, -2000, 0));
            sum += * share++ = std::ldexp(mantissa, shift);
        }
        for (uint32_t branch : circuit.branches_of(node)) shares[branch] /= sum;
        totals[node] = normalised({sum, top});
    }
    std::vector<double> flows(circuit.nodes()), odds(weights.size());
    flows[circuit.root()] = 1;
    for (uint32_t node = circuit.nodes(); node-- > 0;) {
        for (uint32_t branch : circuit.branches_of(node)) {
            const double flow = flows[node] * shares[branch];
            for (uint32_t child : circuit.children[branch]) flows[child] += flow;
            for (uint32_t literal : circuit.literals[branch]) odds[literal] += flow;
        }
    }
    double* first = odds.data();
    for (uint32_t size : circuit.domain_sizes) {
        const double sum = std::accumulate(first, first + size, 0.0);
        for (const double* last = first + size; first != last; ++first)
            if (sum > 0) *first /= sum;
    }
    return {std::move(odds), totals[circuit.root()]};
}

}  // namespace fairdraw::circuit
