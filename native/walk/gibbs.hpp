// Block Gibbs sampling: a step holds some variables at their values, and draws the others anew
// from a circuit of what is left, exactly.
#pragma once

#include <optional>

#include "circuit/annotation.hpp"
#include "walk/held_variables.hpp"

namespace fairdraw::walk {

// A solution, as the set of the walk's variables that are false. Existential ones mean nothing.
using State = Bits;

// How hard a part of the formula may be, in the compiler's units of work.
struct Effort {
    uint64_t once;          // where nothing is held. Its circuit then serves every step
    uint64_t per_variable;  // within a step, before more of the part is held
};

class Gibbs {
public:
    // `weights` has a number above 0 for each label of the formula, or is empty if they are all 1.
    // `is_free` says by label which variables determine the others, or is empty if that is unknown.
    Gibbs(Formula formula, const Naturals& weights, const std::vector<bool>& is_free, Effort effort,
          Control& control);

    Var variables() const { return formula_.variables(); }
    // Of what each step has to work through. If it is 0, every step is an exact draw.
    size_t hard_size() const;
    // The labels of the formula as it was given: by literal of the walk, and those that are fixed.
    const Rows& labels() const { return labels_; }
    const std::vector<uint32_t>& fixed_labels() const { return fixed_labels_; }
    const std::vector<uint32_t>& influences() const { return influences_; }

    // Solutions that lie far apart. None if the formula has none.
    std::vector<State> starts(size_t count, SplitMix& random, Control& control) const;
    // A `focus` other than `none` gets its best chance to change.
    void step(State& state, Var focus, SplitMix& random, Control& control) const;

private:
    Formula formula_;  // simplified. A literal is its own label, unless it is existential
    Rows labels_;
    std::vector<uint32_t> fixed_labels_, influences_;
    Naturals weights_;  // by literal
    Bits determined_;
    Neighbours neighbours_;
    Effort effort_;
    std::vector<Formula> hard_;
    Circuit easy_;
    std::optional<Annotation> easy_weights_;
};

}  // namespace fairdraw::walk
