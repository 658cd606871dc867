#include "count/contraction.hpp"

#include <memory>

#include "count/products.hpp"

namespace fairdraw::count {
namespace {

// Tables live on two stacks that grow towards each other. A node's table is on the stack that its
// children's are not on, so those are on top of theirs when they are freed.
std::vector<uint8_t> stack_sides(const Network& network) {
    std::vector<uint8_t> sides(network.nodes());
    for (size_t merge = network.merges.size(); merge-- > 0;)
        for (uint32_t child : network.merges[merge])
            sides[child] = !sides[network.leaves.size() + merge];
    return sides;
}

// The steps that contract a network, for any primes.
//
// A table's variables are the bits of an entry's index, and those that are summed out soonest are
// the lowest. So the entries that a step adds up lie side by side, in both of its tables.
class Program {
public:
    explicit Program(const Network& network) : network_(network), scopes_(network.scopes()) {
        const uint32_t first = network.leaves.size();
        std::vector<uint32_t> lasts(network.variables);  // the last node that has the variable
        for (uint32_t merge = 0; merge < network.merges.size(); ++merge)
            for (uint32_t child : network.merges[merge])
                for (Var var : scopes_[child]) lasts[var] = merge;
        for (uint32_t node = 0; node < scopes_.size(); ++node) {
            require(scopes_[node].size() <= (node < first ? widest_leaf : 32),
                    "a table is too large");
            std::stable_sort(scopes_.items.data() + scopes_.starts[node],
                             scopes_.items.data() + scopes_.starts[node + 1],
                             [&](Var a, Var b) { return lasts[a] < lasts[b]; });
        }
        const std::vector<uint8_t> sides = stack_sides(network);
        std::array<size_t, 2> heights{};
        offsets_.resize(first);
        for (const auto& [left, right] : network.merges) {
            const auto node = static_cast<uint32_t>(offsets_.size());
            steps_.push_back(product_of(scopes_[left], scopes_[right], scopes_[node]));
            heights[sides[node]] += entries(node);
            offsets_.push_back(sides[node] ? ~heights[1] : heights[0] - entries(node));
            entries_ = std::max(entries_, heights[0] + heights[1]);
            for (uint32_t child : {left, right})
                if (child >= first) heights[sides[child]] -= entries(child);
        }
        for (size_t& offset : offsets_)
            if (offset > SIZE_MAX / 2) offset = entries_ - ~offset;
    }

    size_t entries() const { return entries_; }

    // `tables` has room for entries().
    Entry run(const Moduli& moduli, const Naturals& weights, Entry* tables,
              Control& control) const {
        const uint32_t first = network_.leaves.size();
        Entry leaves[2][size_t{1} << widest_leaf];
        const auto table = [&](uint32_t node, size_t side) -> const Entry* {
            if (node >= first) return tables + offsets_[node];
            fill_leaf(node, moduli, weights, leaves[side]);
            return leaves[side];
        };
        for (uint32_t merge = 0; merge < steps_.size(); ++merge) {
            const auto [left, right] = network_.merges[merge];
            multiply(steps_[merge], moduli, table(left, 0), table(right, 1),
                     tables + offsets_[first + merge], control);
        }
        return tables[offsets_.back()];
    }

private:
    static constexpr size_t widest_leaf = 8;

    size_t entries(uint32_t node) const { return size_t{1} << scopes_[node].size(); }

    void fill_leaf(uint32_t leaf, const Moduli& moduli, const Naturals& weights,
                   Entry* table) const {
        const Span lits = network_.leaves[leaf], scope = scopes_[leaf];
        if (lits.size() > scope.size()) {
            table[0] = moduli.of(weights[lits[1]]);
            table[1] = moduli.of(weights[lits[0]]);
            return;
        }
        std::fill_n(table, entries(leaf), moduli.one);
        size_t falsifying = 0;
        for (Lit lit : lits)
            falsifying |= size_t{lit & 1}
                          << (std::find(scope.begin(), scope.end(), var_of(lit)) - scope.begin());
        table[falsifying] = {};
    }

    const Network& network_;
    Rows scopes_;
    std::vector<TableProduct> steps_;
    std::vector<size_t> offsets_;  // by node
    size_t entries_ = 0;
};

}  // namespace

std::vector<uint32_t> residues(const Network& network, const Naturals& weights,
                               const std::vector<uint32_t>& primes, Control& control) {
    if (network.merges.empty()) return std::vector<uint32_t>(primes.size(), 1);
    const Program program(network);
    const size_t batches = primes.size() / batch_primes;
    MemoryShare memory(control);
    memory.resize(std::min<size_t>(batches, control.jobs) * program.entries() * entry_bytes);
    std::vector<std::unique_ptr<Entry[]>> tables(control.jobs);
    std::vector<uint32_t> result(primes.size());
    parallel_for(batches, control, [&](size_t batch, unsigned worker) {
        if (!tables[worker]) tables[worker].reset(new Entry[program.entries()]);
        const Moduli moduli(&primes[batch * batch_primes]);
        moduli.write(program.run(moduli, weights, tables[worker].get(), control),
                     &result[batch * batch_primes]);
    });
    return result;
}

}  // namespace fairdraw::count
