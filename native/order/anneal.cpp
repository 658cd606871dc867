#include "order/anneal.hpp"

#include <bitset>
#include <utility>

#include "util/bits.hpp"
#include "util/random.hpp"

namespace fairdraw::order {
namespace {

constexpr uint32_t largest_core = 256;
constexpr double first_temperature = 0.07;  // as a share of the tree's cost

using VertexSet = std::bitset<largest_core>;

// The last vertices of an elimination, renumbered by step, as a tree that can be rotated.
class CoreTree {
public:
    CoreTree(const Rows& neighbours, const Elimination& start, uint32_t first_step, double growth)
        : nodes_(start.sequence.size() - first_step) {
        std::vector<uint32_t> numbers(start.sequence.size(), none);
        for (uint32_t node = 0; node < size(); ++node)
            numbers[start.sequence[first_step + node]] = node;
        const auto in_core = [&](Span vertices) {
            VertexSet set;
            for (uint32_t vertex : vertices)
                if (numbers[vertex] != none) set[numbers[vertex]] = true;
            return set;
        };
        for (uint32_t step = 0; step < first_step; ++step) {
            const VertexSet clique = in_core(start.bags[step]);
            for (uint32_t vertex : start.bags[step])
                if (numbers[vertex] != none) nodes_[numbers[vertex]].neighbours |= clique;
        }
        for (double cases = 1; cases_.size() <= largest_core; cases *= growth)
            cases_.push_back(cases);
        for (uint32_t number = 0; number < size(); ++number) {
            Node& node = nodes_[number];
            node.neighbours |= in_core(neighbours[start.sequence[first_step + number]]);
            node.bag = in_core(start.bags[first_step + number]);
            for (uint32_t vertex : start.bags[first_step + number])
                node.parent = std::min(node.parent, numbers[vertex]);
            node.cost = cases_[node.bag.count()] * node.descendants;
            if (node.parent == none) continue;
            nodes_[node.parent].children.push_back(number);
            nodes_[node.parent].descendants += node.descendants;
        }
    }

    uint32_t size() const { return static_cast<uint32_t>(nodes_.size()); }
    double cost() const {
        double total = 0;
        for (const Node& node : nodes_) total += node.cost;
        return total;
    }

    // Puts a node above its parent, unless that adds more than `allowance` to the cost.
    FAIRDRAW_VECTORISED void try_rotation(uint32_t rising, double allowance) {
        Node& riser = nodes_[rising];
        const uint32_t sinking = riser.parent;
        if (sinking == none) return;
        Node& sinker = nodes_[sinking];
        VertexSet bag = sinker.bag;
        bag &= sinker.neighbours;
        bag[rising] = true;
        uint32_t descendants = sinker.descendants - riser.descendants;
        for (uint32_t child : sinker.children)
            if (child != rising) bag |= nodes_[child].bag;
        for (uint32_t child : riser.children) {
            if (!nodes_[child].bag[sinking]) continue;
            bag |= nodes_[child].bag;
            descendants += nodes_[child].descendants;
        }
        bag[sinking] = false;
        const double cost = cases_[bag.count()] * descendants;
        if (cost - riser.cost > allowance) return;

        riser.bag = std::exchange(sinker.bag, bag);
        riser.cost = std::exchange(sinker.cost, cost);
        riser.descendants = std::exchange(sinker.descendants, descendants);
        for (size_t index = riser.children.size(); index-- > 0;)
            if (nodes_[riser.children[index]].bag[sinking]) move(riser.children[index], sinking);
        move(rising, sinker.parent);
        move(sinking, rising);
    }

    // Appends the nodes to `result`, children first, under the names in `vertices`.
    void append_to(Elimination& result, const uint32_t* vertices) const {
        std::vector<uint32_t> top_down;
        for (uint32_t node = 0; node < size(); ++node)
            if (nodes_[node].parent == none) top_down.push_back(node);
        for (size_t index = 0; index < top_down.size(); ++index)
            for (uint32_t child : nodes_[top_down[index]].children) top_down.push_back(child);
        for (auto node = top_down.rbegin(); node != top_down.rend(); ++node) {
            result.sequence.push_back(vertices[*node]);
            for (uint32_t other = 0; other < size(); ++other)
                if (nodes_[*node].bag[other]) result.bags.items.push_back(vertices[other]);
            result.bags.close_row();
        }
    }

private:
    struct Node {
        VertexSet neighbours, bag;
        std::vector<uint32_t> children;
        uint32_t parent = none, descendants = 1;
        double cost = 0;  // the cases of its bag, times the variables that each case scans
    };

    void move(uint32_t node, uint32_t parent) {
        if (const uint32_t old = std::exchange(nodes_[node].parent, parent); old != none) {
            std::vector<uint32_t>& siblings = nodes_[old].children;
            *std::find(siblings.begin(), siblings.end(), node) = siblings.back();
            siblings.pop_back();
        }
        if (parent != none) nodes_[parent].children.push_back(node);
    }

    std::vector<Node> nodes_;
    std::vector<double> cases_;  // by bag size
};

}  // namespace

Elimination anneal(const Rows& neighbours, Elimination start, Annealing annealing,
                   Control& control) {
    const uint64_t moves = annealing.moves;
    const auto steps = static_cast<uint32_t>(start.sequence.size());
    if (moves == 0 || steps < 3 || start.bags.size() < steps) return start;
    const uint32_t first_step = steps - std::min(steps, largest_core);
    CoreTree tree(neighbours, start, first_step, annealing.growth), best = tree;
    // Only IEEE sums and products are used, so every machine finds the same tree.
    SplitMix random(moves);
    const uint64_t sweeps = moves / tree.size() + 1;
    double best_cost = best.cost();
    for (uint64_t sweep = 0; sweep < sweeps; ++sweep) {
        control.check();
        const double cost = tree.cost();
        if (cost < best_cost && sweep % 64 == 0) best = tree, best_cost = cost;
        const double remaining = static_cast<double>(sweeps - sweep) / static_cast<double>(sweeps);
        const double temperature = first_temperature * remaining * remaining * cost;
        for (uint32_t move = 0; move < tree.size(); ++move) {
            const uint64_t word = random.next();
            const auto node = static_cast<uint32_t>((word >> 32) * tree.size() >> 32);
            // Trailing zeros are geometric, and stand in for the usual exponential threshold.
            tree.try_rotation(node, temperature * __builtin_ctzll(word | 1 << 30));
        }
    }
    if (tree.cost() < best_cost) best = tree;

    const std::vector<uint32_t> core(start.sequence.begin() + first_step, start.sequence.end());
    start.sequence.resize(first_step);
    start.bags.truncate(first_step);
    best.append_to(start, core.data());
    return start;
}

}  // namespace fairdraw::order
