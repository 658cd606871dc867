// Proves that nearly all solutions have certain literals.
#pragma once

#include "envelope/envelope.hpp"

namespace fairdraw::envelope {

struct Peeled {
    std::vector<Lit> lits;
    // For each: the logarithm of a bound on the solutions that lack it and have all before it,
    // relative to the envelope's own.
    std::vector<double> bounds;
    uint64_t work = 0;
};

// Keeps those of the `candidates` whose bound can be shown to be below `enough`. No two of them may
// be of one variable.
Peeled peel(const Blueprint& blueprint, const Wiring& wiring, const Envelope& envelope,
            Span candidates, double enough, uint64_t budget, Control& control);

// At most this share of the envelope's bound goes to assignments that break an unheld clause.
double breaking_share(const Blueprint& blueprint, const Wiring& wiring, const Envelope& envelope);

}  // namespace fairdraw::envelope
