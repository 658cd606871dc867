// Rewrites that keep a formula's solutions, told by their labels, and make it easier to compile.
// Each is limited by work done, never by a clock.
#pragma once

#include "formula/formula.hpp"
#include "util/control.hpp"

namespace fairdraw::simplify {

// The cheap rewrites below, and then the costly ones, each in a good sequence.
Formula quickly(Formula formula, Control& control);
Formula thoroughly(Formula formula, Control& control);

// Removes forced variables, merges equivalent ones, and drops repeated clauses.
Formula merge_variables(Formula formula, Control& control);

// Replaces cliques of binary clauses by at-most-one groups.
void find_groups(Formula& formula, Control& control);

// Adds the units and equivalences that show when each variable is tried both ways.
void probe(Formula& formula, uint64_t budget, Control& control);

// Removes literals, and then whole clauses, that unit propagation shows to be needless.
void shorten_clauses(Formula& formula, uint64_t budget, Control& control);
void drop_implied_clauses(Formula& formula, uint64_t budget, Control& control);

// Resolves hidden variables away, where that does not make the formula larger. False if the
// formula had none to try.
bool eliminate_hidden_variables(Formula& formula, Control& control);

// Marks the existential variables that the shown ones determine. The search may then decide them
// early, instead of listing the values of the shown variables first.
void find_defined_variables(Formula& formula, uint64_t budget, Control& control);

// Turns each very wide clause or group into a tree of narrow ones. Deciding its variables one at
// a time would take quadratic time and space.
void split_wide_constraints(Formula& formula, Control& control);

}  // namespace fairdraw::simplify
