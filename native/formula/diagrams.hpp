// Ordered many-valued decision diagrams whose equal nodes are one node.
#pragma once

#include "util/rows.hpp"

namespace fairdraw::formula {

struct Edge {
    uint32_t value, child;
    bool operator==(Edge other) const { return value == other.value && child == other.child; }
};

// Children come before parents, and lie on greater levels. A value with no edge is rejected.
class Diagrams {
public:
    static constexpr uint32_t reject = 0, accept = 1;

    // `edges` ascend by value, and none leads to `reject`.
    uint32_t make(uint32_t level, const std::vector<Edge>& edges);

    uint32_t size() const { return static_cast<uint32_t>(nodes_.size()); }
    uint32_t level(uint32_t node) const { return nodes_[node].level; }  // `none` at the two ends
    // Valid until the next make().
    View<Edge> edges(uint32_t node) const {
        return {edges_.data() + nodes_[node].first, edges_.data() + nodes_[node].last};
    }
    size_t bytes() const { return bytes_of(nodes_) + bytes_of(edges_) + bytes_of(slots_); }

private:
    struct Node {
        uint32_t level, first, last, hash;
    };

    void grow();

    std::vector<Node> nodes_{{none, 0, 0, 0}, {none, 0, 0, 0}};
    std::vector<Edge> edges_;
    std::vector<uint32_t> slots_ = std::vector<uint32_t>(16, reject);
};

}  // namespace fairdraw::formula
