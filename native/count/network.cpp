#include "count/network.hpp"

#include <cmath>
#include <utility>

#include "order/order.hpp"
#include "sat/propagator.hpp"
#include "simplify/simplify.hpp"

namespace fairdraw::count {
namespace {

bool is_clause(Span leaf) { return leaf.size() != 2 || leaf[0] != negation(leaf[1]); }

}  // namespace

Rows Network::scopes() const {
    std::vector<uint32_t> totals(variables), inside;  // `inside` goes with the items of `result`
    Rows result;
    for (uint32_t leaf = 0; leaf < leaves.size(); ++leaf) {
        for (Lit lit : leaves[leaf]) {
            result.items.push_back(var_of(lit));
            ++totals[var_of(lit)];
            if (!is_clause(leaves[leaf])) break;
        }
        result.close_row();
    }
    inside.assign(result.items.size(), 1);
    for (const auto& [left, right] : merges) {
        uint32_t a = result.starts[left], b = result.starts[right];
        const uint32_t a_end = result.starts[left + 1], b_end = result.starts[right + 1];
        while (a < a_end || b < b_end) {
            const Var from_a = a < a_end ? result.items[a] : none;
            const Var from_b = b < b_end ? result.items[b] : none, var = std::min(from_a, from_b);
            const uint32_t seen =
                (from_a == var ? inside[a++] : 0) + (from_b == var ? inside[b++] : 0);
            if (seen == totals[var]) continue;
            result.items.push_back(var);
            inside.push_back(seen);
        }
        result.close_row();
    }
    return result;
}

void Network::sort_merges(uint32_t root) {
    const uint32_t first = leaves.size();
    std::vector<uint32_t> top_down{root}, sizes(nodes());  // in merges
    for (size_t next = 0; next < top_down.size(); ++next)
        if (top_down[next] >= first)
            for (uint32_t child : merges[top_down[next] - first]) top_down.push_back(child);
    for (auto node = top_down.rbegin(); node != top_down.rend(); ++node)
        if (*node >= first)
            sizes[*node] = 1 + sizes[merges[*node - first][0]] + sizes[merges[*node - first][1]];
    std::vector<std::array<uint32_t, 2>> sorted(sizes[root]);
    std::vector<uint32_t> places(nodes());
    places[root] = sizes[root] - 1;
    for (uint32_t node : top_down) {
        if (node < first) continue;
        auto [left, right] = merges[node - first];
        // The larger subtree goes first, so that little is held while it runs.
        if (sizes[left] < sizes[right]) std::swap(left, right);
        places[right] = places[node] - 1;
        places[left] = places[right] - sizes[right];
        const auto renamed = [&](uint32_t child) {
            return child < first ? child : first + places[child];
        };
        sorted[places[node]] = {renamed(left), renamed(right)};
    }
    merges = std::move(sorted);
}

std::optional<Network> Network::given(Lit lit) const {
    Formula formula;
    formula.roles.resize(variables);
    for (uint32_t leaf = 0; leaf < leaves.size(); ++leaf)
        if (is_clause(leaves[leaf])) formula.clauses.add(leaves[leaf]);
    formula.add_unit(lit);
    const sat::Propagator propagator(formula, false);
    if (!propagator.consistent()) return std::nullopt;

    Network result{{}, {}, settled, free, variables};
    std::vector<bool> is_used(variables);
    result.settled.insert(result.settled.end(), propagator.trail().begin(),
                          propagator.trail().end());
    std::vector<uint32_t> images;  // by node; `none` for one that is gone
    for (uint32_t leaf = 0; leaf < leaves.size(); ++leaf) {
        const Span lits = leaves[leaf];
        const auto holds = [&](Lit each) { return propagator.is_true(each); };
        const bool is_settled = std::any_of(lits.begin(), lits.end(), holds);
        const bool is_free = !is_settled && !is_clause(lits) && !is_used[var_of(lits[0])];
        if (is_free) result.free.push_back(var_of(lits[0]));
        images.push_back(is_settled || is_free ? none : result.leaves.size());
        if (images.back() == none) continue;
        for (Lit each : lits) {
            if (propagator.is_false(each)) continue;
            result.leaves.items.push_back(each);
            is_used[var_of(each)] = true;
        }
        result.leaves.close_row();
    }
    for (const auto& [left, right] : merges) {
        const bool has_both = images[left] != none && images[right] != none;
        images.push_back(has_both ? result.nodes() : std::min(images[left], images[right]));
        if (has_both) result.merges.push_back({images[left], images[right]});
    }
    return result;
}

std::optional<Network> network_of(Formula& formula, simplify::Definitions& definitions,
                                  Control& control) {
    formula = simplify::all_passes(std::move(formula), definitions, control);
    simplify::find_defined_variables(formula, control);
    bool is_countable = !formula.contradictory;
    formula.each_scope([&](Span scope) {
        for (Lit lit : scope) is_countable &= formula.roles[var_of(lit)] != Role::existential;
    });
    if (!is_countable) return std::nullopt;
    simplify::split_wide_constraints(formula, {5, 3}, control);
    simplify::spell_out_small_groups(formula);
    Network network{formula.clauses, {}, {}, {}, formula.variables()};
    std::vector<bool> is_used(formula.variables());
    for (Lit lit : formula.clauses.items) is_used[var_of(lit)] = true;
    for (Var var = 0; var < formula.variables(); ++var) {
        if (is_used[var])
            network.leaves.add(std::vector{positive(var), negation(positive(var))});
        else if (formula.roles[var] == Role::shown)
            network.free.push_back(var);
    }
    if (network.nodes() == 0) return network;

    // Each table waits in the bucket of its first variable. The last bucket takes the numbers.
    const order::Order order = order::find_order(formula, {8, {}}, control);
    struct Waiting {
        uint32_t node;
        std::vector<uint32_t> places;  // of its variables, descending
    };
    std::vector<std::vector<Waiting>> buckets(formula.variables() + size_t{1});
    const auto file = [&](Waiting table) {
        buckets[table.places.empty() ? formula.variables() : table.places.back()].push_back(
            std::move(table));
    };
    for (uint32_t leaf = 0; leaf < network.leaves.size(); ++leaf) {
        std::vector<uint32_t> places;
        for (Lit lit : network.leaves[leaf]) places.push_back(order.places[var_of(lit)]);
        std::sort(places.rbegin(), places.rend());
        places.erase(std::unique(places.begin(), places.end()), places.end());
        file({leaf, std::move(places)});
    }
    for (std::vector<Waiting>& bucket : buckets) {
        control.check();
        if (bucket.empty()) continue;
        std::stable_sort(bucket.begin(), bucket.end(), [](const Waiting& a, const Waiting& b) {
            return a.places.size() < b.places.size();
        });
        Waiting product = std::move(bucket[0]);
        for (size_t at = 1; at < bucket.size(); ++at) {
            network.merges.push_back({product.node, bucket[at].node});
            const std::vector<uint32_t> before =
                std::exchange(product, {network.nodes() - 1, {}}).places;
            std::set_union(before.begin(), before.end(), bucket[at].places.begin(),
                           bucket[at].places.end(), std::back_inserter(product.places),
                           std::greater<>());
        }
        if (product.places.empty()) break;
        bucket = {};
        product.places.pop_back();
        file(std::move(product));
    }
    network.sort_merges(network.nodes() - 1);
    return network;
}

double entries_of(size_t variables) {
    return std::ldexp(1.0, static_cast<int>(std::min<size_t>(variables, 900)));
}

Cost cost_of(const Network& network) {
    const Rows scopes = network.scopes();
    const auto entries = [&](uint32_t node) {
        return node < network.leaves.size() ? 0 : entries_of(scopes[node].size());
    };
    Cost cost;
    double held = 0;
    uint32_t node = network.leaves.size();
    std::vector<Var> involved;
    for (const auto& [left, right] : network.merges) {
        involved.clear();
        std::set_union(scopes[left].begin(), scopes[left].end(), scopes[right].begin(),
                       scopes[right].end(), std::back_inserter(involved));
        cost.time += entries_of(involved.size()) + storing_cost * entries(node);
        cost.entries = std::max(cost.entries, held += entries(node++));
        held -= entries(left) + entries(right);
    }
    return cost;
}

}  // namespace fairdraw::count
