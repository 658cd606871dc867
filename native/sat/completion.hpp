// Completes a partial assignment, and tells which of the added values it forces.
#pragma once

#include "sat/solver.hpp"

namespace fairdraw::sat {

enum Standing : uint8_t { unheld, held, forced };

// For each of `asked`: whether it holds in one solution with the `assumptions`, or even in all.
// That solution has many of the `wanted`. Empty if there is none.
std::vector<Standing> complete(Solver& solver, std::vector<Lit> assumptions, Span wanted,
                               Span asked);

}  // namespace fairdraw::sat
