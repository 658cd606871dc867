#include "util/natural.hpp"

#include <algorithm>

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
    uint64_t borrow = subtract_multiple(limbs_.data(), smaller, 1);
    for (size_t index = smaller.size; borrow != 0; ++index) borrow = limbs_[index]-- == 0;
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

// Column by column (Comba, 1990), so that the sums stay in registers.
void Natural::assign_product(Limbs a, Limbs b) {
    if (a.size > b.size) std::swap(a, b);
    if (a.is_zero()) return limbs_.clear();
    limbs_.resize(a.size + b.size);
    Wide sum = 0;
    for (size_t column = 0; column < limbs_.size(); ++column) {
        uint64_t overflows = 0;
        const size_t last = std::min(a.size, column + 1);
#pragma GCC unroll 4
        for (size_t row = column < b.size ? 0 : column + 1 - b.size; row < last; ++row) {
            const Wide product = Wide{a.data[row]} * b.data[column - row];
            sum += product;
            overflows += sum < product;
        }
        limbs_[column] = low(sum);
        sum = Wide{overflows} << 64 | high(sum);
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
