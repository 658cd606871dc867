// The bound is least where linked buckets agree on the odds of their separator, and where the
// buckets of a variable have equal entropies. Each round steps towards that, with momentum, and
// with a gain for each parameter that grows for as long as its steps keep their direction.
#include "envelope/tuner.hpp"

#include <cmath>

namespace fairdraw::envelope {
namespace {

constexpr float momentum = 0.75f, first_gain = 0.3f, least_gain = 1e-3f, most_gain = 2;
constexpr float speeding_up = 1.15f, slowing_down = 0.6f, braking = 0.3f;
constexpr uint32_t most_rounds = 50;
constexpr double least_progress = 0.3;  // in bits, for ten more rounds to follow
constexpr float longest_step = 5;       // of a shift, in bits
constexpr float faint = 1e-9f;          // odds below this need not agree
constexpr float negligible = 1e-20f;    // odds are 0 below this, since tiny floats are slow
constexpr float least_share = 0.01f, share_step = 0.8f;
constexpr float widest_spread = 10;  // in bits, among the leanings of a variable's buckets

// Moves each of some values against its step.
class Descent {
public:
    explicit Descent(size_t count)
        : steps(count), last_(count), speeds_(count), gains_(count, first_gain) {}

    void move(float* __restrict values) {
        for (size_t at = 0; at < steps.size(); ++at) {
            const float step = steps[at], agreement = step * last_[at];
            const bool turned = agreement < 0;
            const float change = turned ? slowing_down : agreement > 0 ? speeding_up : 1;
            gains_[at] = lesser(greater(gains_[at] * change, least_gain), most_gain);
            const float speed = speeds_[at] * (turned ? momentum * braking : momentum);
            speeds_[at] = (std::abs(speed) < faint ? 0 : speed) + gains_[at] * step;
            last_[at] = turned ? 0 : step;
            values[at] -= speeds_[at];
        }
    }

    std::vector<float> steps;

private:
    std::vector<float> last_, speeds_, gains_;
};

// A bucket is live if its table depends on a shift or a share. The others are worked out once.
class Tuner {
public:
    Tuner(Blueprint& blueprint, const Wiring& wiring, const std::vector<double>& log_weights)
        : blueprint_(blueprint),
          wiring_(wiring),
          is_live_(wiring.buckets.size()),
          bases_(wiring.entries),
          choices_(wiring.entries),
          messages_(wiring.entries / 2),
          entropies_(wiring.entries / 2),
          table_(wiring.largest),
          taken_(blueprint.shifts.size()),
          given_(blueprint.shifts.size()),
          leanings_(wiring.buckets.size()),
          mean_entropies_(wiring.buckets.size()),
          shifting_(blueprint.shifts.size()),
          sharing_(wiring.buckets.size()) {
        for (Var var = 0; var < blueprint.variables; ++var)
            if (wiring.is_split(var)) split_.push_back(var);
        set_shares();
        for (uint32_t bucket = 0; bucket < wiring.buckets.size(); ++bucket)
            prepare(bucket, log_weights);
        work = 2 * wiring.entries + 50 * wiring.buckets.size();
    }

    bool has_parameters() const { return !split_.empty(); }

    // The logarithm of the bound.
    FAIRDRAW_VECTORISED double forward() {
        double bound = constant_;
        for (uint32_t bucket : live_) {
            const Wiring::Bucket& own = wiring_.buckets[bucket];
            std::copy_n(&bases_[own.start], own.size, table_.data());
            for (uint32_t child : wiring_.children[bucket])
                if (is_live_[child]) add_message(table_.data(), own.size, child);
            for (const Wiring::Input& link : wiring_.links(bucket))
                spread(table_.data(), own.size, &blueprint_.shifts[link.source], link.mask,
                       link.sign);
            bound += sum_out(bucket, table_.data());
        }
        work += round_work_;
        return bound;
    }

    FAIRDRAW_VECTORISED void step() {
        std::fill(taken_.begin(), taken_.end(), 0);
        std::fill(given_.begin(), given_.end(), 0);
        for (size_t at = live_.size(); at-- > 0;) {
            const uint32_t bucket = live_[at];
            const Wiring::Bucket& own = wiring_.buckets[bucket];
            believe(bucket, false);
            for (const Wiring::Input& link : wiring_.links(bucket))
                collect(table_.data(), own.size, &(link.sign > 0 ? taken_ : given_)[link.source],
                        link.mask);
            if (!wiring_.is_split(own.var)) continue;
            const float *beliefs = &messages_[own.start / 2], *bits = &entropies_[own.start / 2];
            mean_entropies_[bucket] =
                sum_of(own.size / 2, [=](size_t index) { return beliefs[index] * bits[index]; });
        }
        step_shifts();
        step_shares();
    }

