#include "compile/knapsack.hpp"

#include <array>
#include <utility>

#include "compile/relabel.hpp"

namespace fairdraw::compile {
namespace {

#ifdef FAIRDRAW_CHECKED
constexpr size_t fewest_terms = 3;
#else
constexpr size_t fewest_terms = 16;  // below which a search is as fast, and its circuit smaller
#endif
constexpr size_t most_states = 1 << 22;

bool is_knapsack(const Formula& formula) {
    size_t constraints = 0;
    formula.each_scope([&](Span) { ++constraints; });
    const auto is_shown = [](Role role) { return role == Role::shown; };
    return !formula.contradictory && constraints == 1 && formula.linears.size() == 1 &&
           formula.variables() >= fewest_terms &&
           formula.linears[0].terms.size() == formula.variables() &&
           std::all_of(formula.roles.begin(), formula.roles.end(), is_shown);
}

// Before each term and after the last: the amounts that may still be needed, ascending from 0.
std::vector<std::vector<Weight>> needs_by_layer(const Linear& linear, uint64_t& work,
                                                MemoryShare& memory) {
    Weight left = 0;
    for (const Term& term : linear.terms) left += term.weight;
    if (linear.degree <= 0 || linear.degree > left) return {};
    std::vector<std::vector<Weight>> layers{{0, linear.degree}};
    size_t states = 0;
    for (const Term& term : linear.terms) {
        std::vector<Weight> lowered = layers.back(), needs;
        for (Weight& need : lowered) need = std::max<Weight>(need - term.weight, 0);
        std::merge(lowered.begin(), lowered.end(), layers.back().begin(), layers.back().end(),
                   std::back_inserter(needs));
        needs.erase(std::upper_bound(needs.begin(), needs.end(), left -= term.weight), needs.end());
        layers.emplace_back(needs.begin(), std::unique(needs.begin(), needs.end()));
        work += 20 * layers.back().size();
        if ((states += layers.back().size()) > most_states) return {};
        memory.resize(128 * states);
    }
    return layers;
}

}  // namespace

std::optional<Circuit> compile_knapsack(const Formula& formula, uint64_t& work, Control& control) {
    if (!is_knapsack(formula)) return std::nullopt;
    MemoryShare memory(control);
    const auto layers = needs_by_layer(formula.linears[0], work, memory);
    if (layers.empty()) return std::nullopt;
    Circuit trace;
    size_t most_branches = 0;
    for (const std::vector<Weight>& needs : layers) most_branches += 2 * needs.size() + 1;
    for (Rows* rows : {&trace.literals, &trace.children})
        rows->starts.reserve(most_branches), rows->items.reserve(most_branches);
    const auto add_branch = [&](std::initializer_list<Lit> lits,
                                std::initializer_list<uint32_t> children) {
        for (Lit lit : lits) trace.literals.items.push_back(lit);
        for (uint32_t child : children)
            if (child != none) trace.children.items.push_back(child);
        trace.close_branch();
    };
    std::vector<uint32_t> below{none}, nodes;  // by state of the next layer, and of this one
    for (size_t layer = layers.size() - 1; layer-- > 0; below.swap(nodes)) {
        control.check();
        const auto [weight, lit] = formula.linears[0].terms[layer];
        const std::vector<Weight>& next = layers[layer + 1];
        add_branch({lit}, {}), add_branch({negation(lit)}, {});
        add_branch({}, {trace.close_node(), below[0]});
        nodes.assign(1, trace.close_node());
        // Needs with the same outcomes are neighbours, and share a node.
        std::array<uint32_t, 2> last{below[0], below[0]};
        for (size_t at = 1, taken = 0, skipped = 0; at < layers[layer].size(); ++at) {
            const Weight need = layers[layer][at];
            while (next[taken] < need - weight) ++taken;
            while (skipped < next.size() && next[skipped] < need) ++skipped;
            const bool can_skip = skipped < next.size();
            const std::array<uint32_t, 2> children{below[taken],
                                                   can_skip ? below[skipped] : always};
            if (children != std::exchange(last, children)) {
                add_branch({lit}, {children[0]});
                if (can_skip) add_branch({negation(lit)}, {children[1]});
                trace.close_node();
            }
            nodes.push_back(trace.root());
        }
    }
    add_branch({}, {below[1]});
    return relabel(trace, trace.close_node(), formula, control);
}

}  // namespace fairdraw::compile
