// Single best solutions of a circuit that has some, under sums of gains by literal.
#pragma once

#include <optional>

#include "circuit/circuit.hpp"
#include "util/control.hpp"

namespace fairdraw::selections {

// The literals of a solution with the greatest sum, in floating point and in one pass.
std::vector<uint32_t> best_solution(const Circuit& circuit, const double* gains);

// The literals of one solution for each vector of sums that no other is as great as throughout.
// `gains` has a row for each literal. Empty if that takes more than `work`.
std::optional<Rows> pareto_solutions(const Circuit& circuit, const int64_t* gains,
                                     size_t objectives, uint64_t work, Control& control);

}  // namespace fairdraw::selections
