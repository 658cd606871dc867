// Variable orders from a tree decomposition of the formula's graph.
#pragma once

#include "formula/formula.hpp"
#include "order/anneal.hpp"
#include "util/control.hpp"

namespace fairdraw::order {

struct Order {
    // Each variable's place in a post-order walk of the elimination tree. Deciding the highest
    // place first cuts the formula apart soonest.
    std::vector<uint32_t> places;
    // By place. A chain in the tree shares one tier: its variables may be decided in any order.
    // Small subtrees that hang off a chain do not end it.
    std::vector<uint32_t> tiers;
    std::vector<uint32_t> depths;  // by place, in variables above the chain
};

struct OrderMethod {
    // A constraint on more variables than this counts as one vertex beside them, since it
    // carries little information across a cut however many variables it has.
    size_t widest_clique;
    Annealing annealing;
    // Puts existential variables below all others, where the search has to leave them anyway.
    bool existential_last = false;
};

Order find_order(const Formula& formula, OrderMethod method, Control& control);

// With each variable numbered by its place.
Formula renumbered(Formula formula, Span places);

}  // namespace fairdraw::order
