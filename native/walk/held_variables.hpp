// Which variables of a hard formula a step of the walk holds. Nothing here sees their values.
#pragma once

#include "formula/formula.hpp"
#include "util/bits.hpp"
#include "util/control.hpp"
#include "util/random.hpp"

namespace fairdraw::walk {

// For each variable, how many literals each of its two values forces at least. That is high for
// one on which two large families of solutions differ.
std::vector<uint32_t> influences(const Formula& formula, Control& control);

// Variables that the others determine: as many as a bounded search can prove so.
Bits determined_variables(const Formula& formula, Control& control);

// Which variables share a constraint.
class Neighbours {
public:
    Neighbours() = default;
    explicit Neighbours(const Formula& formula);
    // Adds those of `centre`, and theirs in turn unless they have many.
    void add_around(Var centre, Bits& found) const;

private:
    Rows scopes_, scopes_of_;
};

// What a step would rather not hold, as variables of the walk.
struct Spared {
    // Holding one of these would also tie down whatever determines it, so the others go first.
    const Bits& determined;
    // Held last of all: the focus, if it is not `none`; what either of its values forces; and
    // these.
    Var focus;
    Bits around;
};

// A random few of the variables that have labels, and at least one if there is any.
std::vector<Var> variables_to_hold(const Formula& formula, const Spared& spared, SplitMix& random);

}  // namespace fairdraw::walk
