#include "compile/bdd_circuit.hpp"

#include <array>
#include <unordered_map>

#include "compile/relabel.hpp"

namespace fairdraw::compile {
namespace {

using Nodes = std::vector<uint32_t>;

// A circuit must name the variables that an edge of a BDD skips. Many edges skip the same ones.
class FreeRuns {
public:
    FreeRuns(const Formula& formula, Circuit& trace) : trace_(trace) {
        for (Var var = 0; var < formula.variables(); ++var) {
            ranks_.push_back(static_cast<uint32_t>(shown_.size()));
            if (formula.roles[var] == Role::shown) shown_.push_back(var);
        }
        ranks_.push_back(static_cast<uint32_t>(shown_.size()));
    }

    // A node that leaves free the shown variables from `first` to before `end`, or `none` if there
    // are none. No branch of the trace may be open.
    uint32_t between(Var first, Var end) { return node(ranks_[first], ranks_[end]); }

private:
    // A run is cut where its two ends first differ in binary, so that other runs share the halves.
    uint32_t node(uint32_t first, uint32_t end) {
        if (first == end) return none;
        const uint64_t key = uint64_t{first} << 32 | end;
        if (const auto known = nodes_.find(key); known != nodes_.end()) return known->second;
        if (end == first + 1) {
            for (Lit lit : {positive(shown_[first]), negation(positive(shown_[first]))}) {
                trace_.literals.items.push_back(lit);
                trace_.close_branch();
            }
        } else {
            const uint32_t bit = highest(first ^ (end - 1)), middle = (end - 1) >> bit << bit;
            const uint32_t halves[] = {node(first, middle), node(middle, end)};
            trace_.children.extend({halves, halves + 2});
            trace_.close_branch();
        }
        return nodes_[key] = trace_.close_node();
    }

    Circuit& trace_;
    std::vector<Var> shown_;
    std::vector<uint32_t> ranks_;  // by variable: how many shown ones come before it
    std::unordered_map<uint64_t, uint32_t> nodes_;
};

class Writer {
public:
    Writer(const Bdds& bdds, const Formula& formula, std::vector<Var> starts, Control& control)
        : control_(control),
          memory_(control),
          bdds_(bdds),
          starts_(std::move(starts)),
          free_(formula, trace) {}

    Circuit trace;

    // Gives a node to each of the diagrams' nodes that lies below the shared variables.
    void write_own_parts() {
        images_.assign(bdds_.size(), none);
        for (uint32_t bdd = Bdds::one + 1; bdd < bdds_.size(); ++bdd) {
            const auto [var, low, high] = bdds_[bdd];
            if (var < starts_[0]) continue;
            const Var end = *std::upper_bound(starts_.begin(), starts_.end(), var);
            for (size_t side : {0u, 1u}) {
                const uint32_t child = side == 0 ? high : low;
                is_possible_[side] = child != Bdds::zero;
                sides_[side].clear();
                if (is_possible_[side]) add_part(child, var + 1, end, sides_[side]);
            }
            images_[bdd] = write_decision(var, sides_, is_possible_);
        }
    }

    // Appends the nodes whose AND is that of the `factors`, over the variables from `first` on.
    // False if it has no solution.
    bool add_product(const std::vector<uint32_t>& factors, Var first, Nodes& nodes) {
        Var top = starts_[0];
        for (uint32_t factor : factors) {
            if (factor == Bdds::zero) return false;
            top = std::min(top, bdds_[factor].level);
        }
        add(free_.between(first, top), nodes);
        if (top == starts_[0]) {
            for (size_t at = 0; at < factors.size(); ++at)
                add_part(factors[at], starts_[at], starts_[at + 1], nodes);
            return true;
        }
        std::array<Nodes, 2> sides;
        std::array<bool, 2> is_possible;
        for (size_t side : {0u, 1u}) {
            std::vector<uint32_t> rest = factors;
            for (uint32_t& factor : rest)
                if (const Bdds::Node node = bdds_[factor]; node.level == top)
                    factor = side == 0 ? node.high : node.low;
            is_possible[side] = add_product(rest, top + 1, sides[side]);
        }
        if (!is_possible[0] && !is_possible[1]) return false;
        nodes.push_back(write_decision(top, sides, is_possible));
        return true;
    }

private:
    static void add(uint32_t node, Nodes& nodes) {
        if (node != none) nodes.push_back(node);
    }

    // For a diagram that has the variables from `first` to before `end` to itself.
    void add_part(uint32_t bdd, Var first, Var end, Nodes& nodes) {
        add(free_.between(first, std::min(bdds_[bdd].level, end)), nodes);
        add(images_[bdd], nodes);
    }

    // Side 0 is where `var` holds.
    uint32_t write_decision(Var var, const std::array<Nodes, 2>& sides,
                            std::array<bool, 2> is_possible) {
        for (uint32_t side : {0u, 1u}) {
            if (!is_possible[side]) continue;
            trace.literals.items.push_back(positive(var) + side);
            trace.children.extend(sides[side]);
            trace.close_branch();
        }
        control_.check();
        if (trace.nodes() % 1024 == 0) memory_.resize(2 * trace.bytes());  // relabelling copies it
        return trace.close_node();
    }

    Control& control_;
    MemoryShare memory_;
    const Bdds& bdds_;
    const std::vector<Var> starts_;
    FreeRuns free_;
    std::vector<uint32_t> images_;  // by node of the diagrams
    std::array<Nodes, 2> sides_;
    std::array<bool, 2> is_possible_{};
};

}  // namespace

Circuit bdd_circuit(const Bdds& bdds, const std::vector<uint32_t>& factors, Span starts,
                    const Formula& formula, Control& control) {
    std::vector<Var> bounds = starts.copy();
    bounds.push_back(formula.variables());
    Writer writer(bdds, formula, std::move(bounds), control);
    writer.write_own_parts();
    Nodes top;
    if (!writer.add_product(factors, 0, top)) return Circuit::without_solutions();
    writer.trace.children.extend(top);
    writer.trace.close_branch();
    return relabel(writer.trace, writer.trace.close_node(), formula, control);
}

}  // namespace fairdraw::compile