    // It must follow forward().
    FAIRDRAW_VECTORISED std::vector<float> odds() {
        std::vector<float> result(2 * size_t{blueprint_.variables});
        for (auto bucket = static_cast<uint32_t>(wiring_.buckets.size()); bucket-- > 0;) {
            believe(bucket, true);
            const Wiring::Bucket& own = wiring_.buckets[bucket];
            for (const bool value : {false, true}) {
                const float* half = table_.data() + (value ? own.size / 2 : 0);
                result[positive(own.var) + !value] +=
                    blueprint_.shares[bucket] *
                    sum_of(own.size / 2, [=](size_t index) { return half[index]; });
            }
        }
        return result;
    }

    uint64_t work = 0;

private:
    FAIRDRAW_VECTORISED void prepare(uint32_t bucket, const std::vector<double>& log_weights) {
        const Wiring::Bucket& own = wiring_.buckets[bucket];
        float* base = &bases_[own.start];
        wiring_.fill(base, bucket, log_weights);
        is_live_[bucket] = wiring_.is_split(own.var);
        size_t inputs = wiring_.links(bucket).size();
        for (uint32_t child : wiring_.children[bucket]) {
            if (is_live_[child])
                is_live_[bucket] = true, ++inputs;
            else
                add_message(base, own.size, child);
        }
        if (!is_live_[bucket]) {
            constant_ += sum_out(bucket, base);
            return;
        }
        live_.push_back(bucket);
        round_work_ += (own.size + 100) * (inputs + 5) / 10;
    }

    void add_message(float* table, size_t size, uint32_t child) const {
        const Wiring::Bucket& sender = wiring_.buckets[child];
        spread(table, size, &messages_[sender.start / 2], sender.mask);
    }

    // Makes the bucket's message, and returns the constant that it takes out of it.
    float sum_out(uint32_t bucket, const float* __restrict table) {
        const Wiring::Bucket& own = wiring_.buckets[bucket];
        const size_t half = own.size / 2;
        const float share = blueprint_.shares[bucket], inverse = 1 / share;
        sum_halves(table, table + half, half, share, inverse, &messages_[own.start / 2],
                   &choices_[own.start], &choices_[own.start + half], &entropies_[own.start / 2]);
        return normalise(&messages_[own.start / 2], half);
    }

    static void sum_halves(const float* __restrict off, const float* __restrict on, size_t half,
                           float share, float inverse, float* __restrict message,
                           float* __restrict odds_off, float* __restrict odds_on,
                           float* __restrict entropy) {
        for (size_t at = 0; at < half; ++at) {
            const float a = off[at], b = on[at], high = greater(a, b);
            const float gap = lesser((high - lesser(a, b)) * inverse, 55.f);
            const float ratio = power_of_two(-gap), bits = log_of_one_plus(ratio);
            const float likely = 1 / (1 + ratio), unlikely = ratio * likely;
            message[at] = greater(high + share * bits, impossible);
            odds_off[at] = a > b ? likely : unlikely;
            odds_on[at] = a > b ? unlikely : likely;
            entropy[at] = bits + unlikely * gap;
        }
    }

    // Puts the odds of the bucket's entries in the table. The odds of the entries of each child's
    // message then take the place of that message.
    void believe(uint32_t bucket, bool for_all_children) {
        const Wiring::Bucket& own = wiring_.buckets[bucket];
        const size_t half = own.size / 2;
        float* __restrict beliefs = &messages_[own.start / 2];
        const float* __restrict choices = &choices_[own.start];
        float* __restrict table = table_.data();
        if (blueprint_.parents[bucket] == none) beliefs[0] = 1;
        for (size_t at = 0; at < half; ++at)
            beliefs[at] = beliefs[at] < negligible ? 0 : beliefs[at];
        for (size_t first : {size_t{0}, half})
            for (size_t at = 0; at < half; ++at)
                table[first + at] = beliefs[at] * choices[first + at];
        for (uint32_t child : wiring_.children[bucket]) {
            if (!for_all_children && !is_live_[child]) continue;
            const Wiring::Bucket& sender = wiring_.buckets[child];
            std::fill_n(&messages_[sender.start / 2], sender.size / 2, 0);
            collect(table, own.size, &messages_[sender.start / 2], sender.mask);
        }
    }

