#include "count/planning.hpp"

#include <bitset>
#include <cmath>
#include <map>

#include "count/contraction.hpp"
#include "util/bits.hpp"
#include "util/random.hpp"

namespace fairdraw::count {
namespace {

constexpr size_t most_variables = 512;
using Scope = std::bitset<most_variables>;

// The top of the tree, where the large tables are. Simulated annealing rotates it, which changes
// the table of just one node at a time (Kalachev, Panteleev and Yung, 2021).
class Core {
public:
    explicit Core(const Network& network) {
        const Rows scopes = network.scopes();
        // By node, the largest table in its subtree.
        std::vector<size_t> peaks(network.leaves.size());
        for (const auto& [left, right] : network.merges)
            peaks.push_back(std::max({peaks[left], peaks[right], scopes[peaks.size()].size()}));
        for (size_t least = 5; !take_above(least, network, scopes, peaks); ++least) {
        }
        for (size_t width = 0; width <= most_variables; ++width)
            powers_.push_back(entries_of(width));
        for (uint32_t each : inner_) {
            Node& node = nodes_[each];
            const Scope involved = nodes_[node.children[0]].scope | nodes_[node.children[1]].scope;
            node.cost = cost(involved, node.scope);
        }
    }

    FAIRDRAW_VECTORISED void sweep(double temperature, SplitMix& random) {
        for (uint32_t top : inner_) {
            const uint64_t word = random.next();
            Node& parent = nodes_[top];
            const size_t side = nodes_[parent.children[word & 1]].is_inner ? word & 1 : ~word & 1;
            Node& middle = nodes_[parent.children[side]];
            if (!middle.is_inner) continue;
            // One of the middle node's children trades places with its sibling.
            uint32_t &rising = middle.children[word >> 1 & 1], &sinking = parent.children[!side];
            const Scope& staying = nodes_[middle.children[~word >> 1 & 1]].scope;
            const Scope involved = staying | nodes_[sinking].scope;
            const Scope scope = involved & (nodes_[rising].scope | parent.scope);
            const double lower = cost(involved, scope),
                         upper = cost(scope | nodes_[rising].scope, parent.scope);
            const double ratio = (lower + upper) / (middle.cost + parent.cost);
            if (ratio > 1 && std::log(ratio) > -temperature * std::log(random.fraction())) continue;
            std::swap(rising, sinking);
            middle.scope = scope;
            middle.cost = lower;
            parent.cost = upper;
        }
    }

    size_t size() const { return inner_.size(); }

    void write_to(Network& network) const {
        for (uint32_t each : inner_) {
            const Node& node = nodes_[each];
            network.merges[node.original - network.leaves.size()] = {
                nodes_[node.children[0]].original, nodes_[node.children[1]].original};
        }
        network.sort_merges(network.nodes() - 1);
    }

private:
    struct Node {
        Scope scope;
        uint32_t original;
        bool is_inner = false;
        std::array<uint32_t, 2> children{};
        double cost = 0;
    };

    double cost(const Scope& involved, const Scope& kept) const {
        return powers_[involved.count()] + storing_cost * powers_[kept.count()];
    }

    // Takes the nodes that have a table of `least` variables in their subtree, and their children.
    bool take_above(size_t least, const Network& network, const Rows& scopes,
                    const std::vector<size_t>& peaks) {
        std::map<Var, size_t> numbers;
        nodes_ = {{{}, network.nodes() - 1}};
        inner_.clear();
        for (uint32_t next = 0; next < nodes_.size(); ++next) {
            const uint32_t original = nodes_[next].original;
            for (Var var : scopes[original]) {
                const size_t number = numbers.emplace(var, numbers.size()).first->second;
                if (number == most_variables) return false;
                nodes_[next].scope.set(number);
            }
            if (peaks[original] < least) continue;
            const auto first = static_cast<uint32_t>(nodes_.size());
            nodes_[next].is_inner = true;
            nodes_[next].children = {first, first + 1};
            inner_.push_back(next);
            for (uint32_t child : network.merges[original - network.leaves.size()])
                nodes_.push_back({{}, child});
        }
        return true;
    }

