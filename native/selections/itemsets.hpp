// The closedPattern constraint (Lazaar and others, 2016), and a search for diverse patterns.
#pragma once

#include "solvers/enumerator.hpp"
#include "util/random.hpp"

namespace fairdraw::selections {

// The true items are in at least `support` transactions, and no other item is in all of those.
class ClosedItemsets : public Filter {
public:
    // Each item has a set of transactions.
    ClosedItemsets(std::vector<Lit> items, std::vector<Bits> covers, Bits all, uint64_t support);
    Status prune(const Propagator& propagator, std::vector<Lit>& lost) override;
    size_t bytes() const override { return items_.size() * bytes_of(all_); }

    // OrientedSearch, Algorithm 6.1 of Vavrille's thesis (2023): an open item, or `none`. It is the
    // likelier, the less the cover that it leaves resembles any that was remembered.
    Lit oriented(const Propagator& propagator, SplitMix& random);
    void remember(const Propagator& propagator);

private:
    uint64_t find_cover(const Propagator& propagator);

    std::vector<Lit> items_;
    std::vector<Bits> covers_;
    Bits all_, cover_;
    uint64_t support_;
    std::vector<std::pair<Bits, uint64_t>> history_;  // covers and their sizes
};

}  // namespace fairdraw::selections
