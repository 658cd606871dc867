#include "circuit/sizes.hpp"

#include <cmath>
#include <utility>

namespace fairdraw::circuit {
namespace {

struct Counts {
    using Number = Natural;
    Natural product;

    static Natural seed(const Annotation&, uint32_t, uint32_t) {
        return Natural(std::vector<uint64_t>{1});
    }
    static bool is_negligible(const Natural& amount) { return amount.is_zero(); }
    static size_t bytes(const Natural& amount) { return sizeof(amount) + amount.bytes(); }
    static void add(Natural& sum, const Natural& amount) { sum.add(amount); }
    void add_product(Natural& sum, const Natural& a, const Natural& b) {
        product.assign_product(a, b);
        sum.add(product);
    }
};

// Each node's amounts add up to 1, so that none overflows.
struct Shares {
    using Number = double;
    Natural weight;

    static double leading(Limbs number) {
        const double next = number.size > 1 ? static_cast<double>(number.data[number.size - 2]) : 0;
        return static_cast<double>(number.data[number.size - 1]) + std::ldexp(next, -64);
    }
    double seed(const Annotation& annotation, uint32_t node, uint32_t branch) {
        annotation.weigh(node, {branch, branch + 1}, weight);
        const Limbs part = weight, whole = annotation.weight(node);
        const auto shorter = static_cast<int>(std::min<size_t>(whole.size - part.size, 8));
        return std::ldexp(leading(part) / leading(whole), -64 * shorter);
    }
    static bool is_negligible(double amount) { return amount < 1e-30; }
    static size_t bytes(double) { return sizeof(double); }
    static void add(double& sum, double amount) { sum += amount; }
    static void add_product(double& sum, double a, double b) { sum += a * b; }
};

// A node's sizes are a polynomial: a sum over its branches, of products over their children.
template <class Arithmetic> class Polynomials {
public:
    using Number = typename Arithmetic::Number;
    using Polynomial = Sizes<Number>;

    explicit Polynomials(Control& control) : control_(control) {}

    Polynomial of_root(const Annotation& annotation, const std::vector<bool>& marked) {
        const Circuit& circuit = annotation.circuit();
        std::vector<uint32_t> uses(circuit.nodes());
        for (uint32_t child : circuit.children.items) ++uses[child];
        std::vector<Polynomial> nodes(circuit.nodes());
        MemoryShare memory(control_);
        size_t held = 0;
        for (uint32_t node = 0; node < circuit.nodes(); ++node) {
            nodes[node].smallest = none;
            for (uint32_t branch : circuit.branches_of(node)) {
                uint32_t own = 0;
                for (uint32_t literal : circuit.literals[branch]) own += marked[literal];
                Polynomial product{own, own, own, {arithmetic_.seed(annotation, node, branch)}};
                for (uint32_t child : circuit.children[branch]) {
                    multiply(product, nodes[child]);
                    if (--uses[child] == 0) held -= bytes(std::exchange(nodes[child], {}));
                }
                add(nodes[node], product);
            }
            memory.resize(held += bytes(nodes[node]));
            ++control_.progress;
        }
        return std::move(nodes.back());
    }

private:
    static size_t bytes(const Polynomial& polynomial) {
        size_t total = 0;
        for (const Number& amount : polynomial.amounts) total += Arithmetic::bytes(amount);
        return total;
    }

    void multiply(Polynomial& product, const Polynomial& factor) {
        const bool is_shorter = product.amounts.size() < factor.amounts.size();
        const std::vector<Number>& few = is_shorter ? product.amounts : factor.amounts;
        const std::vector<Number>& many = is_shorter ? factor.amounts : product.amounts;
        std::vector<Number> result(few.empty() ? 0 : few.size() + many.size() - 1);
        for (size_t i = 0; i < few.size(); ++i) {
            control_.check();
            if (Arithmetic::is_negligible(few[i])) continue;
            for (size_t j = 0; j < many.size(); ++j)
                arithmetic_.add_product(result[i + j], few[i], many[j]);
        }
        while (!result.empty() && Arithmetic::is_negligible(result.back())) result.pop_back();
        const auto start =
            std::find_if_not(result.begin(), result.end(), Arithmetic::is_negligible);
        product.first += factor.first + static_cast<uint32_t>(start - result.begin());
        result.erase(result.begin(), start);
        product.amounts = std::move(result);
        product.smallest += factor.smallest;
        product.largest += factor.largest;
    }

    static void add(Polynomial& sum, const Polynomial& addend) {
        sum.smallest = std::min(sum.smallest, addend.smallest);
        sum.largest = std::max(sum.largest, addend.largest);
        if (addend.amounts.empty()) return;
        if (sum.amounts.empty()) sum.first = addend.first;
        if (addend.first < sum.first)
            sum.amounts.insert(sum.amounts.begin(), sum.first - addend.first, Number{});
        sum.first = std::min(sum.first, addend.first);
        const size_t offset = addend.first - sum.first;
        sum.amounts.resize(std::max(sum.amounts.size(), offset + addend.amounts.size()));
        for (size_t at = 0; at < addend.amounts.size(); ++at)
            Arithmetic::add(sum.amounts[offset + at], addend.amounts[at]);
    }

    Control& control_;
    Arithmetic arithmetic_;
};

}  // namespace

Sizes<Natural> size_counts(const Annotation& annotation, const std::vector<bool>& marked,
                           Control& control) {
    return Polynomials<Counts>(control).of_root(annotation, marked);
}

Sizes<double> size_shares(const Annotation& annotation, const std::vector<bool>& marked,
                          Control& control) {
    return Polynomials<Shares>(control).of_root(annotation, marked);
}

}  // namespace fairdraw::circuit
