// Exact draws from the envelope of one region. Saved files rely on every row of them.
#pragma once

#include "envelope/tries.hpp"
#include "envelope/weights.hpp"
#include "sample/batch_checker.hpp"
#include "sample/random_masks.hpp"

namespace fairdraw::envelope {

// How the variables of a blueprint stand for those of the base formula, whose literals are labels.
struct Meaning {
    Rows labels;                  // by literal of the blueprint
    std::vector<uint32_t> fixed;  // hold throughout, unless a rule says otherwise
    Rows rules;                   // as in simplify::Definitions
    std::vector<uint8_t> is_parity;
};

// A try draws each variable with odds that are whole amounts out of `whole_amount`, and fails on
// what is left over. So its chance of reaching a solution is an exact product, which is at least
// weight / ceiling. A last test lowers it to just that.
class Leaf {
public:
    static constexpr int amount_bits = 30;
    static constexpr int32_t whole_amount = 1 << amount_bits;

    struct Drawn {
        std::vector<uint64_t> planes;  // as in PackedSamples
        std::vector<uint32_t> rows;    // those of the planes that are accepted
        std::vector<uint32_t> tries;   // for each of those, the try that it was
    };

    // `outputs` has, for each plane of a sample, the labels that set it; `always` may be one.
    Leaf(Blueprint blueprint, Meaning meaning, std::shared_ptr<const Weights> weights,
         const Rows& outputs, Control& control);

    double bound() const { return bound_; }  // its logarithm; the ceiling is ceiling_of(bound())
    size_t planes() const { return planes_; }
    size_t bytes() const { return bytes_of(proposal_.odds); }

    // With `always_exact`, each last test is in integers. That changes no result.
    Drawn draw(size_t count, const SeedKey& key, bool always_exact, Control& control) const;
    // As estimate() in tries.hpp.
    double estimate(size_t particles, uint64_t seed, Control& control) const;

    // For an assignment of the blueprint's variables: the amounts of both values at each step, and
    // the chance that the last test passes, as a ratio.
    struct Path {
        std::vector<std::array<int32_t, 2>> amounts;
        Natural passing, whole;
    };
    Path path_of(const std::vector<uint8_t>& values) const;

private:
    class Drawing;

    Blueprint blueprint_;
    Wiring wiring_;
    Meaning meaning_;
    std::shared_ptr<const Weights> weights_;
    std::vector<double> log_weights_;
    double bound_ = 0;
    double doubt_ = 0;  // more than the error of the last test in doubles
    Proposal proposal_;
    size_t planes_;
    BatchChecker completer_;  // on the blueprint's variables, the base's, and then the outputs
};

}  // namespace fairdraw::envelope
