#include "envelope/tries.hpp"

namespace fairdraw::envelope {

Proposal::Proposal(const Blueprint& blueprint, const Wiring& wiring, Envelope& envelope)
    : order(numbers_below(blueprint.variables)), odds(std::move(envelope.odds)) {
    std::vector<bool> is_chosen(blueprint.variables);
    // Moves the chosen variables to the front, with the split ones and all that those depend on.
    const auto brought_forward = [&] {
        for (uint32_t bucket = 0; bucket < wiring.buckets.size(); ++bucket) {
            const Wiring::Bucket& own = wiring.buckets[bucket];
            if (is_chosen[own.var] || wiring.is_split(own.var))
                for (Var var : blueprint.scopes[bucket]) is_chosen[var] = true;
        }
        const auto end = std::stable_partition(order.begin(), order.end(),
                                               [&](Var var) { return is_chosen[var]; });
        return static_cast<size_t>(end - order.begin());
    };
    early = brought_forward();
    for (uint32_t clause : wiring.unheld)
        for (Lit lit : blueprint.clauses[clause]) is_chosen[var_of(lit)] = true;
    decisive = brought_forward();
}

Tries::Tries(const Blueprint& blueprint, const Wiring& wiring, const Proposal& proposal,
             size_t count)
    : blueprint_(blueprint),
      wiring_(wiring),
      proposal_(proposal),
      count_(count),
      stride_(count),
      values_(new uint8_t[stride_ * blueprint.variables]),
      indices_(count),
      products_(count) {}

FAIRDRAW_VECTORISED const std::array<float, 2>* Tries::weigh(Var var) {
    const size_t count = count_;
    uint32_t* __restrict indices = indices_.data();
    std::array<float, 2>* __restrict products = products_.data();
    for (uint32_t bucket : wiring_.buckets_of[var]) {
        const Span scope = blueprint_.scopes[bucket];
        std::fill_n(indices, count, 0);
        for (size_t place = scope.size() - 1; place-- > 0;) {
            const uint8_t* __restrict own = values(scope[place]);
            for (size_t at = 0; at < count; ++at) indices[at] = 2 * indices[at] + own[at];
        }
        const std::array<float, 2>* __restrict odds =
            &proposal_.odds[wiring_.buckets[bucket].start / 2];
        if (bucket == wiring_.buckets_of[var].first) {
            for (size_t at = 0; at < count; ++at) products[at] = odds[indices[at]];
        } else {
            for (size_t at = 0; at < count; ++at)
                for (size_t value = 0; value < 2; ++value)
                    products[at][value] =
                        greater(products[at][value] * odds[indices[at]][value], least_odds);
        }
        work += 20 + count / 2;
    }
    return products;
}

void Tries::keep(const std::vector<uint32_t>& sources, size_t drawn) {
    const size_t count = sources.size();
    std::vector<uint8_t> kept(count);
    for (Var var : Span(proposal_.order.data(), proposal_.order.data() + drawn)) {
        uint8_t* own = values(var);
        const uint32_t* __restrict from = sources.data();
        uint8_t* __restrict to = kept.data();
        for (size_t at = 0; at < count; ++at) to[at] = own[from[at]];
        std::copy_n(to, count, own);
    }
    count_ = count;
    work += drawn * count / 8;
}

}  // namespace fairdraw::envelope
