// Sum-product messages on a join graph whose clusters are mini-buckets (Dechter, Kask and Mateescu,
// 2002). They estimate the share of the solutions that has each value.
#pragma once

#include "util/control.hpp"
#include "util/rows.hpp"

namespace fairdraw::solvers {

// Variables are numbered in the order in which they are drawn, the reverse of their elimination.
struct JoinGraph {
    std::vector<uint32_t> sizes;
    // By cluster, ascending. The last variable names its bucket, and buckets come in order.
    Rows scopes;
    std::vector<double> tables;  // of one cluster after another; the last variable runs fastest
    // An edge is two clusters, the earlier first, and then the variables that they agree on.
    Rows edges;
};

// A row has the values that one variable may still take.
using Evidence = Rows;

class Beliefs {
public:
    Beliefs(JoinGraph graph, Control& control);

    const JoinGraph& graph() const { return graph_; }
    // Passes messages among the buckets from `first` on: up to their roots, and then up to `rounds`
    // times down and up again, while they still change.
    void propagate(const Evidence& evidence, uint32_t first, unsigned rounds);
    // Messages hold only under the evidence that they came from. These two go back to earlier ones.
    void save() { saved_ = messages_; }
    void restore() { messages_ = saved_; }

    // In proportion to the chances of the values of `variable`, given those of all before it.
    void odds(uint32_t variable, const std::vector<uint32_t>& values,
              std::vector<double>& out) const;
    // The same for each variable, given only the evidence.
    std::vector<std::vector<double>> marginals(const Evidence& evidence);

    // Rules out the combinations of values of `scope` in which each is `banned`, if one cluster has
    // them all. True if that changes anything.
    bool forbid(Span scope, const Evidence& banned);

private:
    struct Link {
        size_t places;  // by entry of the cluster, its entry in the messages
        size_t incoming, outgoing, size;
        bool leads_up, stays_in_bucket;
    };

    Range bucket(uint32_t variable) const { return {buckets_[variable], buckets_[variable + 1]}; }
    size_t entries(Span scope) const;
    template <class Values, class Stride> void spread(Span scope, Values values, Stride stride);
    template <class Values> void select_entries(uint32_t cluster, Values values);
    void weigh(uint32_t cluster, const Evidence& evidence);
    double send(uint32_t cluster, const Evidence& evidence, bool up);

    JoinGraph graph_;
    Control& control_;
    MemoryShare memory_;
    std::vector<uint32_t> buckets_;
    std::vector<size_t> table_starts_;
    Rows clusters_of_;
    std::vector<std::vector<Link>> links_;
    std::vector<uint32_t> places_, live_, wider_;
    std::vector<double> messages_, saved_, belief_, sums_;
};

}  // namespace fairdraw::solvers
