// The values that a suite should combine, and sets of their combinations.
#pragma once

#include <array>

#include "solvers/oracle.hpp"

namespace fairdraw::suites {

// A literal that stands for one or more of the user's values. Item 0 holds in every solution.
using Item = uint32_t;

// Ascending. It is padded with item 0 where the strength is below three, so that one code serves
// each strength. An item may repeat, since it may stand for several values.
using Combination = std::array<Item, 3>;

// All of a combination but one item, likewise ascending.
struct Stem {
    Item first, second;

    Combination with(Item item) const {
        if (item >= second) return {first, second, item};
        return {std::min(first, item), std::max(first, item), second};
    }
};

class Items {
public:
    // `values` has a literal for each value of each variable to cover.
    Items(const Oracle& oracle, Span values, unsigned strength);

    unsigned strength() const { return strength_; }
    uint32_t size() const { return static_cast<uint32_t>(lits_.size()); }
    size_t words() const { return words_for(size()); }
    Lit lit(Item item) const { return lits_[item]; }
    std::vector<Lit> lits(Combination combination) const {
        return {lit(combination[0]), lit(combination[1]), lit(combination[2])};
    }
    Item of(Lit lit) const { return items_[lit]; }  // or `none`
    uint32_t copies(Item item) const { return copies_[item]; }
    // Items of one word that have as many copies each.
    struct Run {
        uint64_t items;
        uint32_t word, copies;
    };
    const std::vector<Run>& runs() const { return runs_; }
    Bits all() const;
    Bits in(const Solution& solution) const;

    // Calls visit(stem) for each stem made of these items, in ascending order.
    template <class Visit> void each_stem(const Bits& among, Visit visit) const {
        if (strength_ == 1) return visit(Stem{0, 0});
        const auto from = [&](Item first) {
            each_member(
                first, among.size(), [&](size_t index) { return among[index]; },
                [&](Item second) { visit(Stem{first, second}); });
        };
        strength_ == 2 ? from(0) : each_member(among, from);
    }

    // Calls visit(stem, least) so that each combination of `among` that has `item` is just one of
    // the stems with one of `among` from `least` up. It takes a strength above one.
    template <class Visit> void each_stem_with(Item item, const Bits& among, Visit visit) const {
        if (strength_ == 2) return visit(Stem{0, item}, Item{0});
        each_member(among, [&](Item other) {
            visit(Stem{std::min(item, other), std::max(item, other)}, other);
        });
    }

private:
    unsigned strength_;
    std::vector<Lit> lits_;  // those with the most copies first, but for item 0
    std::vector<uint32_t> copies_;
    std::vector<Item> items_;
    std::vector<Run> runs_;
};

// For each stem, the items that complete it. A combination is listed under each of its stems.
class Combinations {
public:
    Combinations(const Items& items, Control& control);
    Combinations(const Combinations& other, Control& control);

    uint64_t bits_set() const { return count_common(bits_.data(), bits_.data(), bits_.size()); }
    size_t stems() const { return bits_.size() / words_; }
    size_t index(Stem stem) const {
        return stem.first * (2 * items_ - stem.first - 1) / 2 + stem.second;
    }
    uint64_t* operator[](Stem stem) { return &bits_[index(stem) * words_]; }
    const uint64_t* operator[](Stem stem) const { return &bits_[index(stem) * words_]; }
    // Under its lowest stem.
    bool contains(Combination each) const { return has((*this)[{each[0], each[1]}], each[2]); }
    size_t number(Combination each) const { return index({each[0], each[1]}) * items_ + each[2]; }

private:
    size_t items_, words_;
    MemoryShare memory_;
    Bits bits_;
};

// For each item, the rows of a table that hold it.
class Holders {
public:
    explicit Holders(const Items& items) : items_(items.size()), counts_(items_) {}

    uint32_t rows() const { return rows_; }
    void add_row(const Bits& held);
    // The last row takes its place.
    void remove_row(uint32_t row);
    void flip(uint32_t row, Item item) {
        const uint64_t word = words_[row / 64 * items_ + item] ^= bit_of(row);
        word& bit_of(row) ? ++counts_[item] : --counts_[item];
    }
    uint32_t count(Item item) const { return counts_[item]; }
    template <class Visit> void each_row(Item item, Visit visit) const {
        const auto word_at = [&](size_t block) { return words_[block * items_ + item]; };
        each_member(0, words_for(rows_), word_at, visit);
    }

    // Narrows the next questions to the rows that hold the stem, but for row `except`.
    void focus(Stem stem, uint32_t except = none);
    bool any(Item item) const {
        for (const Block& block : blocks_)
            if (block.rows & block.words[item]) return true;
        return false;
    }
    // The one row that holds the item, or else `none` or `several`.
    static constexpr uint32_t several = none - 1;
    uint32_t only(Item item) const {
        uint32_t found = none;
        for (const Block& block : blocks_) {
            const uint64_t rows = block.rows & block.words[item];
            if (rows == 0) continue;
            if (found != none || (rows & (rows - 1)) != 0) return several;
            found = block.first + lowest(rows);
        }
        return found;
    }
    size_t blocks() const { return blocks_.size(); }

private:
    struct Block {
        const uint64_t* words;
        uint64_t rows;
        uint32_t first;
    };

    size_t items_;
    std::vector<uint32_t> counts_;
    uint32_t rows_ = 0;
    Bits words_;  // 64 rows at a time, then by item: most questions end in the first block
    std::vector<Block> blocks_;
};

}  // namespace fairdraw::suites
