#include "sample/batch_checker.hpp"

#include <array>

#include "util/bits.hpp"

namespace fairdraw::sample {
namespace {

using Lanes = std::array<uint64_t, block_words>;

// Folds the samples in which each literal is false, from all samples.
template <class Fold>
Lanes fold_false(const uint64_t* block, const uint32_t* first, const uint32_t* last, Fold fold) {
    Lanes lanes;
    lanes.fill(~uint64_t{0});
    for (; first != last; ++first) {
        const uint64_t* plane = block + *first / 2 * block_words;
        const uint64_t flip = uint64_t{*first % 2} - 1;
        for (size_t word = 0; word < block_words; ++word)
            lanes[word] = fold(lanes[word], plane[word] ^ flip);
    }
    return lanes;
}

inline Lanes all_false(const uint64_t* block, const uint32_t* first, const uint32_t* last) {
    return fold_false(block, first, last, std::bit_and<>());
}

inline Lanes evenly_true(const uint64_t* block, const uint32_t* first, const uint32_t* last) {
    return fold_false(block, first, last, [](uint64_t a, uint64_t b) { return a ^ ~b; });
}

}  // namespace

BatchChecker::BatchChecker(size_t planes, Rows clauses, Rows rules, std::vector<uint8_t> is_parity)
    : planes_(planes),
      clauses_(std::move(clauses)),
      rules_(std::move(rules)),
      is_parity_(std::move(is_parity)) {
    require(is_parity_.size() == rules_.size(), "each rule needs a kind");
    for (const Rows* rows : {&clauses_, &rules_})
        for (uint32_t lit : rows->items) require(lit / 2 < planes, "a literal is out of range");
    for (uint32_t rule = 0; rule < rules_.size(); ++rule)
        require(!rules_[rule].empty(), "a rule has no head");
}

FAIRDRAW_VECTORISED void BatchChecker::check_block(uint64_t* block, uint64_t* valid,
                                                   uint64_t* breaks) const {
    for (uint32_t rule = 0; rule < rules_.size();) {
        const uint32_t head = rules_[rule][0];
        Lanes forced{};
        for (; rule < rules_.size() && rules_[rule][0] == head; ++rule) {
            const uint32_t *first = rules_[rule].begin() + 1, *last = rules_[rule].end();
            const Lanes lanes =
                is_parity_[rule] ? evenly_true(block, first, last) : all_false(block, first, last);
            for (size_t word = 0; word < block_words; ++word) forced[word] |= lanes[word];
        }
        for (size_t word = 0; word < block_words; ++word)
            block[head / 2 * block_words + word] = head % 2 ? ~forced[word] : forced[word];
    }
    Lanes broken{};
    for (uint32_t clause = 0; clause < clauses_.size(); ++clause) {
        const Lanes lanes = all_false(block, clauses_[clause].begin(), clauses_[clause].end());
        for (size_t word = 0; word < block_words; ++word) broken[word] |= lanes[word];
        if (breaks == nullptr) continue;
        for (uint64_t word : lanes) breaks[clause] += ones(word);
    }
    for (size_t word = 0; word < block_words; ++word) valid[word] &= ~broken[word];
}

void BatchChecker::check(uint64_t* words, size_t blocks, uint64_t* valid, uint64_t* breaks,
                         Control& control) const {
    std::vector<std::vector<uint64_t>> counts(control.jobs);
    parallel_for(blocks, control, [&](size_t block, unsigned worker) {
        if (breaks != nullptr) counts[worker].resize(clauses());
        check_block(words + block * planes_ * block_words, valid + block * block_words,
                    breaks == nullptr ? nullptr : counts[worker].data());
    });
    for (const std::vector<uint64_t>& own : counts)
        for (size_t clause = 0; clause < own.size(); ++clause) breaks[clause] += own[clause];
}

void copy_rows(const uint64_t* words, View<uint64_t> sources, size_t planes, uint64_t* out,
               View<uint64_t> targets, Control& control) {
    const auto first_word = [planes](size_t row) {
        return row / block_samples * planes * block_words + row % block_samples / 64;
    };
    // A few planes at a time stay in cache, and no two threads write to one word.
    constexpr size_t run = 128;
    parallel_for((planes + run - 1) / run, control, [&](size_t index, unsigned) {
        const size_t last = std::min(planes, (index + 1) * run) * block_words;
        for (size_t at = 0; at < sources.size(); ++at) {
            const uint64_t* source = words + first_word(sources[at]);
            uint64_t* target = out + first_word(targets[at]);
            const size_t from = sources[at] % 64, to = targets[at] % 64;
            for (size_t word = index * run * block_words; word < last; word += block_words)
                target[word] |= (source[word] >> from & 1) << to;
        }
    });
}

size_t gather(const uint64_t* words, const uint64_t* valid, size_t blocks, size_t planes,
              uint64_t* out, size_t filled, size_t capacity, Control& control) {
    std::vector<uint64_t> sources, targets;
    for (size_t word = 0; word < blocks * block_words; ++word) {
        for (uint64_t left = valid[word]; left != 0 && filled < capacity; left &= left - 1) {
            sources.push_back(64 * word + lowest(left));
            targets.push_back(filled++);
        }
    }
    copy_rows(words, sources, planes, out, targets, control);
    return filled;
}

}  // namespace fairdraw::sample
