#include "circuit/circuit.hpp"

#include <algorithm>

#include "util/random.hpp"

namespace fairdraw::circuit {
namespace {

bool divides_up(const std::vector<uint32_t>& starts, size_t items) {
    return !starts.empty() && starts.front() == 0 && starts.back() == items &&
           std::is_sorted(starts.begin(), starts.end());
}

}  // namespace

Circuit Circuit::without_solutions() {
    Circuit circuit;
    circuit.close_node();
    return circuit;
}

std::vector<uint32_t> Circuit::owners() const {
    std::vector<uint32_t> result;
    for (uint32_t variable = 0; variable < domain_sizes.size(); ++variable)
        result.insert(result.end(), domain_sizes[variable], variable);
    return result;
}

std::vector<bool> Circuit::reached_from(uint32_t top, const std::vector<bool>& kept) const {
    std::vector<bool> reached(top + 1);
    reached[top] = true;
    for (uint32_t node = top + 1; node-- > 0;)
        for (uint32_t branch : branches_of(node))
            if (reached[node] && kept[branch])
                for (uint32_t child : children[branch]) reached[child] = true;
    return reached;
}

Circuit Circuit::pruned(const std::vector<bool>& kept) const {
    const std::vector<bool> reached = reached_from(root(), kept);
    Circuit result;
    result.domain_sizes = domain_sizes;
    std::vector<uint32_t> renamed(nodes());
    for (uint32_t node = 0; node < nodes(); ++node) {
        if (!reached[node]) continue;
        for (uint32_t branch : branches_of(node)) {
            if (!kept[branch]) continue;
            result.literals.extend(literals[branch]);
            for (uint32_t child : children[branch]) result.children.items.push_back(renamed[child]);
            result.close_branch();
        }
        renamed[node] = result.close_node();
    }
    return result;
}

// Each variable gets a random tag. If every branch of a node has the same sum of tags, and the
// root has the sum of all, then each solution assigns each variable once, barring a 64-bit fluke.
void Circuit::validate() const {
    require(divides_up(literals.starts, literals.items.size()) &&
                divides_up(children.starts, children.items.size()) &&
                literals.size() == children.size() && divides_up(branch_starts, branches()) &&
                nodes() > 0,
            "its arrays do not fit together");
    if (nodes() == 1 && is_false(0)) return;
    struct Scope {
        uint64_t tags = 0, size = 0;
        void include(Scope other) { tags += other.tags, size += other.size; }
        bool operator==(Scope other) const { return tags == other.tags && size == other.size; }
    };
    SplitMix random(0);
    std::vector<Scope> by_literal, by_node(nodes());
    Scope everything;
    for (uint32_t size : domain_sizes) {
        require(size > 0, "a variable has no values");
        by_literal.insert(by_literal.end(), size, {random.next(), 1});
        everything.include(by_literal.back());
    }
    for (uint32_t node = 0; node < nodes(); ++node) {
        require(!is_false(node), "an inner node has no branch");
        for (uint32_t branch : branches_of(node)) {
            Scope scope;
            for (uint32_t literal : literals[branch]) {
                require(literal < by_literal.size(), "a literal is out of range");
                scope.include(by_literal[literal]);
            }
            for (uint32_t child : children[branch]) {
                require(child < node, "a child comes after its parent");
                scope.include(by_node[child]);
            }
            if (branch == branch_starts[node]) by_node[node] = scope;
            require(scope == by_node[node] && scope.size <= everything.size,
                    "it is not smooth and decomposable");
        }
    }
    require(by_node.back() == everything, "its root does not cover each variable once");
}

}  // namespace fairdraw::circuit
