// The factors of an envelope are themselves eliminated, with one literal ruled out. A bucket that
// the change has not reached sends a message of at most 1, so it needs no work. Each new message is
// scaled to at most 1 too. The product of the scales is thus a bound at every moment.
#include "envelope/peeling.hpp"

#include <map>

namespace fairdraw::envelope {
namespace {

class Peeler {
public:
    Peeler(const Blueprint& blueprint, const Wiring& wiring, const Envelope& envelope)
        : blueprint_(blueprint),
          wiring_(wiring),
          envelope_(envelope),
          ruled_out_(blueprint.variables, none),
          table_(wiring.largest),
          messages_(wiring.entries / 2) {}

    // On the assignments that have none of `lits`. It stops once the bound is below `enough`.
    double bound_without(Span lits, double enough) {
        std::map<uint32_t, std::vector<uint32_t>> pending;  // with the children that have changed
        for (Lit lit : lits) {
            rule_out(lit);
            for (uint32_t bucket : wiring_.buckets_of[var_of(lit)]) pending[bucket];
        }
        double bound = 0;
        for (auto next = pending.begin(); next != pending.end() && bound >= enough; ++next) {
            const auto& [bucket, children] = *next;
            bound += send(bucket, children);
            if (blueprint_.parents[bucket] != none)
                pending[blueprint_.parents[bucket]].push_back(bucket);
        }
        for (Lit lit : lits) ruled_out_[var_of(lit)] = none;
        return bound;
    }

    void rule_out(Lit lit) { ruled_out_[var_of(lit)] = lit; }

    uint64_t work = 0;

private:
    FAIRDRAW_VECTORISED float send(uint32_t bucket, const std::vector<uint32_t>& children) {
        const Wiring::Bucket& own = wiring_.buckets[bucket];
        const size_t half = own.size / 2;
        float* __restrict table = table_.data();
        std::copy_n(&envelope_.factors[own.start], own.size, table);
        for (uint32_t child : children) {
            const Wiring::Bucket& sender = wiring_.buckets[child];
            spread(table, own.size, &messages_[sender.start / 2], sender.mask);
        }
        const Span scope = blueprint_.scopes[bucket];
        for (uint32_t place = 0; place < scope.size(); ++place)
            if (const Lit lit = ruled_out_[scope[place]]; lit != none)
                envelope::rule_out(table, own.size, {1u << place, lit & 1 ? 0 : 1u << place});
        // No term is above 0, so the errors of rounding are small beside their sum.
        const float shrinking = 1 - static_cast<float>(children.size() + 8) * 0x1p-22f;
        const float share = envelope_.shares[bucket], inverse = 1 / share;
        float* __restrict message = &messages_[own.start / 2];
        for (size_t at = 0; at < half; ++at) {
            const float sum =
                power_sum(table[at] * shrinking, table[half + at] * shrinking, share, inverse);
            message[at] = lesser(greater(sum + 0x1p-14f, impossible), 0.f);
        }
        work += 60 + own.size * (children.size() + 5) / 16;
        return normalise(message, half);
    }

    const Blueprint& blueprint_;
    const Wiring& wiring_;
    const Envelope& envelope_;
    std::vector<Lit> ruled_out_;  // by variable, or `none`
    std::vector<float> table_, messages_;
};

}  // namespace

Peeled peel(const Blueprint& blueprint, const Wiring& wiring, const Envelope& envelope,
            Span candidates, double enough, uint64_t budget, Control& control) {
    Peeler peeler(blueprint, wiring, envelope);
    Peeled result;
    for (Lit lit : candidates) {
        control.check();
        if (peeler.work > budget) break;
        const double bound = peeler.bound_without(std::vector{lit}, enough);
        if (bound >= enough) continue;
        peeler.rule_out(negation(lit));
        result.lits.push_back(lit);
        result.bounds.push_back(bound);
    }
    result.work = peeler.work;
    return result;
}

double breaking_share(const Blueprint& blueprint, const Wiring& wiring, const Envelope& envelope) {
    constexpr double negligible = -30;
    Peeler peeler(blueprint, wiring, envelope);
    double share = 0;
    for (uint32_t clause : wiring.unheld) {
        const double bound = peeler.bound_without(blueprint.clauses[clause], negligible);
        share += power_of_two(std::max(bound, negligible) + 1e-6);
    }
    return share;
}

}  // namespace fairdraw::envelope
