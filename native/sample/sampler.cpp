#include "sample/sampler.hpp"

#include <cstring>
#include <memory>

namespace fairdraw::sample {

BlockSampler::BlockSampler(const Circuit& circuit, std::vector<Odds> odds,
                           const Annotation* annotation, unsigned stored_digits)
    : annotation_(annotation), circuit_(circuit), odds_(std::move(odds)) {
    for (uint32_t size : circuit.domain_sizes) planes_ += planes_for(size);
    const Rows planes = planes_by_literal(circuit.domain_sizes);
    for (uint32_t branch = 0; branch < circuit.branches(); ++branch) {
        for (uint32_t literal : circuit.literals[branch])
            for (uint32_t plane : planes[literal]) set_planes_.items.push_back(plane);
        set_planes_.close_row();
    }
    for (Odds& each : odds_)
        if (each.length > stored_digits)
            each = {each.digits, static_cast<uint8_t>(stored_digits), Odds::more};
}

// One thread's working state.
class BlockSampler::Walk {
public:
    explicit Walk(const BlockSampler& sampler)
        : sampler_(sampler),
          circuit_(sampler.circuit_),
          slots_(circuit_.nodes()),
          reached_(circuit_.nodes() / 64 + 1),
          planes_(sampler.planes_) {}

    bool left_a_tie = false;

    void draw_block(const SeedKey& key, uint64_t block, uint64_t* words) {
        // Exceptions cannot leave a function that is chosen at load time.
        if (!try_drawing(key, block)) throw std::bad_alloc();
        if (!planes_.empty()) std::memcpy(words, planes_.data(), planes_.size() * sizeof(Mask));
    }

private:
    FAIRDRAW_VECTORISED bool try_drawing(const SeedKey& key, uint64_t block) noexcept try {
        random_.seed(key, block);
        for (Mask& plane : planes_) plane = Mask{};
        send(circuit_.root(), {~Words{}, ~Words{}});
        for (size_t word = reached_.size(); word-- > 0;) {
            while (reached_[word] != 0) {
                const int bit = 63 - __builtin_clzll(reached_[word]);
                reached_[word] ^= uint64_t{1} << bit;
                deal(static_cast<uint32_t>(64 * word) + static_cast<uint32_t>(bit));
            }
        }
        return true;
    } catch (const std::bad_alloc&) {
        return false;
    }

    void send(uint32_t node, const Mask& samples) {
        const uint64_t bit = uint64_t{1} << node % 64;
        if (reached_[node / 64] & bit) {
            masks_[slots_[node]] |= samples;
            return;
        }
        reached_[node / 64] |= bit;
        if (spare_slots_.empty()) {
            spare_slots_.push_back(static_cast<uint32_t>(masks_.size()));
            masks_.emplace_back();
        }
        masks_[slots_[node] = spare_slots_.back()] = samples;
        spare_slots_.pop_back();
    }

    // Halves the node's branches until each sample has one.
    void deal(uint32_t node) {
        Mask samples = masks_[slots_[node]];
        spare_slots_.push_back(slots_[node]);
        size_t postponed = 0;
        for (Range range = circuit_.branches_of(node);;) {
            while (range.size() > 1) {
                Mask left;
                choose_left(node, range, samples, left);
                const Mask right = samples ^ left;
                if (!left.any()) {
                    range.first = middle(range);
                    continue;
                }
                if (right.any()) postponed_[postponed++] = {right, {middle(range), range.last}};
                samples = left;
                range.last = middle(range);
            }
            for (uint32_t plane : sampler_.set_planes_[range.first]) planes_[plane] |= samples;
            for (uint32_t child : circuit_.children[range.first]) send(child, samples);
            if (postponed-- == 0) return;
            samples = postponed_[postponed].samples;
            range = postponed_[postponed].range;
        }
    }

    // A sample goes left if its endless random fraction is below the odds. The first digit in
    // which the two differ settles that, so nothing is ever rounded.
    void choose_left(uint32_t node, Range range, const Mask& samples, Mask& left) {
        const Odds& odds = sampler_.odds_[middle(range)];
        left = odds.tail == Odds::certain ? samples : Mask{};
        Mask tied = samples;
        uint64_t digits = odds.digits;
        for (unsigned place = 0; place < odds.length; ++place, digits <<= 1)
            if (!compare_digit(digits >> 63, tied, left)) return;
        if (odds.tail != Odds::more) return;
        Mask late[] = {tied, left};  // copies, so that the hot masks can stay in registers
        break_ties(node, range, odds.length, late[0], late[1]);
        left = late[1];
    }

    // Returns whether any sample is still tied.
    bool compare_digit(uint64_t digit, Mask& tied, Mask& left) {
        const Mask differs = random_.next() & tied;
        left |= differs & Mask{Words{} - digit, Words{} - digit};
        tied = tied ^ differs;
        return tied.any();
    }

    // Goes on past the stored digits, by long division of the exact weights.
    __attribute__((noinline)) void break_ties(uint32_t node, Range range, unsigned skipped,
                                              Mask& tied, Mask& left) {
        left_a_tie = sampler_.annotation_ == nullptr;
        if (left_a_tie) return;
        Natural remainder, whole;
        sampler_.annotation_->weigh(node, {range.first, middle(range)}, remainder);
        sampler_.annotation_->weigh(node, range, whole);
        for (unsigned place = 0; !remainder.is_zero(); ++place) {
            remainder.multiply(2);
            const bool digit = compare(remainder, whole) >= 0;
            if (digit) remainder.subtract(whole);
            if (place >= skipped && !compare_digit(digit, tied, left)) return;
        }
    }

    struct Share {
        Mask samples;
        Range range;
    };

    RandomMasks random_;
    Share postponed_[32];  // one for each halving of a 32-bit range
    const BlockSampler& sampler_;
    const Circuit& circuit_;
    // Few nodes wait at any one time, so they borrow their masks from a pool that stays in cache.
    std::vector<uint32_t> slots_, spare_slots_;
    std::vector<uint64_t> reached_;
    std::vector<Mask> masks_, planes_;
};

bool BlockSampler::draw(const SeedKey& key, uint64_t first_block, size_t blocks, uint64_t* words,
                        Control& control) const {
    std::vector<std::unique_ptr<Walk>> walks(std::min<size_t>(control.jobs, blocks));
    constexpr size_t run = 8;
    parallel_for((blocks + run - 1) / run, control, [&](size_t index, unsigned worker) {
        if (!walks[worker]) walks[worker] = std::make_unique<Walk>(*this);
        for (size_t block = index * run; block < std::min(blocks, (index + 1) * run); ++block) {
            walks[worker]->draw_block(key, first_block + block,
                                      words + block * planes_ * block_words);
            control.progress += block_samples;
        }
    });
    return std::none_of(walks.begin(), walks.end(),
                        [](const auto& walk) { return walk && walk->left_a_tie; });
}

}  // namespace fairdraw::sample
