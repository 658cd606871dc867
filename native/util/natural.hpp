// Unsigned integers of any size, with just the operations that counting needs.
#pragma once

#include "util/rows.hpp"

namespace fairdraw::util {

// A view of a number's 64-bit limbs, least first, with no zero limb on top.
struct Limbs {
    const uint64_t* data;
    size_t size;

    bool is_zero() const { return size == 0; }
};

int compare(Limbs a, Limbs b);

// No argument may be a view of the number that it changes.
class Natural {
public:
    Natural() = default;
    explicit Natural(Limbs value) { assign(value); }
    explicit Natural(std::vector<uint64_t> limbs) : limbs_(std::move(limbs)) { trim(); }

    operator Limbs() const { return {limbs_.data(), limbs_.size()}; }
    bool is_zero() const { return limbs_.empty(); }
    uint64_t lowest_limb() const { return limbs_.empty() ? 0 : limbs_[0]; }
    size_t bytes() const { return bytes_of(limbs_); }

    void assign(Limbs value) { limbs_.assign(value.data, value.data + value.size); }
    void assign(uint64_t value) { limbs_.assign(value != 0, value); }
    void add(Limbs other);
    void subtract(Limbs smaller);
    void multiply(uint64_t factor);
    void assign_product(Limbs a, Limbs b);
    void shift_one_limb_up() {
        if (!is_zero()) limbs_.insert(limbs_.begin(), 0);
    }
    // Leaves the remainder here.
    void divide(Limbs divisor, Natural& quotient);
    // Several times as quick, but the divisor must leave no remainder.
    void assign_exact_quotient(Limbs dividend, Limbs divisor);
    // Makes both numbers smaller and keeps their greatest common divisor. Before and after, this
    // is the larger one. `smaller` must not be 0.
    void take_gcd_step(Natural& smaller);

private:
    void trim() {
        while (!limbs_.empty() && limbs_.back() == 0) limbs_.pop_back();
    }

    std::vector<uint64_t> limbs_;
};

// Multiplies many factors, most of them small.
class Product {
public:
    void reset() {
        large_.assign(1);
        small_ = 1;
    }
    void include(Limbs factor) {
        if (factor.size > 1) {
            scratch_.assign_product(large_, factor);
            return std::swap(large_, scratch_);
        }
        const uint64_t word = factor.is_zero() ? 0 : factor.data[0];
        if (uint64_t product; !__builtin_mul_overflow(small_, word, &product)) {
            small_ = product;
        } else {
            large_.multiply(small_);
            small_ = word;
        }
    }
    Limbs result() {
        large_.multiply(small_);
        small_ = 1;
        return large_;
    }

private:
    Natural large_, scratch_;
    uint64_t small_ = 1;
};

// A list of numbers in one allocation.
class Naturals {
public:
    size_t size() const { return starts_.size() - 1; }
    Limbs operator[](size_t index) const {
        return {limbs_.data() + starts_[index], starts_[index + 1] - starts_[index]};
    }
    void push_back(Limbs value) {
        limbs_.insert(limbs_.end(), value.data, value.data + value.size);
        starts_.push_back(limbs_.size());
    }
    size_t bytes() const { return bytes_of(starts_) + bytes_of(limbs_); }

private:
    std::vector<size_t> starts_{0};
    std::vector<uint64_t> limbs_;
};

}  // namespace fairdraw::util
