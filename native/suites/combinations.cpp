#include "suites/combinations.hpp"

namespace fairdraw::suites {

Items::Items(const Oracle& oracle, Span values, unsigned strength)
    : strength_(strength),
      lits_{oracle.truth()},
      items_(2 * size_t{oracle.formula().variables()}, none) {
    require(strength >= 1 && strength <= 3, "the strength is out of range");
    std::vector<uint32_t> copies(items_.size());
    for (Lit lit : values)
        if (copies[lit]++ == 0 && var_of(lit) != var_of(oracle.truth())) lits_.push_back(lit);
    std::stable_sort(lits_.begin() + 1, lits_.end(),
                     [&](Lit a, Lit b) { return copies[a] > copies[b]; });
    for (Item item = 0; item < size(); ++item) {
        items_[lits_[item]] = item;
        copies_.push_back(copies[lits_[item]]);
        if (item % 64 == 0 || copies_[item] != copies_[item - 1])
            runs_.push_back({0, item / 64, copies_[item]});
        runs_.back().items |= bit_of(item);
    }
}

Bits Items::all() const {
    Bits found(words());
    for (Item item = 0; item < size(); ++item) insert(found, item);
    return found;
}

Bits Items::in(const Solution& solution) const {
    Bits found(words());
    for (Item item = 0; item < size(); ++item)
        found[item / 64] |= uint64_t{has(solution, lits_[item])} << item % 64;
    return found;
}

Combinations::Combinations(const Items& items, Control& control)
    : items_(items.size()), words_(items.words()), memory_(control) {
    const size_t stems[] = {1, items_, items_ * (items_ + 1) / 2};
    if (stems[items.strength() - 1] > (uint64_t{1} << 56) / words_) throw std::bad_alloc();
    memory_.resize(8 * stems[items.strength() - 1] * words_);
    bits_.resize(stems[items.strength() - 1] * words_);
}

Combinations::Combinations(const Combinations& other, Control& control)
    : items_(other.items_), words_(other.words_), memory_(control) {
    memory_.resize(bytes_of(other.bits_));
    bits_ = other.bits_;
}

void Holders::add_row(const Bits& held) {
    words_.resize(words_for(rows_ + 1) * items_);
    each_member(held, [&](Item item) { flip(rows_, item); });
    ++rows_;
}

void Holders::remove_row(uint32_t row) {
    const uint32_t last = --rows_;
    for (Item item = 0; item < items_; ++item) {
        uint64_t& moved = words_[last / 64 * items_ + item];
        uint64_t& freed = words_[row / 64 * items_ + item];
        counts_[item] -= (freed & bit_of(row)) != 0;
        freed = moved & bit_of(last) ? freed | bit_of(row) : freed & ~bit_of(row);
        moved &= ~bit_of(last);
    }
}

void Holders::focus(Stem stem, uint32_t except) {
    blocks_.clear();
    for (uint32_t first = 0; first < rows_; first += 64) {
        const uint64_t* words = &words_[first / 64 * items_];
        uint64_t rows = words[stem.first] & words[stem.second];
        if (except / 64 == first / 64) rows &= ~bit_of(except);
        if (rows != 0) blocks_.push_back({words, rows, first});
    }
}

}  // namespace fairdraw::suites
