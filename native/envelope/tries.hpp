// Many tries at drawing from an envelope, side by side, one variable after another.
#pragma once

#include <array>

#include "envelope/envelope.hpp"

namespace fairdraw::envelope {

// An envelope's odds, and a good order in which to draw.
struct Proposal {
    Proposal() = default;
    Proposal(const Blueprint& blueprint, const Wiring& wiring,
             Envelope& envelope);  // takes its odds

    // Each variable follows the others in its buckets. The first `early` are those that it takes
    // to get past the split ones, where nearly all tries that fail do so. The first `decisive`
    // also settle the clauses that no bucket holds. After those, only rounding makes a try fail.
    std::vector<Var> order;
    size_t early = 0, decisive = 0;
    std::vector<std::array<float, 2>> odds;  // of both values, by bucket and the others' values
};

class Tries {
public:
    Tries(const Blueprint& blueprint, const Wiring& wiring, const Proposal& proposal, size_t count);

    size_t count() const { return count_; }
    // By try, the product of the variable's factors for each value. It is never below the true
    // product, and the two add up to less than 1 - 2^-29.
    const std::array<float, 2>* weigh(Var var);
    // By try, 0 or 1. The caller sets them after weigh(), and none is read before that.
    uint8_t* values(Var var) { return &values_[var * stride_]; }
    // Try i becomes a copy of try sources[i], in the first `drawn` variables of the order.
    void keep(const std::vector<uint32_t>& sources, size_t drawn);

    uint64_t work = 0;

private:
    const Blueprint& blueprint_;
    const Wiring& wiring_;
    const Proposal& proposal_;
    size_t count_, stride_;
    std::unique_ptr<uint8_t[]> values_;
    std::vector<uint32_t> indices_;
    std::vector<std::array<float, 2>> products_;
};

// The logarithm of an unbiased estimate of total weight / bound, by sequential Monte Carlo. It is
// `impossible` if every particle dies.
double estimate(const Blueprint& blueprint, const Wiring& wiring, const Proposal& proposal,
                size_t particles, uint64_t seed, uint64_t& work, Control& control);

}  // namespace fairdraw::envelope
