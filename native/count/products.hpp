// The product of two tables of residues, with some variables summed out.
#pragma once

#include "count/contraction.hpp"

namespace fairdraw::count {

// Residues in Montgomery's form: each is the number times 2^32, modulo its prime.
struct alignas(entry_bytes) Entry {
    uint32_t lanes[batch_primes];
};

struct Moduli {
    explicit Moduli(const uint32_t* first_prime);

    Entry of(Limbs number) const;
    void write(const Entry& entry, uint32_t* residues) const;

    Entry primes, inverses, one;  // an inverse times its prime is -1, modulo 2^32
};

// Entry i of the result is the sum of `terms` products. The loop over i counts in binary, and the
// highest bit that changes says how far each of the three tables moves on.
struct TableProduct {
    std::vector<std::array<ptrdiff_t, 3>> moves;  // by bit
    size_t terms;
};

// The scopes list the variables from the lowest bit up. Those to sum out must come first.
TableProduct product_of(Span left, Span right, Span result);

void multiply(const TableProduct& product, const Moduli& moduli, const Entry* left,
              const Entry* right, Entry* result, Control& control);

}  // namespace fairdraw::count
