#include "sample/odds.hpp"

namespace fairdraw::sample {
namespace {

// The next 64 digits of remainder / whole, which is below 1.
uint64_t next_digits(Natural& remainder, Limbs whole, Natural& scratch) {
    remainder.shift_one_limb_up();
    remainder.divide(whole, scratch);
    return scratch.lowest_limb();
}

// Uses up `left`.
Odds odds_of(Natural& left, Limbs whole, Natural& scratch) {
    if (compare(left, whole) == 0) return {0, 0, Odds::certain};
    const uint64_t digits = next_digits(left, whole, scratch);
    if (!left.is_zero()) return {digits, 64, Odds::more};
    return {digits, static_cast<uint8_t>(digits ? 64 - __builtin_ctzll(digits) : 0), Odds::zeros};
}

// A number's top three limbs. Each operation rounds down, by under 2^-128 of its result. The number
// is exact while no limb has been dropped, and a zero always is.
class Rounded {
public:
    struct View {
        Limbs top;
        uint64_t dropped;

        // Without its limbs below `floor`, which is at least `dropped`.
        Limbs above(uint64_t floor) const {
            const size_t cut = std::min<uint64_t>(floor - dropped, top.size);
            return {top.data + cut, top.size - cut};
        }
    };

    operator View() const { return {{limbs_, size_}, dropped_}; }

    void assign(View value) {
        const size_t cut = std::max(value.top.size, kept) - kept;
        size_ = value.top.size - cut;
        std::copy_n(value.top.data + cut, size_, limbs_);
        dropped_ = size_ == 0 ? 0 : value.dropped + cut;
    }
    void multiply(View factor, Natural& scratch) {
        scratch.assign_product({limbs_, size_}, factor.top);
        assign({scratch, dropped_ + factor.dropped});
    }

private:
    static constexpr size_t kept = 3;
    uint64_t limbs_[kept] = {1}, dropped_ = 0;
    size_t size_ = 1;
};

class Rounder {
public:
    Rounder(const Circuit& circuit, const Naturals& weights)
        : circuit_(circuit),
          weights_(weights),
          nodes_(circuit.nodes()),
          odds_(circuit.branches()) {}

    std::optional<std::vector<Odds>> run(Control& control) {
        for (uint32_t node = 0; node < circuit_.nodes(); ++node) {
            control.check();
            if (circuit_.is_false(node)) return std::nullopt;
            nodes_[node] = weigh(circuit_.branches_of(node));
            if (is_in_doubt_) return std::nullopt;
        }
        if (Rounded::View(nodes_.back()).top.is_zero()) return std::nullopt;
        return std::move(odds_);
    }

private:
    Rounded weigh(Range range) {
        Rounded weight;
        if (range.size() == 1) {
            for (uint32_t literal : circuit_.literals[range.first])
                weight.multiply({weights_[literal], 0}, scratch_);
            for (uint32_t child : circuit_.children[range.first])
                weight.multiply(nodes_[child], scratch_);
            return weight;
        }
        const Rounded halves[] = {weigh({range.first, middle(range)}),
                                  weigh({middle(range), range.last})};
        const Rounded::View left = halves[0], right = halves[1];
        const uint64_t floor = std::max(left.dropped, right.dropped);
        part_.assign(left.above(floor));
        whole_.assign(right.above(floor));
        whole_.add(part_);
        const bool is_exact = floor == 0 || left.top.is_zero() || right.top.is_zero();
        odds_[middle(range)] = is_exact ? odds_of(part_, whole_, scratch_) : rounded_odds();
        weight.assign({whole_, floor});
        return weight;
    }

    // No solution passes through 2^36 roundings, so part / whole is off by under 2^-90. That can
    // only reach the first 64 digits if the next 24 are all alike. The true odds are never 0 or 1.
    Odds rounded_odds() {
        if (compare(part_, whole_) == 0) return {UINT64_MAX, 64, Odds::more};
        constexpr uint64_t margin = uint64_t{1} << 40;
        const uint64_t digits = next_digits(part_, whole_, scratch_);
        const uint64_t guard = next_digits(part_, whole_, scratch_);
        is_in_doubt_ |= (guard < margin && digits != 0) || (~guard < margin && ~digits != 0);
        return {digits, 64, Odds::more};
    }

    const Circuit& circuit_;
    const Naturals& weights_;
    std::vector<Rounded> nodes_;
    std::vector<Odds> odds_;
    Natural part_, whole_, scratch_;
    bool is_in_doubt_ = false;
};

}  // namespace

std::vector<Odds> exact_odds(const Annotation& annotation, Control& control) {
    const Circuit& circuit = annotation.circuit();
    std::vector<Odds> odds(circuit.branches());
    std::vector<Range> ranges;
    Natural left, whole, scratch;
    for (uint32_t node = 0; node < circuit.nodes(); ++node) {
        control.check();
        for (ranges = {circuit.branches_of(node)}; !ranges.empty();) {
            const Range range = ranges.back();
            ranges.pop_back();
            if (range.size() < 2) continue;
            ranges.push_back({range.first, middle(range)});
            ranges.push_back({middle(range), range.last});
            annotation.weigh(node, {range.first, middle(range)}, left);
            annotation.weigh(node, range, whole);
            odds[middle(range)] = odds_of(left, whole, scratch);
        }
    }
    return odds;
}

std::optional<std::vector<Odds>> odds_by_rounding(const Circuit& circuit, const Naturals& weights,
                                                  Control& control) {
    return Rounder(circuit, weights).run(control);
}

}  // namespace fairdraw::sample
