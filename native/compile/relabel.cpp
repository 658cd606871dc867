#include "compile/relabel.hpp"

namespace fairdraw::compile {
namespace {

// Returns the one branch of each part's root, whose children are now nodes of `result`.
Circuit move_all_but_roots(std::vector<Circuit>& parts, Circuit& result) {
    Circuit roots;
    for (Circuit& part : parts) {
        const uint32_t shift = result.nodes();
        for (uint32_t& child : part.children.items) child += shift;
        const uint32_t top = part.branches() - 1;
        if (part.branch_starts[part.root()] != top) throw std::logic_error("a root is a choice");
        roots.literals.add(part.literals[top]);
        roots.children.add(part.children[top]);
        part.truncate(top);
        part.branch_starts.pop_back();
        if (shift == 0) {
            result = std::move(part);
            continue;
        }
        for (uint32_t node = 0; node < part.nodes(); ++node)
            result.branch_starts.push_back(result.branches() + part.branch_starts[node + 1]);
        result.literals.add_all(part.literals);
        result.children.add_all(part.children);
        part = {};
    }
    return roots;
}

}  // namespace

Circuit relabel(const Circuit& trace, uint32_t root, const Formula& formula, Control& control) {
    if (trace.is_false(root)) return Circuit::without_solutions();
    Circuit result;
    result.literals.reserve_like(trace.literals);
    result.children.reserve_like(trace.children);
    // A literal that stands for many merged variables gets a node, so they are listed once.
    constexpr size_t most_inline_labels = 3;
    std::vector<uint32_t> label_nodes(formula.labels.size(), none);
    const std::vector<bool> reached =
        trace.reached_from(root, std::vector<bool>(trace.branches(), true));
    std::vector<uint32_t> renamed(root + 1, none);  // `none` too for a node that is simply true
    for (uint32_t node = 0; node <= root; ++node) {
        if (!reached[node]) continue;
        control.check();
        for (uint32_t branch : trace.branches_of(node)) {
            for (Lit lit : trace.literals[branch]) {
                if (formula.labels[lit].size() <= most_inline_labels || label_nodes[lit] != none)
                    continue;
                result.literals.extend(formula.labels[lit]);
                result.close_branch();
                label_nodes[lit] = result.close_node();
            }
        }
        const size_t size_before = result.literals.items.size() + result.children.items.size();
        for (uint32_t branch : trace.branches_of(node)) {
            for (Lit lit : trace.literals[branch]) {
                if (label_nodes[lit] != none)
                    result.children.items.push_back(label_nodes[lit]);
                else
                    for (uint32_t label : formula.labels[lit])
                        result.literals.items.push_back(label);
            }
            for (uint32_t child : trace.children[branch])
                if (renamed[child] != none) result.children.items.push_back(renamed[child]);
            if (node == root) result.literals.extend(formula.fixed_labels);
            result.close_branch();
        }
        if (node == root ||
            result.literals.items.size() + result.children.items.size() > size_before)
            renamed[node] = result.close_node();
        else
            result.truncate(result.branch_starts.back());
    }
    return result;
}

Circuit conjoin(std::vector<Circuit> parts) {
    for (const Circuit& part : parts)
        if (part.is_false(part.root())) return Circuit::without_solutions();
    Circuit result;
    const Circuit roots = move_all_but_roots(parts, result);
    result.literals.add(roots.literals.items);
    result.children.add(roots.children.items);
    result.close_node();
    return result;
}

Circuit disjoin(std::vector<Circuit> cases) {
    const auto is_false = [](const Circuit& each) { return each.is_false(each.root()); };
    erase_if(cases, is_false);
    if (cases.size() < 2) return cases.empty() ? Circuit::without_solutions() : std::move(cases[0]);
    Circuit result;
    const Circuit roots = move_all_but_roots(cases, result);
    result.literals.add_all(roots.literals);
    result.children.add_all(roots.children);
    result.children.items.push_back(result.close_node());
    result.close_branch();
    result.close_node();
    return result;
}

}  // namespace fairdraw::compile
