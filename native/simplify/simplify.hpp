// Rewrites that keep a formula's solutions, told by their labels, and make it easier to compile.
// Each is limited by work done, never by a clock. Those that return a number return their work.
#pragma once

#include "simplify/definitions.hpp"
#include "util/budgets.hpp"
#include "util/control.hpp"

namespace fairdraw::simplify {

// Good sequences of the rewrites below. Two of them add to `work`.
// What every formula can afford.
Formula cheap_passes(Formula formula, Control& control);
// One round of all rewrites but that of parities.
Formula dear_passes(Formula formula, Definitions& definitions, uint64_t& work, Control& control);
// Rounds of all rewrites, until the formula stops shrinking.
Formula to_fixpoint(Formula formula, Definitions& definitions, uint64_t& work, Control& control);
// The cheap passes and then the dear ones, with no variable replaced by its definition.
Formula first_passes(Formula formula, Control& control);
// The first passes, and then rounds to a fixpoint.
Formula all_passes(Formula formula, Definitions& definitions, Control& control);

// Removes forced variables, merges equivalent ones, and drops repeated clauses.
Formula merge_variables(Formula formula, Control& control);

// Replaces cliques of binary clauses by at-most-one groups.
void find_groups(Formula& formula, Control& control);

// Adds the units and equivalences that show when each variable is tried both ways. It also
// stops once it has found nothing for the work of its `patience`.
uint64_t probe(Formula& formula, uint64_t budget, uint64_t patience, Control& control);

// Removes literals, and then whole clauses, that unit propagation shows to be needless.
uint64_t shorten_clauses(Formula& formula, uint64_t budget, Control& control);
uint64_t drop_implied_clauses(Formula& formula, uint64_t budget, Control& control);

// Resolves variables away, where that does not make the formula larger: hidden ones, and the
// shown ones that the others determine and that `definitions` allows. Proving that one is
// determined has a budget of its own. On a large formula a few proofs would use up a common one,
// and leave nothing for the thousands of plain gates.
uint64_t eliminate_variables(Formula& formula, Definitions& definitions, uint64_t budget,
                             uint64_t proving, Control& control);

// Finds parity constraints among the clauses. It eliminates the variables that nothing else
// constrains, as far as `definitions` allows, and adds the units and equivalences that follow.
uint64_t solve_parities(Formula& formula, Definitions& definitions, uint64_t budget,
                        Control& control);

// Marks the existential variables that the shown ones determine. The search may then decide them
// early, instead of listing the values of the shown variables first.
void find_defined_variables(Formula& formula, Control& control);

// Turns each very wide clause or group into a tree of narrow ones. Deciding its variables one at
// a time would take quadratic time and space.
struct Widths {
    size_t widest, fan_out;  // what may stay as it is, and what each helper stands for
};
void split_wide_constraints(Formula& formula, Widths widths, Control& control);

// Simplifies fully, but adds no helper, and gives the result as clauses over the labels. The
// formula must have only clauses and groups, and each variable must have the labels of a Boolean.
Rows simplified_clauses(Formula formula, Definitions& definitions, Control& control);

// Replaces each small group by its binary clauses.
void spell_out_small_groups(Formula& formula);

}  // namespace fairdraw::simplify
