#include "util/natural.hpp"

#include <algorithm>
#include <memory>

namespace fairdraw::util {
namespace {

__extension__ using Wide = unsigned __int128;

uint64_t low(Wide value) { return static_cast<uint64_t>(value); }
uint64_t high(Wide value) { return static_cast<uint64_t>(value >> 64); }

// Adds `other` to as many limbs of `target`, and returns the carry.
uint64_t add_limbs(uint64_t* target, Limbs other) {
    uint64_t carry = 0;
    for (size_t index = 0; index < other.size; ++index) {
        const Wide sum = Wide{target[index]} + other.data[index] + carry;
        target[index] = low(sum);
        carry = high(sum);
    }
    return carry;
}

// Takes `factor` times `other` from as many limbs of `target`, and returns the borrow.
uint64_t subtract_multiple(uint64_t* target, Limbs other, uint64_t factor) {
    uint64_t borrow = 0;
    for (size_t index = 0; index < other.size; ++index) {
        const Wide taken = Wide{other.data[index]} * factor + borrow;
        borrow = high(taken) + (target[index] < low(taken));
        target[index] -= low(taken);
    }
    return borrow;
}

// Limb `index` of a number, had it been shifted up by `shift` bits.
uint64_t shifted_limb(const uint64_t* limbs, size_t index, int shift) {
    return high((Wide{limbs[index]} << 64 | (index > 0 ? limbs[index - 1] : 0)) << shift);
}

// Takes `other` from as many limbs of `target`, and returns the borrow.
uint64_t subtract_limbs(uint64_t* target, Limbs other) {
    uint64_t borrow = 0;
    for (size_t index = 0; index < other.size; ++index) {
        const Wide difference = Wide{target[index]} - other.data[index] - borrow;
        target[index] = low(difference);
        borrow = high(difference) & 1;
    }
    return borrow;
}

// These two go on as far as the carry does. The result must fit the target.
void add_to(uint64_t* target, Limbs other) {
    uint64_t carry = add_limbs(target, other);
    for (size_t index = other.size; carry != 0; ++index) carry = ++target[index] == 0;
}

void take_from(uint64_t* target, Limbs other) {
    uint64_t borrow = subtract_limbs(target, other);
    for (size_t index = other.size; borrow != 0; ++index) borrow = target[index]-- == 0;
}

// Fills a.size + b.size limbs, column by column (Comba, 1990), so that the sums stay in registers.
void multiply_by_columns(uint64_t* product, Limbs a, Limbs b) {
    Wide sum = 0;
    for (size_t column = 0; column < a.size + b.size; ++column) {
        uint64_t overflows = 0;
        const size_t last = std::min(a.size, column + 1);
#pragma GCC unroll 4
        for (size_t row = column < b.size ? 0 : column + 1 - b.size; row < last; ++row) {
            const Wide term = Wide{a.data[row]} * b.data[column - row];
            sum += term;
            overflows += sum < term;
        }
        product[column] = low(sum);
        sum = Wide{overflows} << 64 | high(sum);
    }
}

#ifdef FAIRDRAW_CHECKED
constexpr size_t karatsuba_limbs = 4;
#else
constexpr size_t karatsuba_limbs = 64;
#endif

// The same from three products of half the length (Karatsuba and Ofman, 1962). The operands may
// have zero limbs on top. Each level takes at most 2 * b.size + 6 limbs of `scratch`.
void multiply_by_halves(uint64_t* product, Limbs a, Limbs b, uint64_t* scratch) {
    if (a.size > b.size) std::swap(a, b);
    if (a.size < karatsuba_limbs) return multiply_by_columns(product, a, b);
    const size_t half = (b.size + 1) / 2, size = a.size + b.size;
    const Limbs b_low{b.data, half}, b_high{b.data + half, b.size - half};
    if (a.size <= half) {
        multiply_by_halves(product, a, b_low, scratch);
        std::fill(product + a.size + half, product + size, 0);
        multiply_by_halves(scratch, a, b_high, scratch + size - half);
        return add_to(product + half, {scratch, size - half});
    }
    const Limbs a_low{a.data, half}, a_high{a.data + half, a.size - half};
    multiply_by_halves(product, a_low, b_low, scratch);
    multiply_by_halves(product + 2 * half, a_high, b_high, scratch);
    const auto sum_of = [half](uint64_t* sum, Limbs lower, Limbs upper) {
        *std::copy_n(lower.data, half, sum) = 0;
        add_to(sum, upper);
        return Limbs{sum, half + 1};
    };
    uint64_t* const middle = scratch + 2 * half + 2;
    multiply_by_halves(middle, sum_of(scratch, a_low, a_high),
                       sum_of(scratch + half + 1, b_low, b_high), middle + 2 * half + 2);
    take_from(middle, {product, 2 * half});
    take_from(middle, {product + 2 * half, size - 2 * half});
    add_to(product + half, {middle, std::min(2 * half + 2, size - half)});
}

}  // namespace

int compare(Limbs a, Limbs b) {
    if (a.size != b.size) return a.size < b.size ? -1 : 1;
    for (size_t index = a.size; index-- > 0;)
        if (a.data[index] != b.data[index]) return a.data[index] < b.data[index] ? -1 : 1;
    return 0;
}

void Natural::add(Limbs other) {
    if (limbs_.size() < other.size) limbs_.resize(other.size);
    uint64_t carry = add_limbs(limbs_.data(), other);
    for (size_t index = other.size; carry != 0 && index < limbs_.size(); ++index)
        carry = ++limbs_[index] == 0;
    if (carry != 0) limbs_.push_back(carry);
}

void Natural::subtract(Limbs smaller) {
    take_from(limbs_.data(), smaller);
    trim();
}

void Natural::multiply(uint64_t factor) {
    if (factor == 0) limbs_.clear();
    uint64_t carry = 0;
    for (uint64_t& limb : limbs_) {
        const Wide product = Wide{limb} * factor + carry;
        limb = low(product);
        carry = high(product);
    }
    if (carry != 0) limbs_.push_back(carry);
}

void Natural::assign_product(Limbs a, Limbs b) {
    if (a.size > b.size) std::swap(a, b);
    if (a.is_zero()) return limbs_.clear();
    limbs_.resize(a.size + b.size);
    if (a.size < karatsuba_limbs) {
        multiply_by_columns(limbs_.data(), a, b);
    } else {
        const std::unique_ptr<uint64_t[]> scratch(new uint64_t[8 * b.size + 256]);
        multiply_by_halves(limbs_.data(), a, b, scratch.get());
    }
    trim();
}

// Knuth's Algorithm D. Only the limbs that make each estimate are normalised, and an estimate,
// at most two too high, is corrected by adding the divisor back.
void Natural::divide(Limbs divisor, Natural& quotient) {
    quotient.limbs_.clear();
    if (limbs_.size() < divisor.size) return;
    quotient.limbs_.resize(limbs_.size() - divisor.size + 1);
    limbs_.push_back(0);
    const int shift = __builtin_clzll(divisor.data[divisor.size - 1]);
    const uint64_t leading = shifted_limb(divisor.data, divisor.size - 1, shift);
    for (size_t place = quotient.limbs_.size(); place-- > 0;) {
        const size_t top = place + divisor.size;
        const uint64_t upper = shifted_limb(limbs_.data(), top, shift);
        const uint64_t lower = shifted_limb(limbs_.data(), top - 1, shift);
        uint64_t digit = upper >= leading ? UINT64_MAX : low((Wide{upper} << 64 | lower) / leading);
        limbs_[top] -= subtract_multiple(&limbs_[place], divisor, digit);
        for (; limbs_[top] != 0; --digit) limbs_[top] += add_limbs(&limbs_[place], divisor);
        quotient.limbs_[place] = digit;
    }
    trim();
    quotient.trim();
}

}  // namespace fairdraw::util
