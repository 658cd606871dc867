#include "envelope/envelope.hpp"

#include <cmath>

namespace fairdraw::envelope {
namespace {

// To the nearest multiple of the grain. What is about `impossible` stays so.
inline double on_grain(double logarithm) {
    constexpr double rounder = 0x1.8p52 * grain;
    return (logarithm + rounder) - rounder;
}

std::vector<float> shares_of(const Blueprint& blueprint, const Wiring& wiring) {
    std::vector<float> shares(wiring.buckets.size(), 1);
    for (const Range buckets : wiring.buckets_of) {
        if (buckets.size() == 1) continue;
        double sum = 0;
        for (uint32_t bucket : buckets) sum += blueprint.shares[bucket];
        for (uint32_t bucket : buckets)
            shares[bucket] = static_cast<float>(blueprint.shares[bucket] / sum * (1 + 0x1p-23));
    }
    return shares;
}

// No sum of messages, shifts and weights is further from 0, unless it is impossible.
double reach_of(const Blueprint& blueprint, const std::vector<double>& log_weights) {
    double reach = 2.0 * blueprint.variables + blueprint.scopes.size();
    for (double weight : log_weights) reach += std::abs(weight);
    const float* shift = blueprint.shifts.data();
    for (uint32_t link = 0; link < blueprint.separators.size(); ++link) {
        float most = 0;
        for (size_t at = 0; at < size_t{1} << blueprint.separators[link].size(); ++at)
            most = greater(most, std::abs(*shift++));
        reach += 2 * most;
    }
    return reach;
}

// The message is the power sum of the two halves, and the factor is the table less the message.
// Where a whole pair is impossible, subtracting would give 0, so the factor is set outright.
FAIRDRAW_VECTORISED void divide(const double* __restrict table, size_t half, double share,
                                double* __restrict message, float* __restrict factor,
                                std::array<float, 2>* __restrict odds) {
    const double inverse = 1 / share;
    for (size_t at = 0; at < half; ++at) {
        const double sum = power_sum(table[at], table[half + at], share, inverse);
        message[at] = greater<double>(on_grain(sum + margin), impossible);
    }
    for (size_t at = 0; at < half; ++at) {
        for (size_t value = 0; value < 2; ++value) {
            const double entry = table[value * half + at];
            const double quotient = entry < impossible / 2 ? impossible : entry - message[at];
            factor[value * half + at] = static_cast<float>(quotient * (1 - 0x1p-23));
            odds[at][value] = static_cast<float>(power_of_two(greater(quotient, -60.0)) * headroom);
        }
    }
}

FAIRDRAW_VECTORISED void add_table(double* table, size_t size, const double* small, uint32_t mask,
                                   double sign) {
    spread(table, size, small, mask, sign);
}

}  // namespace

// Every table is an exact sum of messages, shifts and weights. A message is added to one table and
// taken from one, and so is a shift. So the factors add up to just the weights, less the bound.
Envelope::Envelope(const Blueprint& blueprint, const Wiring& wiring,
                   const std::vector<double>& log_weights, Control& control)
    : shares(shares_of(blueprint, wiring)) {
    MemoryShare memory(control);
    memory.resize(3 * sizeof(float) * wiring.entries);
    factors.resize(wiring.entries);
    odds.resize(wiring.entries / 2);
    std::vector<double> shifts(blueprint.shifts.size()), table(wiring.largest);
    std::transform(blueprint.shifts.begin(), blueprint.shifts.end(), shifts.begin(), on_grain);
    require(reach_of(blueprint, log_weights) < 0x1p25,
            "the weights of an envelope are too far apart");

    std::vector<std::vector<double>> messages(wiring.buckets.size());
    for (uint32_t bucket = 0; bucket < wiring.buckets.size(); ++bucket) {
        control.check();
        const Wiring::Bucket& own = wiring.buckets[bucket];
        wiring.fill(table.data(), bucket, log_weights);
        for (uint32_t child : wiring.children[bucket]) {
            const std::vector<double> message = std::move(messages[child]);
            add_table(table.data(), own.size, message.data(), wiring.buckets[child].mask, 1);
        }
        for (const Wiring::Input& link : wiring.links(bucket))
            add_table(table.data(), own.size, &shifts[link.source], link.mask, link.sign);
        messages[bucket].resize(own.size / 2);
        divide(table.data(), own.size / 2, shares[bucket], messages[bucket].data(),
               &factors[own.start], &odds[own.start / 2]);
        if (blueprint.parents[bucket] == none) bound += messages[bucket][0];
    }
}

}  // namespace fairdraw::envelope
