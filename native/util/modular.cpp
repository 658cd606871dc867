#include "util/modular.hpp"

namespace fairdraw::util {
namespace {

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

Natural product_modulo(const Naturals& factors, const Natural& modulus, Control& control) {
    const Modulus ring(modulus);
    std::vector<Natural> products(control.jobs, Natural(std::vector<uint64_t>{1}));
    parallel_for(factors.size(), control, [&](size_t index, unsigned worker) {
        ring.multiply(products[worker], factors[index]);
    });
    for (size_t worker = 1; worker < products.size(); ++worker)
        ring.multiply(products[0], products[worker]);
    return std::move(products[0]);
}

}  // namespace fairdraw::util
