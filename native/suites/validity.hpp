// Which combinations some solution has.
#pragma once

#include "solvers/repair.hpp"
#include "suites/combinations.hpp"

namespace fairdraw::suites {

// Fills `valid`, which starts empty. False if the formula has no solution.
bool find_valid(Oracle& oracle, const Items& items, Combinations& valid);

// For each row of literals, whether some solution has them all.
std::vector<bool> are_valid(Oracle& oracle, const Rows& queries);

}  // namespace fairdraw::suites
