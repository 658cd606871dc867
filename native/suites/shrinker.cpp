#include "suites/shrinker.hpp"

namespace fairdraw::suites {
namespace {

// In a step. More measured worse for the same work.
constexpr size_t rows_tried = 3;

FAIRDRAW_VECTORISED void add(int64_t* sums, const int64_t* amounts, size_t count) {
    for (size_t at = 0; at < count; ++at) sums[at] += amounts[at];
}

}  // namespace

Shrinker::Shrinker(Oracle& oracle, const Items& items, const Combinations& needed,
                   std::vector<Solution> rows, SplitMix& random)
    : oracle_(oracle),
      items_(items),
      needed_(needed),
      random_(random),
      memory_(oracle.control()),
      rows_(rows),
      best_(std::move(rows)),
      holders_(items),
      stride_(rows_.size()),
      totals_(stride_),
      item_totals_(items.size()),
      changed_at_(stride_),
      repair_(oracle.formula(), random, [this](Lit lit) {
          const Item lost = items_.of(negation(lit));
          return lost == none ? 0 : losses(lost)[repaired_row_];
      }) {
    memory_.resize(9 * stride_ * items.size());
    losses_.resize(stride_ * items.size());
    for (const Solution& row : rows_) holders_.add_row(held_.emplace_back(items.in(row)));
    each_held_once(items, needed, holders_, oracle.control(),
                   [&](Combination combination, uint32_t row) { credit(row, combination, 1); });
}

void Shrinker::run(size_t goal, uint64_t patience, uint64_t limit) {
    while (best_.size() > std::max<size_t>(goal, 1)) {
        oracle_.control().check();
        if (missing_.empty())
            drop_row();
        else if (work() - shrunk_at_ < patience && work() < limit)
            step();
        else
            return;
        if (!missing_.empty()) continue;
        best_ = rows_;
        shrunk_at_ = work();
        oracle_.control().progress = best_.size();
    }
}

uint32_t Shrinker::weight(Combination combination) const {
    const auto found = weights_.find(needed_.number(combination));
    return found == weights_.end() ? 1 : found->second;
}

void Shrinker::credit(uint32_t row, Combination combination, int64_t amount) {
    const auto [first, second, third] = combination;
    totals_[row] += amount;
    const auto share = [&](Item item) {
        losses(item)[row] += amount, item_totals_[item] += amount;
    };
    share(third);
    if (second != third) share(second);
    if (first != second) share(first);
}

// Calls visit(combination, other) for the row's needed combinations with this item that at most
// one other row has.
template <class Visit> void Shrinker::each_scarce(uint32_t row, Item item, Visit visit) {
    const Bits& held = held_[row];
    const auto look = [&](Stem stem, Item last) {
        work_ += 1 + holders_.blocks() / 4;
        if (const uint32_t other = holders_.only(last); other != Holders::several)
            work_ += 20, visit(stem.with(last), other);
    };
    if (items_.strength() == 1) {
        holders_.focus({0, 0}, row);
        return has(needed_[{0, 0}], item) ? look({0, 0}, item) : void();
    }
    items_.each_stem_with(item, held, [&](Stem stem, Item least) {
        holders_.focus(stem, row);
        work_ += 4 + held.size() / 2;
        const auto word_at = [&, needed = needed_[stem]](size_t at) {
            return needed[at] & held[at];
        };
        each_member(least, held.size(), word_at, [&](Item last) { look(stem, last); });
    });
}

void Shrinker::leave(uint32_t row, Item item) {
    each_scarce(row, item, [&](Combination combination, uint32_t other) {
        const uint32_t amount = weight(combination);
        if (other != none) return credit(other, combination, amount);
        credit(row, combination, -int64_t{amount});
        missing_.push_back({combination, amount});
    });
    erase(held_[row], item);
    holders_.flip(row, item);
}

// What was missing is left for the caller to credit.
void Shrinker::enter(uint32_t row, Item item) {
    insert(held_[row], item);
    holders_.flip(row, item);
    each_scarce(row, item, [&](Combination combination, uint32_t other) {
        if (other != none) credit(other, combination, -int64_t{weight(combination)});
    });
}

void Shrinker::drop_row() {
    const auto row =
        static_cast<uint32_t>(std::min_element(totals_.begin(), totals_.end()) - totals_.begin());
    each_member(
        1, items_.words(), [&](size_t index) { return held_[row][index]; },
        [&](Item item) { leave(row, item); });
    holders_.remove_row(row);
    for (Item item = 0; item < items_.size(); ++item)
        losses(item)[row] = losses(item)[rows_.size() - 1];
    const auto close_gap = [row](auto& list) {
        std::swap(list[row], list.back());
        list.pop_back();
    };
    close_gap(rows_), close_gap(held_), close_gap(totals_), close_gap(changed_at_);
}

void Shrinker::step() {
    ++steps_;
    const uint64_t earlier = oracle_.work();
    Missing& chosen = missing_[random_.up_to(missing_.size() - 1)];
    chosen.weight += chosen.weight < UINT32_MAX;
    const std::vector<Lit> lits = items_.lits(chosen.combination);
    shortlist(lits);
    Move best;
    for (uint32_t row : shortlist_) {
        repaired_row_ = row;
        if (!repair_.repair(oracle_, rows_[row], lits, changes_)) continue;
        if (const int64_t found = score(row, changes_); found > best.score)
            best = {row, found, changes_};
    }
    if (best.row != none) apply(best);
    work_ += 100 + missing_.size() + oracle_.work() - earlier;
}

// The rows that lose the least by the changes that propagation alone calls for. The row that the
// last step changed sits this one out, or the two steps would undo each other.
void Shrinker::shortlist(Span lits) {
    const size_t count = rows_.size();
    oracle_.assume(lits);
    estimates_.assign(count, 0);
    for (Lit lit : oracle_.propagator().assigned_after(0)) {
        const Item lost = items_.of(negation(lit));
        if (lost == none || item_totals_[lost] == 0) continue;
        const int64_t* const amounts = losses(lost);
        if (holders_.count(lost) < count / 16)
            holders_.each_row(lost, [&](uint32_t row) { estimates_[row] += amounts[row]; });
        else
            add(estimates_.data(), amounts, count);
        work_ += 2 + count / 64 + std::min<size_t>(count / 8, 2 * holders_.count(lost));
    }
    shortlist_.clear();
    for (uint32_t row = 0; row < count; ++row)
        if (changed_at_[row] + 1 != steps_ || count <= 2) shortlist_.push_back(row);
    const size_t kept = std::min(rows_tried, shortlist_.size());
    std::partial_sort(shortlist_.begin(), shortlist_.begin() + static_cast<ptrdiff_t>(kept),
                      shortlist_.end(), [&](uint32_t a, uint32_t b) {
                          return std::tuple(estimates_[a], changed_at_[a], a) <
                                 std::tuple(estimates_[b], changed_at_[b], b);
                      });
    shortlist_.resize(kept);
    work_ += 4 * count;
}

// A combination that loses two of its items counts twice, which is near enough.
int64_t Shrinker::score(uint32_t row, Span changes) {
    int64_t total = 0;
    Bits& held = held_[row];
    const auto toggle = [&](Item item) {
        if (item != none) held[item / 64] ^= bit_of(item);
    };
    for (Lit lit : changes) {
        const Item lost = items_.of(negation(lit));
        if (lost != none) total -= losses(lost)[row];
        toggle(lost), toggle(items_.of(lit));
    }
    // As numbers, the three bits are joined without a branch for each.
    const auto bit = [&](Item item) { return unsigned{has(held, item)}; };
    for (const auto& [each, amount] : missing_)
        if (bit(each[2]) & bit(each[1]) & bit(each[0])) total += amount;
    for (Lit lit : changes) toggle(items_.of(negation(lit))), toggle(items_.of(lit));
    work_ += 30 + 4 * changes.size() + missing_.size();
    return total;
}

void Shrinker::apply(const Move& move) {
    make_true(rows_[move.row], move.changes);
    for (Lit lit : move.changes)
        if (const Item item = items_.of(negation(lit)); item != none) leave(move.row, item);
    for (Lit lit : move.changes)
        if (const Item item = items_.of(lit); item != none) enter(move.row, item);
    const Bits& held = held_[move.row];
    const auto is_covered = [&](const Missing& each) {
        for (Item item : each.combination)
            if (!has(held, item)) return false;
        if (each.weight > 1) weights_[needed_.number(each.combination)] = each.weight;
        credit(move.row, each.combination, each.weight);
        return true;
    };
    erase_if(missing_, is_covered);
    changed_at_[move.row] = steps_;
}

}  // namespace fairdraw::suites
