// How well each vertex of a connected graph cuts it apart.
#pragma once

#include <algorithm>

#include "util/rows.hpp"

namespace fairdraw::boxes {

// For each vertex, the size of the largest part that is left without it (Tarjan, 1974).
inline std::vector<uint32_t> largest_parts(const Rows& neighbours) {
    const uint32_t count = neighbours.size();
    std::vector<uint32_t> times(count, none), earliest(count), sizes(count, 1), cut_off(count),
        largest(count);
    std::vector<std::pair<uint32_t, uint32_t>> path{{0, 0}};  // a vertex, and its next neighbour
    times[0] = 0;
    for (uint32_t time = 1; !path.empty();) {
        const uint32_t vertex = path.back().first;
        if (path.back().second < neighbours[vertex].size()) {
            const uint32_t next = neighbours[vertex][path.back().second++];
            if (times[next] == none) {
                times[next] = earliest[next] = time++;
                path.emplace_back(next, 0);
            }
            earliest[vertex] = std::min(earliest[vertex], times[next]);
            continue;
        }
        largest[vertex] = std::max(largest[vertex], count - 1 - cut_off[vertex]);
        path.pop_back();
        if (path.empty()) break;
        const uint32_t parent = path.back().first;
        sizes[parent] += sizes[vertex];
        earliest[parent] = std::min(earliest[parent], earliest[vertex]);
        if (earliest[vertex] >= times[parent]) {
            cut_off[parent] += sizes[vertex];
            largest[parent] = std::max(largest[parent], sizes[vertex]);
        }
    }
    return largest;
}

}  // namespace fairdraw::boxes
