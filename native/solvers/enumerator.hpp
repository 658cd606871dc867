// Lists solutions depth first, under constraints that come and go. Nothing is learned from those,
// so an oracle can vouch for any branch in which the listing gets lost.
#pragma once

#include "solvers/oracle.hpp"

namespace fairdraw::solvers {

// A constraint that stays outside the propagator.
class Filter {
public:
    enum class Status { broken, open, settled };

    virtual ~Filter() = default;
    // Adds literals that must be false to `lost`. Once its variables have values, it is not open.
    virtual Status prune(const Propagator& propagator, std::vector<Lit>& lost) = 0;
    // Of one of its variables, if it has few.
    virtual Lit open_literal(const Propagator&) const { return none; }
    virtual size_t bytes() const = 0;
};

// Adds the index of each variable's value.
void append_values(const Propagator& propagator, const Rows& variables,
                   std::vector<uint32_t>& cells);

class Enumerator {
public:
    // A row of `variables` has a literal for each value. Solutions differ on these.
    Enumerator(Oracle& oracle, const Rows& variables);

    // Propagates the filter with the earlier ones.
    void post(std::unique_ptr<Filter> filter);
    // Keeps only the first `count` filters.
    void retract(size_t count);
    // For good. It retracts all filters.
    void exclude(const std::vector<uint32_t>& indices);
    // False if propagation has found that there is no solution.
    bool consistent() const { return layers_.back().holds; }
    const Propagator& propagator() const { return propagator_; }
    // Calls `found` at each solution, until that returns false or the steps run out. True if it
    // has met them all. `preference` gives an open literal to try first, or `none`.
    bool explore(const std::function<bool()>& found,
                 const std::function<Lit()>& preference = nullptr, uint64_t steps = UINT64_MAX);
    // Finds up to `limit`, and says how many. Their value indices are added to any `cells`.
    uint64_t list(uint64_t limit, std::vector<uint32_t>* cells);

private:
    struct Layer {
        std::unique_ptr<Filter> filter;
        std::vector<Filter*> open;  // of it and those below
        bool holds;
    };
    struct Choice {
        Lit lit;
        uint32_t cursor;
    };

    bool propagate(std::vector<Filter*>& filters, bool drops_settled = false);
    Lit choose(uint32_t& cursor) const;
    bool is_solvable(uint32_t level);
    uint32_t first_hopeless(uint32_t low, uint32_t high);

    Oracle& oracle_;
    const Rows& variables_;
    Rows ordered_;  // the same, heavy binary digits first, since only those narrow a sum
    Propagator propagator_;
    MemoryShare memory_;
    std::vector<Layer> layers_;  // one for each level; the lowest has no filter
    size_t filter_bytes_ = 0;
    Solution guide_;  // the oracle's latest, whose values are tried first
    std::vector<Lit> lost_, assumptions_;
};

}  // namespace fairdraw::solvers
