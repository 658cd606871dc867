// Which searches take turns on a formula, and when each of them joins.
#pragma once

#include "compile/portfolio.hpp"
#include "formula/formula.hpp"
#include "util/budgets.hpp"

namespace fairdraw::compile {

// Other kinds of constraint gain little from being simplified again.
bool is_clausal(const Formula& formula);

// The formula must outlive it. `spent` is the work of earlier searches of the same solutions: after
// those, the ways that take long to set up need not wait.
Portfolio portfolio_for(const Formula& formula, uint64_t spent, const Budgets& budgets,
                        Control& control);

// A short try at quantifying the hidden variables of a small formula away. Where that works, it is
// often done before the other searches would have been set up.
std::optional<Circuit> first_bdds(const Formula& formula, const Budgets& budgets, Meter& meter,
                                  Control& control);

}  // namespace fairdraw::compile
