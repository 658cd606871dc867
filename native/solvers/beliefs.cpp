#include "solvers/beliefs.hpp"

#include <cmath>
#include <utility>

namespace fairdraw::solvers {
namespace {

constexpr double settled = 1e-4;     // as a change in a message, whose greatest entry is 1
constexpr double faintest = 1e-250;  // so that no chance is rounded to 0, and no quotient overflows
// Each loop has an edge within a bucket. Going round it drives beliefs to extremes, which would
// put some solutions out of reach.
constexpr double faintest_in_a_loop = 0.01;

// Multiplies in place, and keeps the greatest amount well within range.
template <class Factor> void multiply(std::vector<double>& amounts, Factor factor) {
    double greatest = 0;
    for (size_t at = 0; at < amounts.size(); ++at)
        greatest = std::max(greatest, amounts[at] *= factor(at));
    if (greatest > 0 && greatest < 1e-20)
        for (double& amount : amounts) amount /= greatest;
}

size_t stride_in(Span scope, uint32_t variable, const std::vector<uint32_t>& sizes) {
    size_t stride = 1;
    for (size_t at = scope.size(); at-- > 0; stride *= sizes[scope[at]])
        if (scope[at] == variable) return stride;
    return 0;
}

}  // namespace

size_t Beliefs::entries(Span scope) const {
    size_t count = 1;
    for (uint32_t variable : scope)
        if ((count *= graph_.sizes.at(variable)) >= none) throw std::bad_alloc();
    return count;
}

// For each combination of values(variable), in order, puts the sum of value * stride in `live_`.
template <class Values, class Stride>
void Beliefs::spread(Span scope, Values values, Stride stride) {
    live_.assign(1, 0);
    for (uint32_t variable : scope) {
        const auto step = static_cast<uint32_t>(stride(variable));
        const auto listed = values(variable);
        wider_.resize(live_.size() * listed.size());
        uint32_t* next = wider_.data();
        for (uint32_t sum : live_)
            for (uint32_t value : listed) *next++ = sum + value * step;
        live_.swap(wider_);
    }
}

template <class Values> void Beliefs::select_entries(uint32_t cluster, Values values) {
    const Span scope = graph_.scopes[cluster];
    spread(scope, values,
           [&](uint32_t variable) { return stride_in(scope, variable, graph_.sizes); });
}

Beliefs::Beliefs(JoinGraph graph, Control& control)
    : graph_(std::move(graph)),
      control_(control),
      memory_(control),
      table_starts_{0},
      links_(graph_.scopes.size()) {
    const Rows& scopes = graph_.scopes;
    const auto owner = [&](uint32_t cluster) { return scopes[cluster].end()[-1]; };
    for (uint32_t cluster = 0; cluster < scopes.size(); ++cluster) {
        require(!scopes[cluster].empty(), "a cluster is empty");
        if (owner(cluster) == buckets_.size()) buckets_.push_back(cluster);
        require(owner(cluster) + size_t{1} == buckets_.size(), "the buckets are out of order");
        table_starts_.push_back(table_starts_.back() + entries(scopes[cluster]));
    }
    require(buckets_.size() == graph_.sizes.size() && table_starts_.back() == graph_.tables.size(),
            "the arrays do not match");
    buckets_.push_back(scopes.size());
    clusters_of_ = scopes.inverted(graph_.sizes.size());
    size_t message_entries = 0;
    for (uint32_t index = 0; index < graph_.edges.size(); ++index) {
        const Span edge = graph_.edges[index];
        require(edge.size() >= 2 && edge[0] < edge[1] && edge[1] < scopes.size(), "a bad edge");
        const Span shared(edge.begin() + 2, edge.end());
        const size_t size = entries(shared);
        for (size_t side = 0; side < 2; ++side) {
            control.check();
            const Span scope = scopes[edge[side]];
            memory_.resize(4 * bytes_of(graph_.tables) + 8 * (places_.size() + entries(scope)) +
                           16 * (message_entries + 2 * size));
            spread(
                scope, [&](uint32_t variable) { return Range{0, graph_.sizes[variable]}; },
                [&](uint32_t variable) { return stride_in(shared, variable, graph_.sizes); });
            links_[edge[side]].push_back({places_.size(), message_entries + side * size,
                                          message_entries + (1 - side) * size, size, side == 1,
                                          owner(edge[0]) == owner(edge[1])});
            places_.insert(places_.end(), live_.begin(), live_.end());
        }
        message_entries += 2 * size;
    }
    saved_ = messages_ = std::vector<double>(message_entries, 1);
}

// The cluster's table times all of its messages, on the entries that are still possible.
void Beliefs::weigh(uint32_t cluster, const Evidence& evidence) {
    select_entries(cluster, [&](uint32_t variable) { return evidence[variable]; });
    const double* table = &graph_.tables[table_starts_[cluster]];
    const auto is_zero = [&](uint32_t entry) { return table[entry] == 0; };
    erase_if(live_, is_zero);
    belief_.resize(live_.size());
    for (size_t at = 0; at < live_.size(); ++at) belief_[at] = table[live_[at]];
    for (const Link& link : links_[cluster]) {
        const uint32_t* places = &places_[link.places];
        const double* message = &messages_[link.incoming];
        multiply(belief_, [&](size_t at) { return message[places[live_[at]]]; });
    }
}

// Returns the greatest change in a message.
double Beliefs::send(uint32_t cluster, const Evidence& evidence, bool up) {
    if (cluster % 16 == 0 || live_.size() > 4096) control_.check();
    double change = 0;
    bool is_weighed = false;
    for (const Link& link : links_[cluster]) {
        if (link.leads_up != up) continue;
        if (!std::exchange(is_weighed, true)) weigh(cluster, evidence);
        sums_.assign(link.size, 0);
        const uint32_t* places = &places_[link.places];
        for (size_t at = 0; at < live_.size(); ++at) sums_[places[live_[at]]] += belief_[at];
        // Dividing takes out what the receiver said itself.
        double greatest = 0;
        for (size_t at = 0; at < link.size; ++at)
            if (sums_[at] > 0)
                greatest = std::max(greatest, sums_[at] /= messages_[link.incoming + at]);
        for (size_t at = 0; at < link.size; ++at) {
            double& message = messages_[link.outgoing + at];
            const double least = link.stays_in_bucket ? faintest_in_a_loop : faintest;
            const double amount = sums_[at] > 0 ? std::max(sums_[at] / greatest, least) : 0;
            change = std::max(change, std::abs(amount - message));
            message = amount;
        }
    }
    return change;
}

void Beliefs::propagate(const Evidence& evidence, uint32_t first, unsigned rounds) {
    const Range clusters{buckets_[first], graph_.scopes.size()};
    for (unsigned round = 0; round <= rounds; ++round) {
        double change = round == 0;
        for (uint32_t cluster : round == 0 ? Range{0, 0} : clusters) send(cluster, evidence, false);
        for (uint32_t cluster = clusters.last; cluster-- > clusters.first;)
            change = std::max(change, send(cluster, evidence, true));
        if (change < settled) return;
    }
}

// What comes from the parents, or from the rest of the bucket, would count twice or not at all.
void Beliefs::odds(uint32_t variable, const std::vector<uint32_t>& values,
                   std::vector<double>& out) const {
    for (uint32_t cluster : bucket(variable)) {
        size_t first = 0;
        for (uint32_t member : graph_.scopes[cluster])
            first = first * graph_.sizes[member] + (member == variable ? 0 : values[member]);
        multiply(out,
                 [&](size_t at) { return graph_.tables[table_starts_[cluster] + first + at]; });
        for (const Link& link : links_[cluster])
            if (!link.leads_up && !link.stays_in_bucket)
                multiply(out, [&](size_t at) {
                    return messages_[link.incoming + places_[link.places + first + at]];
                });
    }
}

std::vector<std::vector<double>> Beliefs::marginals(const Evidence& evidence) {
    std::vector<std::vector<double>> found;
    for (uint32_t size : graph_.sizes) {
        weigh(buckets_[found.size()], evidence);
        std::vector<double>& odds = found.emplace_back(size);
        for (size_t at = 0; at < live_.size(); ++at) odds[live_[at] % size] += belief_[at];
    }
    return found;
}

bool Beliefs::forbid(Span scope, const Evidence& banned) {
    for (uint32_t cluster : clusters_of_[scope.end()[-1]]) {
        const Span own = graph_.scopes[cluster];
        if (!std::includes(own.begin(), own.end(), scope.begin(), scope.end())) continue;
        select_entries(cluster, [&](uint32_t variable) {
            const uint32_t* place = std::find(scope.begin(), scope.end(), variable);
            if (place != scope.end())
                return banned[static_cast<size_t>(place - scope.begin())].copy();
            return numbers_below(graph_.sizes[variable]);
        });
        bool changes = false;
        for (uint32_t entry : live_)
            changes |= std::exchange(graph_.tables[table_starts_[cluster] + entry], 0) != 0;
        return changes;
    }
    return false;
}

}  // namespace fairdraw::solvers
