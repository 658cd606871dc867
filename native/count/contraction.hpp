// Multiplies out a network modulo primes. The Chinese remainder theorem then gives the count, with
// no large integer in any table.
#pragma once

#include "count/network.hpp"
#include "util/natural.hpp"

namespace fairdraw::count {

constexpr size_t batch_primes = 8;  // an entry of a table has a residue for each
constexpr size_t entry_bytes = 4 * batch_primes;
constexpr unsigned prime_bits = 29;

// For each odd prime below 2^prime_bits, the residue of the total weight. `weights` go by literal.
// Settled and free variables play no part.
std::vector<uint32_t> residues(const Network& network, const Naturals& weights,
                               const std::vector<uint32_t>& primes, Control& control);

}  // namespace fairdraw::count
