// Particles never fail here. Each carries its chance of having come so far as a weight, and they
// are resampled whenever a few hold most of it (Doucet, de Freitas and Gordon, 2001).
#include <cmath>

#include "envelope/tries.hpp"
#include "util/random.hpp"

namespace fairdraw::envelope {
namespace {

// Below this, a step is taken to have left no particle with any chance.
constexpr float hopeless = 0x1p-55f;

class Particles {
public:
    Particles(size_t count, uint64_t seed)
        : weights(count, 1), randoms_(count + 1), random_(seed) {}

    FAIRDRAW_VECTORISED void draw(const std::array<float, 2>* __restrict odds,
                                  uint8_t* __restrict values, bool is_split) {
        const size_t count = weights.size();
        for (size_t at = 0; at < count; at += 2) {
            const uint64_t word = random_.next();
            std::memcpy(&randoms_[at], &word, sizeof word);
        }
        const uint32_t* __restrict randoms = randoms_.data();
        float* __restrict own = weights.data();
        for (size_t at = 0; at < count; ++at) {
            const float sum = odds[at][0] + odds[at][1];
            const float fraction =
                static_cast<float>(static_cast<int32_t>(randoms[at] >> 8)) * 0x1p-24f;
            values[at] = (fraction + 0x1p-26f) * sum < odds[at][1];
            own[at] *= is_split ? sum : 1;
        }
    }

    // Scales the weights to a mean of 1, and says whether they are far apart.
    FAIRDRAW_VECTORISED bool rescale() {
        float* own = weights.data();
        const size_t count = weights.size();
        const float mean =
            sum_of(count, [=](size_t at) { return own[at]; }) / static_cast<float>(count);
        if (mean < hopeless) {
            logarithm_of_mean = impossible;
            return false;
        }
        logarithm_of_mean += logarithm<double>(mean);
        for (size_t at = 0; at < count; ++at)
            own[at] = own[at] < mean * 0x1p-40f ? 0 : own[at] / mean;
        return sum_of(count, [=](size_t at) { return own[at] * own[at]; }) >
               2 * static_cast<float>(count);
    }

    FAIRDRAW_VECTORISED void drop_broken(const Rows& clauses, Span checked, Tries& tries) {
        const size_t count = weights.size();
        std::vector<uint8_t> flags(2 * count, 1);
        uint8_t* __restrict holds = flags.data(), * __restrict all_hold = flags.data() + count;
        for (uint32_t clause : checked) {
            std::fill_n(holds, count, 0);
            for (Lit lit : clauses[clause]) {
                const uint8_t* __restrict values = tries.values(var_of(lit));
                for (size_t at = 0; at < count; ++at) holds[at] |= values[at] != lit % 2;
            }
            for (size_t at = 0; at < count; ++at) all_hold[at] &= holds[at];
        }
        for (size_t at = 0; at < count; ++at) weights[at] *= all_hold[at];
    }

    // Systematic resampling.
    std::vector<uint32_t> resample() {
        std::vector<uint32_t> sources;
        double reached = random_.fraction() - 1;
        for (uint32_t at = 0; at < weights.size(); ++at) {
            reached += weights[at];
            while (static_cast<double>(sources.size()) < reached && sources.size() < weights.size())
                sources.push_back(at);
        }
        sources.resize(weights.size(), sources.back());
        std::fill(weights.begin(), weights.end(), 1);
        return sources;
    }

    std::vector<float> weights;
    double logarithm_of_mean = 0;

private:
    std::vector<uint32_t> randoms_;
    SplitMix random_;
};

}  // namespace

double estimate(const Blueprint& blueprint, const Wiring& wiring, const Proposal& proposal,
                size_t count, uint64_t seed, uint64_t& work, Control& control) {
    MemoryShare memory(control);
    memory.resize(count * blueprint.variables);
    Tries tries(blueprint, wiring, proposal, count);
    Particles particles(count, seed);
    // What an unsplit variable loses is known without rounding. So is what the headroom adds.
    double known = 0;
    for (const Range buckets : wiring.buckets_of)
        known -= buckets.size() > 1 ? buckets.size() * logarithm(headroom) : margin;
    for (size_t drawn = 0; drawn < proposal.decisive; ++drawn) {
        control.check();
        const Var var = proposal.order[drawn];
        particles.draw(tries.weigh(var), tries.values(var), wiring.is_split(var));
        if (!wiring.is_split(var)) continue;
        if (particles.rescale()) tries.keep(particles.resample(), drawn + 1);
        if (particles.logarithm_of_mean == impossible) break;
    }
    work += tries.work;
    if (particles.logarithm_of_mean == impossible) return impossible;
    particles.drop_broken(blueprint.clauses, wiring.unheld, tries);
    particles.rescale();
    return particles.logarithm_of_mean + known;
}

}  // namespace fairdraw::envelope
