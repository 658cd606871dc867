#include "circuit/conditional.hpp"

#include <memory>

namespace fairdraw::circuit {
namespace {

// The circuit's edges, turned upward.
struct Uses {
    Rows of_literals, of_nodes;       // the possible branches that hold each
    std::vector<uint32_t> nodes;      // by branch
    std::vector<Range> alternatives;  // by literal: all literals of its variable

    explicit Uses(const Annotation& annotation) {
        const Circuit& circuit = annotation.circuit();
        for (uint32_t node = 0; node < circuit.nodes(); ++node)
            nodes.insert(nodes.end(), circuit.branches_of(node).size(), node);
        const auto inverted = [&](const Rows& rows, size_t size) {
            return Rows::grouped(size, [&](auto add) {
                for (uint32_t branch = 0; branch < circuit.branches(); ++branch)
                    if (annotation.is_possible(nodes[branch], branch))
                        for (uint32_t item : rows[branch]) add(item, branch);
            });
        };
        of_literals = inverted(circuit.literals, circuit.literal_count());
        of_nodes = inverted(circuit.children, circuit.nodes());
        for (uint32_t size : circuit.domain_sizes) {
            const auto first = static_cast<uint32_t>(alternatives.size());
            alternatives.insert(alternatives.end(), size, {first, first + size});
        }
    }
};

class Recount {
public:
    Recount(const Annotation& annotation, const Uses& uses)
        : annotation_(annotation),
          circuit_(annotation.circuit()),
          uses_(uses),
          states_(circuit_.branches(), unchanged),
          stale_(circuit_.nodes() / 64 + 1),
          counts_(circuit_.nodes()) {
        for (uint32_t node = 0; node < circuit_.nodes(); ++node)
            current_.push_back(annotation.weight(node));
    }

    Natural count(Span required) {
        for (uint32_t literal : required)
            for (uint32_t other : uses_.alternatives.at(literal))
                if (other != literal) touch(uses_.of_literals[other], ruled_out);
        for (size_t word = 0; word < stale_.size(); ++word) {
            while (stale_[word] != 0) {
                const int bit = __builtin_ctzll(stale_[word]);
                stale_[word] ^= uint64_t{1} << bit;
                recount(static_cast<uint32_t>(64 * word) + static_cast<uint32_t>(bit));
            }
        }
        Natural total(current_.back());
        for (uint32_t node : recounted_) current_[node] = annotation_.weight(node);
        recounted_.clear();
        return total;
    }

private:
    enum State : uint8_t { unchanged, changed, ruled_out };

    void touch(Span branches, State state) {
        for (uint32_t branch : branches) {
            states_[branch] = std::max(states_[branch], state);
            const uint32_t node = uses_.nodes[branch];
            stale_[node / 64] |= uint64_t{1} << node % 64;
        }
    }

    void recount(uint32_t node) {
        Natural& sum = counts_[node];
        sum.assign(0);
        for (uint32_t branch : circuit_.branches_of(node)) {
            if (states_[branch] == unchanged) {
                annotation_.weigh(node, {branch, branch + 1}, scratch_);
                sum.add(scratch_);
            } else if (states_[branch] == changed) {
                annotation_.weigh_literals(branch, product_);
                for (uint32_t child : circuit_.children[branch]) product_.include(current_[child]);
                sum.add(product_.result());
            }
            states_[branch] = unchanged;
        }
        current_[node] = sum;
        recounted_.push_back(node);
        touch(uses_.of_nodes[node], sum.is_zero() ? ruled_out : changed);
    }

    const Annotation& annotation_;
    const Circuit& circuit_;
    const Uses& uses_;
    std::vector<State> states_;  // by branch
    std::vector<uint64_t> stale_;
    std::vector<Natural> counts_;
    std::vector<Limbs> current_;
    std::vector<uint32_t> recounted_;
    Natural scratch_;
    Product product_;
};

}  // namespace

std::vector<Natural> conditional_counts(const Annotation& annotation, const Rows& queries,
                                        Control& control) {
    const Uses uses(annotation);
    std::vector<std::unique_ptr<Recount>> workers(control.jobs);
    std::vector<Natural> counts(queries.size());
    parallel_for(queries.size(), control, [&](size_t index, unsigned worker) {
        if (!workers[worker]) workers[worker] = std::make_unique<Recount>(annotation, uses);
        counts[index] = workers[worker]->count(queries[index]);
        ++control.progress;
    });
    return counts;
}

}  // namespace fairdraw::circuit
