// A count as a product of small tables, and the order in which to multiply them. A variable is
// summed out as soon as one table has all that depends on it. That is bucket elimination (Dechter,
// 1999), with each bucket multiplied two tables at a time.
#pragma once

#include <array>
#include <optional>

#include "simplify/definitions.hpp"
#include "util/control.hpp"

namespace fairdraw::count {

struct Network {
    // Sorted. First the clauses, then both literals of each variable, to stand for their weights.
    // Each variable is in two leaves or more: one that no clause has is `free` instead.
    Rows leaves;
    // Node leaves.size() + i is the product of the two nodes in merges[i]. They form one tree, and
    // are listed in post-order.
    std::vector<std::array<uint32_t, 2>> merges;
    std::vector<Lit> settled;  // hold throughout, and are in no leaf
    std::vector<Var> free;     // a hidden one that was free from the start is left out
    Var variables = 0;

    uint32_t nodes() const { return leaves.size() + static_cast<uint32_t>(merges.size()); }
    // By node, the variables of its table: those that occur both inside it and outside.
    // A leaf has all of its own.
    Rows scopes() const;
    // Puts the merges in post-order, given as a tree in any order whose root is `root`.
    void sort_merges(uint32_t root);
    // With `lit` true. Empty if unit propagation refutes that.
    std::optional<Network> given(Lit lit) const;
};

// Simplifies the formula, which must have only clauses, and makes a network over its variables.
// Empty if it proves to have no solution, or keeps an existential variable, which no sum can hide.
std::optional<Network> network_of(Formula& formula, simplify::Definitions& definitions,
                                  Control& control);

// Of a table on so many variables. It stays finite, however many those are.
double entries_of(size_t variables);
// The unit of time is one multiplication of two entries. Storing an entry takes this many.
constexpr double storing_cost = 6;

// What a network takes to contract for one batch of primes.
struct Cost {
    double time = 0;
    double entries = 0;  // held at once, at most
};
Cost cost_of(const Network& network);

}  // namespace fairdraw::count
