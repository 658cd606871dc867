#include "suites/remainder.hpp"

#include <queue>

namespace fairdraw::suites {

Remainder::Remainder(const Items& items, const Combinations& valid, Control& control)
    : items_(items), control_(control), memory_(control) {
    // An item with m copies can be taken k times in C(m, k) ways.
    const auto sixths = [&](Item item, uint32_t taken) {
        return 6 * (std::max(items.copies(item), taken) - taken) / (taken + 1);
    };
    items.each_stem(items.all(), [&](Stem stem) {
        control.check();
        uint64_t worth = 1;
        uint32_t taken = 0;  // of the stem's second item
        if (items.strength() == 3)
            worth = items.copies(stem.first), taken = stem.first == stem.second;
        if (items.strength() >= 2) worth = worth * sixths(stem.second, taken++) / 6;
        const size_t first = endings_.size();
        const auto add = [&](uint64_t among, uint32_t word, uint32_t factor) {
            if (const uint64_t found = valid[stem][word] & among; found && factor && worth)
                endings_.push_back({found, word, factor});
        };
        const uint32_t own = stem.second / 64;
        add(bit_of(stem.second), own, sixths(stem.second, taken));
        for (const auto [run, word, copies] : items.runs())
            if (word >= own)
                add(word == own ? run & (0 - 2 * bit_of(stem.second)) : run, word, 6 * copies);
        if (endings_.size() > first) branches_.push_back({stem, worth, first, endings_.size()});
        memory_.resize(bytes_of(endings_) + bytes_of(branches_));
    });
}

FAIRDRAW_VECTORISED uint64_t Remainder::gain(const Bits& held, size_t first, size_t last) const {
    uint64_t total = 0;
    for (; first < last; ++first) {
        const Branch& branch = branches_[first];
        if (!has(held, branch.stem.first) || !has(held, branch.stem.second)) continue;
        uint64_t sixths = 0;
        for (size_t at = branch.first; at < branch.last; ++at)
            sixths +=
                uint64_t{endings_[at].sixths} * ones(endings_[at].items & held[endings_[at].word]);
        total += branch.worth * sixths / 6;
    }
    return total;
}

// A few branches at a time, which then stay in the cache for all of the rows.
std::vector<uint64_t> Remainder::gains(const std::vector<const Bits*>& rows) const {
    constexpr size_t chunk = 256, share = 8 * chunk;
    std::vector<std::atomic<uint64_t>> totals(rows.size());
    parallel_for(branches_.size() / share + 1, control_, [&](size_t index, unsigned) {
        const size_t last = std::min((index + 1) * share, branches_.size());
        for (size_t first = index * share; first < last; first += chunk)
            for (size_t row = 0; row < rows.size(); ++row)
                totals[row] += gain(*rows[row], first, std::min(first + chunk, last));
    });
    return {totals.begin(), totals.end()};
}

void Remainder::take(const Solution& row) {
    control_.check();
    const Bits held = items_.in(row);
    if (gains_.emplace_back(gain(held, 0, branches_.size())) == 0) return;
    size_t kept_branches = 0, kept_endings = 0;
    for (const Branch& branch : branches_) {
        const bool has_stem = has(held, branch.stem.first) && has(held, branch.stem.second);
        const size_t first = kept_endings;
        for (size_t at = branch.first; at < branch.last; ++at) {
            Ending& ending = endings_[kept_endings] = endings_[at];
            if (has_stem) ending.items &= ~held[ending.word];
            kept_endings += ending.items != 0;
        }
        if (first < kept_endings)
            branches_[kept_branches++] = {branch.stem, branch.worth, first, kept_endings};
    }
    branches_.resize(kept_branches);
}

// Gains only fall, so a stale one is a bound, and most rows need no fresh look (Minoux, 1978).
void Remainder::take_best_first(std::vector<Solution>& rows) {
    std::vector<Bits> held;
    std::priority_queue<std::pair<uint64_t, size_t>> queue;
    for (const Solution& row : rows) {
        queue.emplace(UINT64_MAX, held.size());
        held.push_back(items_.in(row));
    }
    std::vector<Solution> ordered;
    std::vector<size_t> measured_at(rows.size(), SIZE_MAX);  // the length of the order then
    const auto is_top_stale = [&] {
        return !queue.empty() && measured_at[queue.top().second] != ordered.size();
    };
    while (!queue.empty()) {
        for (size_t most = 1; is_top_stale(); most = std::min<size_t>(2 * most, 64)) {
            std::vector<const Bits*> batch;
            for (; batch.size() < most && is_top_stale(); queue.pop())
                batch.push_back(&held[queue.top().second]);
            const std::vector<uint64_t> fresh = gains(batch);
            for (size_t at = 0; at < batch.size(); ++at) {
                const auto row = static_cast<size_t>(batch[at] - held.data());
                measured_at[row] = ordered.size();
                queue.emplace(fresh[at], row);
            }
        }
        if (queue.top().first == 0) break;
        take(ordered.emplace_back(std::move(rows[queue.top().second])));
        queue.pop();
    }
    rows = std::move(ordered);
}

Coverage Remainder::coverage(size_t most_missing) const {
    Coverage found{gains_, gain(items_.all(), 0, branches_.size()), {}};
    for (const Branch& branch : branches_)
        for (size_t at = branch.first; at < branch.last; ++at)
            for (uint64_t rest = endings_[at].items; rest != 0; rest &= rest - 1) {
                if (found.missing.size() == most_missing) return found;
                const Item last = 64 * endings_[at].word + lowest(rest);
                found.missing.push_back(items_.lits(branch.stem.with(last)));
            }
    return found;
}

}  // namespace fairdraw::suites
