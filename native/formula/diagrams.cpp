#include "formula/diagrams.hpp"

#include <algorithm>

#include "util/hash.hpp"

namespace fairdraw::formula {

uint32_t Diagrams::make(uint32_t level, const std::vector<Edge>& edges) {
    if (edges.empty()) return reject;
    uint64_t mixed = level;
    for (const Edge edge : edges) mixed = mix(mixed, uint64_t{edge.value} << 32 | edge.child);
    const uint32_t hash = short_hash(mixed);
    size_t slot = hash & (slots_.size() - 1);
    for (; slots_[slot] != reject; slot = (slot + 1) & (slots_.size() - 1)) {
        const uint32_t node = slots_[slot];
        const View<Edge> known = this->edges(node);
        if (nodes_[node].hash == hash && nodes_[node].level == level &&
            std::equal(known.first, known.last, edges.begin(), edges.end()))
            return node;
    }
    if (edges_.size() + edges.size() >= none) throw std::bad_alloc();
    const auto first = static_cast<uint32_t>(edges_.size());
    edges_.insert(edges_.end(), edges.begin(), edges.end());
    slots_[slot] = size();
    nodes_.push_back({level, first, static_cast<uint32_t>(edges_.size()), hash});
    if (2 * nodes_.size() > slots_.size()) grow();
    return size() - 1;
}

void Diagrams::grow() {
    slots_.assign(2 * slots_.size(), reject);
    for (uint32_t node = accept + 1; node < size(); ++node) {
        size_t slot = nodes_[node].hash & (slots_.size() - 1);
        while (slots_[slot] != reject) slot = (slot + 1) & (slots_.size() - 1);
        slots_[slot] = node;
    }
}

}  // namespace fairdraw::formula
