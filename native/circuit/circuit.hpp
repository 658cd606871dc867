// A smooth, deterministic, decomposable circuit over many-valued variables.
#pragma once

#include <numeric>

#include "util/rows.hpp"

namespace fairdraw::circuit {

// A node is the OR of its branches, which exclude one another and cover the same variables.
// A branch is the AND of its literals and its child nodes, which share no variable.
// Children come before parents, and the last node is the root. Only a lone root may have no branch.
// Literals number the (variable, value) pairs, variable by variable.
struct Circuit {
    std::vector<uint32_t> branch_starts{0};  // node n owns branches [starts[n], starts[n + 1])
    Rows literals, children;                 // by branch
    std::vector<uint32_t> domain_sizes;      // by variable

    uint32_t nodes() const { return static_cast<uint32_t>(branch_starts.size() - 1); }
    uint32_t branches() const { return literals.size(); }
    uint32_t root() const { return nodes() - 1; }
    uint32_t literal_count() const {
        return std::accumulate(domain_sizes.begin(), domain_sizes.end(), uint32_t{0});
    }
    Range branches_of(uint32_t node) const {
        return {branch_starts[node], branch_starts[node + 1]};
    }
    bool is_false(uint32_t node) const { return branch_starts[node] == branch_starts[node + 1]; }
    size_t bytes() const { return bytes_of(branch_starts) + literals.bytes() + children.bytes(); }

    static Circuit without_solutions();
    std::vector<uint32_t> owners() const;  // the variable of each literal
    std::vector<bool> reached_from(uint32_t top, const std::vector<bool>& kept) const;
    // With only the `kept` branches, and the nodes that those reach.
    Circuit pruned(const std::vector<bool>& kept) const;
    // Throws std::invalid_argument unless all that is said above holds, but for determinism.
    void validate() const;

    void close_branch() {
        literals.close_row();
        children.close_row();
    }
    void truncate(uint32_t branches) {
        literals.truncate(branches);
        children.truncate(branches);
    }
    uint32_t close_node() {
        branch_starts.push_back(branches());
        return root();
    }
};

}  // namespace fairdraw::circuit
