#include "util/natural.hpp"

#include <algorithm>
#include <memory>
#include <utility>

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

// Limb `index` of a number, had it been shifted down by `shift` bits.
uint64_t lowered_limb(Limbs number, size_t index, size_t shift) {
    const auto limb = [&](size_t at) { return at < number.size ? number.data[at] : 0; };
    index += shift / 64;
    return low((Wide{limb(index + 1)} << 64 | limb(index)) >> shift % 64);
}

// These two go on as far as the carry does. The result must fit the target.
void add_to(uint64_t* target, Limbs other) {
    uint64_t carry = add_limbs(target, other);
    for (size_t index = other.size; carry != 0; ++index) carry = ++target[index] == 0;
}

void take_from(uint64_t* target, Limbs other) {
    uint64_t borrow = 0;
    for (size_t index = 0; index < other.size; ++index) {
        const Wide difference = Wide{target[index]} - other.data[index] - borrow;
        target[index] = low(difference);
        borrow = high(difference) & 1;
    }
    for (size_t index = other.size; borrow != 0; ++index) borrow = target[index]-- == 0;
}

// A sum of products of limbs, in three limbs that stay in registers (Comba, 1990).
struct Column {
    Wide sum = 0;
    uint64_t overflows = 0;

    void add(Wide term) {
        sum += term;
        overflows += sum < term;
    }
    // The products a[row] * b[column - row], for the rows below `last` that b has a limb for.
    void add_products(const uint64_t* a, Limbs b, size_t column, size_t last) {
#pragma GCC unroll 4
        for (size_t row = column < b.size ? 0 : column + 1 - b.size; row < last; ++row)
            add(Wide{a[row]} * b.data[column - row]);
    }
    // Leaves the carry for the next column.
    uint64_t take_limb() {
        const uint64_t limb = low(sum);
        sum = Wide{std::exchange(overflows, 0)} << 64 | high(sum);
        return limb;
    }
};

// Fills a.size + b.size limbs.
void multiply_by_columns(uint64_t* product, Limbs a, Limbs b) {
    Column sum;
    for (size_t column = 0; column < a.size + b.size; ++column) {
        sum.add_products(a.data, b, column, std::min(a.size, column + 1));
        product[column] = sum.take_limb();
    }
}

#ifdef FAIRDRAW_CHECKED
constexpr size_t karatsuba_limbs = 4;
#else
constexpr size_t karatsuba_limbs = 40;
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

// From the lowest limb up (Jebelean, 1993): each limb of the quotient is the one that makes its
// column of quotient * divisor match the dividend. The columns above the quotient are not needed.
void Natural::assign_exact_quotient(Limbs dividend, Limbs divisor) {
    limbs_.clear();
    if (dividend.is_zero()) return;
    limbs_.resize(dividend.size - divisor.size + 1);
    size_t twos = 0;
    while (divisor.data[twos / 64] == 0) twos += 64;
    twos += static_cast<size_t>(__builtin_ctzll(divisor.data[twos / 64]));
    std::vector<uint64_t> odd(std::min(divisor.size, limbs_.size()));
    for (size_t index = 0; index < odd.size(); ++index)
        odd[index] = lowered_limb(divisor, index, twos);
    uint64_t inverse = odd[0];  // modulo 8, and each round doubles the bits that are right
    for (int round = 0; round < 5; ++round) inverse *= 2 - odd[0] * inverse;
    Column sum;
    for (size_t column = 0; column < limbs_.size(); ++column) {
        sum.add_products(limbs_.data(), {odd.data(), odd.size()}, column, column);
        limbs_[column] = (lowered_limb(dividend, column, twos) - low(sum.sum)) * inverse;
        sum.add(Wide{limbs_[column]} * odd[0]);
        sum.take_limb();
    }
    trim();
}

// Lehmer (1938): Euclid's algorithm runs on the top 128 bits, and its steps are then applied to the
// whole numbers a and b at once. Throughout, x = x_a * a - x_b * b and y = y_b * b - y_a * a. While
// x and y stay above 2^65 the factors stay below 2^63, so the lower bits cannot change a sign.
void Natural::take_gcd_step(Natural& smaller) {
    const size_t bits = 64 * limbs_.size() - static_cast<size_t>(__builtin_clzll(limbs_.back()));
    const auto top_of = [shift = bits - std::min<size_t>(bits, 128)](Limbs number) {
        return Wide{lowered_limb(number, 1, shift)} << 64 | lowered_limb(number, 0, shift);
    };
    Wide x = top_of(*this), y = top_of(smaller);
    uint64_t x_a = 1, x_b = 0, y_a = 0, y_b = 1;
    for (constexpr Wide least = Wide{1} << 65; y >= least;) {
        uint64_t times = low(x / y);
        if ((x -= times * y) < least) break;
        x_a += times * y_a, x_b += times * y_b;
        times = low(y / x);
        if ((y -= times * x) < least) break;
        y_a += times * x_a, y_b += times * x_b;
    }
    if (x_b == 0) {
        Natural quotient;
        divide(smaller, quotient);
    } else {
        __extension__ using Signed = __int128;
        smaller.limbs_.resize(limbs_.size());
        uint64_t *a = limbs_.data(), *b = smaller.limbs_.data();
        Signed new_a = 0, new_b = 0;
        for (const uint64_t* last = a + limbs_.size(); a != last; new_a >>= 64, new_b >>= 64) {
            new_a += static_cast<Signed>(Wide{x_a} * *a - Wide{x_b} * *b);
            new_b += static_cast<Signed>(Wide{y_b} * *b - Wide{y_a} * *a);
            *a++ = static_cast<uint64_t>(new_a);
            *b++ = static_cast<uint64_t>(new_b);
        }
        trim();
        smaller.trim();
    }
    if (compare(*this, smaller) < 0) std::swap(*this, smaller);
}

}  // namespace fairdraw::util
