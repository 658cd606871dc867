#include "util/lowest_terms.hpp"

#include <optional>

namespace fairdraw::util {
namespace {

constexpr size_t block_size = 32;

// Empty if it takes more steps. A step shortens the numbers by about a limb.
std::optional<Natural> gcd(Limbs a, Limbs b, size_t steps = SIZE_MAX) {
    if (compare(a, b) < 0) std::swap(a, b);
    Natural larger(a), smaller(b);
    for (; !smaller.is_zero(); larger.take_gcd_step(smaller))
        if (steps-- == 0) return std::nullopt;
    return larger;
}

Limbs without_lowest(Limbs number, size_t limbs) {
    return number.size <= limbs ? Limbs{nullptr, 0}
                                : Limbs{number.data + limbs, number.size - limbs};
}

// Barrett (1986): two products with a reciprocal take the place of a division.
class Modulus {
public:
    explicit Modulus(Limbs value) : value_(value) {
        std::vector<uint64_t> power(2 * value.size + 1);
        power.back() = 1;
        Natural(std::move(power)).divide(value, reciprocal_);
    }

    void multiply(Natural& target, Limbs factor) const {
        Natural product, quotient;
        product.assign_product(target, factor);
        quotient.assign_product(without_lowest(product, value_.size - 1), reciprocal_);
        target.assign_product(without_lowest(quotient, value_.size + 1), value_);
        product.subtract(target);
        while (compare(product, value_) >= 0) product.subtract(value_);  // at most twice
        target = std::move(product);
    }

private:
    Limbs value_;
    Natural reciprocal_;
};

}  // namespace

// Whatever divides both a numerator and the total also divides the product of a block of
// numerators. So one long gcd, of that product and the total, leaves a short one for each fraction.
// A fraction that reduces to a short one would spoil that, but it is found in a few steps.
Fractions lowest_terms(const Naturals& numerators, const Natural& total, Control& control) {
    const size_t count = numerators.size(), few_steps = 8 + Limbs(total).size / 128;
    Fractions found{std::vector<Natural>(count), std::vector<Natural>(count)};
    const auto divide = [&](size_t index, Limbs divisor) {
        found.numerators[index].assign_exact_quotient(numerators[index], divisor);
        found.denominators[index].assign_exact_quotient(total, divisor);
    };
    const Modulus ring(total);
    parallel_for((count + block_size - 1) / block_size, control, [&](size_t block, unsigned) {
        std::vector<size_t> left;
        Natural product(std::vector<uint64_t>{1});
        for (size_t at = block * block_size; at < std::min(count, (block + 1) * block_size); ++at) {
            control.check();
            if (const auto divisor = gcd(total, numerators[at], few_steps)) {
                divide(at, *divisor);
            } else {
                ring.multiply(product, numerators[at]);
                left.push_back(at);
            }
        }
        if (left.empty()) return;
        const Natural shared = *gcd(total, product);
        for (size_t at : left) {
            control.check();
            divide(at, *gcd(shared, numerators[at]));
        }
    });
    return found;
}

}  // namespace fairdraw::util