    void step_shifts() {
        float* __restrict steps = shifting_.steps.data();
        for (size_t at = 0; at < taken_.size(); ++at) {
            const float excess = logarithm((taken_[at] + faint) / (given_[at] + faint));
            steps[at] = lesser(greater(excess, -longest_step), longest_step);
        }
        for (uint32_t link = 0; link < blueprint_.separators.size(); ++link) {
            const float a = blueprint_.shares[blueprint_.takers[link]];
            const float b = blueprint_.shares[blueprint_.givers[link]];
            const size_t size = size_t{1} << blueprint_.separators[link].size();
            for (size_t at = 0; at < size; ++at) *steps++ *= a * b / (a + b);
        }
        shifting_.move(blueprint_.shifts.data());
    }

    void step_shares() {
        for (Var var : split_) {
            float mean = 0, most = 0;
            for (uint32_t bucket : wiring_.buckets_of[var]) {
                mean += blueprint_.shares[bucket] * mean_entropies_[bucket];
                most = greater(most, mean_entropies_[bucket]);
            }
            for (uint32_t bucket : wiring_.buckets_of[var])
                sharing_.steps[bucket] =
                    share_step * (mean_entropies_[bucket] - mean) / (most + 0.03f);
        }
        sharing_.move(leanings_.data());
        set_shares();
    }

    // In proportion to 2 to the power of their leanings, above a floor.
    void set_shares() {
        for (Var var : split_) {
            const Range buckets = wiring_.buckets_of[var];
            const float top =
                *std::max_element(&leanings_[buckets.first], leanings_.data() + buckets.last);
            float sum = 0;
            for (uint32_t bucket : buckets) {
                leanings_[bucket] = greater(leanings_[bucket] - top, -widest_spread);
                sum += blueprint_.shares[bucket] = power_of_two(leanings_[bucket]);
            }
            const auto count = static_cast<float>(buckets.size());
            const float floor = lesser(least_share, 0.3f / count);
            for (uint32_t bucket : buckets)
                blueprint_.shares[bucket] =
                    floor + (1 - count * floor) * blueprint_.shares[bucket] / sum;
        }
    }

    Blueprint& blueprint_;
    const Wiring& wiring_;
    std::vector<uint8_t> is_live_;
    std::vector<uint32_t> live_;
    std::vector<Var> split_;
    double constant_ = 0;
    uint64_t round_work_ = 0;

    // One table after another: what never changes, and the odds of the variable given the others.
    std::vector<float> bases_, choices_;
    std::vector<float> messages_, entropies_;       // likewise, without the variable
    std::vector<float> table_;                      // of the bucket in hand
    std::vector<float> taken_, given_;              // the odds of the separators, at both ends
    std::vector<float> leanings_, mean_entropies_;  // by bucket
    Descent shifting_, sharing_;
};

}  // namespace

Tuned tune(Blueprint& blueprint, const Wiring& wiring, const std::vector<double>& log_weights,
           double low_enough, Control& control) {
    MemoryShare memory(control);
    memory.resize(3 * sizeof(float) * wiring.entries);
    Tuner tuner(blueprint, wiring, log_weights);
    double least = tuner.forward(), earlier = least;
    std::vector<float> best_shifts = blueprint.shifts, best_shares = blueprint.shares;
    bool is_best = true;
    for (uint32_t round = 1; round <= most_rounds && tuner.has_parameters(); ++round) {
        control.check();
        if (least < low_enough) break;
        tuner.step();
        const double bound = tuner.forward();
        is_best = bound < least;
        if (is_best) {
            least = bound;
            best_shifts = blueprint.shifts;
            best_shares = blueprint.shares;
        }
        if (round % 10 != 0) continue;
        if (round > 10 && earlier - least < least_progress) break;
        earlier = least;
    }
    if (!is_best) {
        blueprint.shifts = std::move(best_shifts);
        blueprint.shares = std::move(best_shares);
        tuner.forward();
    }
    return {tuner.odds(), tuner.work};
}

}  // namespace fairdraw::envelope