    std::vector<Node> nodes_;
    std::vector<uint32_t> inner_;
    std::vector<double> powers_;  // of 2
};

// Keeps the result only if it is cheaper.
void anneal(Network& network, double moves, double first_temperature, Control& control) {
    if (network.merges.empty()) return;
    constexpr double last_temperature = 0.05;
    Core core(network);
    if (core.size() < 2) return;
    const double sweeps = moves / static_cast<double>(core.size());
    SplitMix random(static_cast<uint64_t>(moves));
    for (double sweep = 0; sweep < sweeps; ++sweep) {
        control.check();
        core.sweep(
            first_temperature * std::pow(last_temperature / first_temperature, sweep / sweeps),
            random);
    }
    Network annealed = network;
    core.write_to(annealed);
    if (cost_of(annealed).time < cost_of(network).time) network = std::move(annealed);
}

// A move takes about as long as 20 multiplications, so this is a share of 0.25%.
double affordable_moves(const Network& network, double batches) {
    return std::min(cost_of(network).time * batches / 8000, 1e7);
}

// The variables that the costliest tables have.
std::vector<Var> slicing_candidates(const Network& network) {
    constexpr size_t most = 24;
    const Rows scopes = network.scopes();
    std::vector<std::pair<double, Var>> loads(network.variables);
    for (uint32_t node = 0; node < scopes.size(); ++node)
        for (Var var : scopes[node])
            loads[var] = {loads[var].first + entries_of(scopes[node].size()), var};
    std::sort(loads.rbegin(), loads.rend());
    std::vector<Var> candidates;
    for (size_t at = 0; at < std::min<size_t>(loads.size(), most) && loads[at].first > 0; ++at)
        candidates.push_back(loads[at].second);
    return candidates;
}

// The cheapest way to split in two. A case that unit propagation refutes is left out.
std::vector<Network> halves(const Network& network, double& time) {
    std::vector<Network> best;
    time = HUGE_VAL;
    for (Var var : slicing_candidates(network)) {
        std::vector<Network> cases;
        double total = 0;
        for (Lit lit : {positive(var), negation(positive(var))}) {
            std::optional<Network> given = network.given(lit);
            if (!given) continue;
            total += cost_of(*given).time;
            cases.push_back(std::move(*given));
        }
        if (total < time) time = total, best = std::move(cases);
    }
    return best;
}

}  // namespace

void improve(Network& network, double batches, Control& control) {
    // Beyond this, no tree that annealing might find could be contracted.
    constexpr double hopeless = 0x1p70;
    for (double moves = 1e5; moves < affordable_moves(network, batches); moves *= 4) {
        if (cost_of(network).time > hopeless) return;
        anneal(network, moves, 1, control);
    }
}

std::vector<Network> slices(Network network, double batches, double most_entries,
                            Control& control) {
    // Half of the limit is left for the slices themselves.
    most_entries = std::min(
        most_entries, static_cast<double>(control.memory_limit) / 2 / control.jobs / entry_bytes);
    constexpr double worth_splitting = 3e8;  // in multiplications, for all batches
    MemoryShare memory(control);
    std::vector<Network> open, done;
    open.push_back(std::move(network));
    while (!open.empty()) {
        memory.resize((open.size() * 3 + done.size()) *
                      (open[0].leaves.bytes() + bytes_of(open[0].merges)));
        std::vector<std::vector<Network>> cases(open.size());
        std::vector<uint8_t> is_split(open.size());
        parallel_for(open.size(), control, [&](size_t index, unsigned) {
            const Cost cost = cost_of(open[index]);
            const bool fits = cost.entries <= most_entries || open[index].merges.empty();
            if (fits && cost.time * batches < worth_splitting) return;
            double time;
            cases[index] = halves(open[index], time);
            if (!(is_split[index] = !fits || time < cost.time)) return;
            for (Network& each : cases[index])
                anneal(each, affordable_moves(each, batches), 0.3, control);
        });
        std::vector<Network> next;
        for (size_t index = 0; index < open.size(); ++index) {
            if (!is_split[index])
                done.push_back(std::move(open[index]));
            else
                for (Network& each : cases[index]) next.push_back(std::move(each));
        }
        open = std::move(next);
        control.progress = done.size();
    }
    return done;
}

}  // namespace fairdraw::count
