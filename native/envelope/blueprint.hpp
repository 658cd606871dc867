// All that an envelope is made from. An envelope is a weighted mini-bucket elimination (Liu and
// Ihler, 2011): an upper bound on a formula's total weight, and a way to draw under that bound.
#pragma once

#include "envelope/tables.hpp"
#include "formula/formula.hpp"

namespace fairdraw::envelope {

// Variables are drawn in the order of their numbers, and so are eliminated from the last down.
// Any shares and shifts give a true bound. Good ones give a tight bound.
struct Blueprint {
    Var variables = 0;
    Rows clauses;  // sorted; one that no bucket covers is only checked, after the draw

    // By bucket. The variables ascend, and the bucket sums the last of them out. Its message, on
    // the others, goes to its parent. Buckets come in the order of elimination.
    Rows scopes;
    std::vector<uint32_t> parents;  // `none` for a bucket of one variable
    std::vector<float> shares;      // of its variable's sum, relative to the other buckets' shares

    // By link. A table of logarithms on the separator moves from one bucket to another.
    Rows separators;
    std::vector<uint32_t> takers, givers;
    std::vector<float> shifts;  // one table after another
};

// Where each table of a blueprint meets the others. Making it checks the blueprint.
struct Wiring {
    struct Input {
        uint32_t source, mask;  // a child bucket, or where a link's shifts start
        float sign;
    };
    struct Bucket {
        Var var;
        uint32_t size;
        uint32_t mask;  // of its message, in its parent's table
        size_t start;   // of its table, if all tables lie end to end
    };

    explicit Wiring(const Blueprint& blueprint);

    View<Input> links(uint32_t bucket) const { return part(links_, link_starts_, bucket); }
    View<Pattern> broken(uint32_t bucket) const { return part(broken_, broken_starts_, bucket); }
    bool is_split(Var var) const { return buckets_of[var].size() > 1; }

    std::vector<Bucket> buckets;
    std::vector<Range> buckets_of;  // by variable
    Rows children;
    std::vector<uint32_t> unheld;  // the clauses that no bucket covers
    size_t entries = 0, largest = 0;

    // Fills a bucket's table with the logarithms of its clauses, and in a variable's first bucket
    // also of its weights, which go by literal.
    template <class Real>
    void fill(Real* table, uint32_t bucket, const std::vector<double>& log_weights) const {
        const auto [var, size, mask, start] = buckets[bucket];
        const bool is_first = buckets_of[var].first == bucket;
        const Lit lit = positive(var);
        std::fill_n(table, size / 2, static_cast<Real>(is_first ? log_weights[negation(lit)] : 0));
        std::fill_n(table + size / 2, size / 2, static_cast<Real>(is_first ? log_weights[lit] : 0));
        for (Pattern pattern : broken(bucket)) rule_out(table, size, pattern);
    }

private:
    template <class Item>
    static View<Item> part(const std::vector<Item>& items, const std::vector<uint32_t>& starts,
                           uint32_t bucket) {
        return {items.data() + starts[bucket], items.data() + starts[bucket + 1]};
    }
    void place_buckets(const Blueprint& blueprint);
    void place_links(const Blueprint& blueprint);
    void place_clauses(const Blueprint& blueprint);

    std::vector<Input> links_;
    std::vector<Pattern> broken_;
    std::vector<uint32_t> link_starts_, broken_starts_{0};
};

}  // namespace fairdraw::envelope
