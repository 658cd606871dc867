#include "count/products.hpp"

#include "util/bits.hpp"

#if defined(__x86_64__) && !defined(FAIRDRAW_CHECKED)
#include <immintrin.h>
#define FAIRDRAW_AVX2
#endif

namespace fairdraw::count {
namespace {

// An entry as words of two residues each, or the sums for half of its residues.
using Words = uint64_t __attribute__((vector_size(entry_bytes), may_alias));
using Halves = uint32_t __attribute__((vector_size(entry_bytes), may_alias));

// Adds the products of the low halves. No compiler finds the one instruction for that by itself.
struct Portable {
    static void add_products(Words& sums, const Words& a, const Words& b) {
        sums += (a & UINT32_MAX) * (b & UINT32_MAX);
    }
};

#ifdef FAIRDRAW_AVX2
struct Avx2 {
    __attribute__((target("avx2"))) static void add_products(Words& sums, const Words& a,
                                                             const Words& b) {
        sums += Words(_mm256_mul_epu32(__m256i(a), __m256i(b)));
    }
};
#endif

// Subtracts `bounds` from the halves that reach it. A bound of 0 leaves its half alone.
inline void subtract_if_reached(Words& words, const Words& bounds) {
    const Halves own = Halves(words), less = own - Halves(bounds);
    words = Words(less < own ? less : own);
}

// Invariant: between runs of terms, each sum is below its prime times 2^32. A run adds less than
// that again, since a residue is below 2^prime_bits. So one subtraction restores it, and
// Montgomery's reduction (1985) leaves less than twice the prime.
template <class Kernel>
void multiply_with(const TableProduct& product, const Moduli& moduli, const Entry* left_entries,
                   const Entry* right_entries, Entry* result_entries, Control& control) {
    constexpr size_t run = size_t{1} << (32 - prime_bits);
    const auto words = [](const Entry* entries) { return reinterpret_cast<const Words*>(entries); };
    const Words *left = words(left_entries), *right = words(right_entries);
    Words* result = reinterpret_cast<Words*>(result_entries);
    const Words primes = *words(&moduli.primes), inverses = *words(&moduli.inverses);
    const Words odd_primes = primes >> 32, odd_inverses = inverses >> 32;
    const Words even_bounds = primes << 32, odd_bounds = odd_primes << 32;
    const size_t terms = product.terms, count = size_t{1} << product.moves.size();
    const size_t between_checks = std::max<size_t>((size_t{1} << 22) / terms, 1);
    for (size_t done = 1;; ++done) {
        Words even{}, odd{};
        const auto add_term = [&](size_t term) {
            Kernel::add_products(even, left[term], right[term]);
            Kernel::add_products(odd, left[term] >> 32, right[term] >> 32);
        };
        if (terms < run) {
            for (size_t term = 0; term < terms; ++term) add_term(term);
        } else {
            for (size_t first = 0; first < terms; first += run) {
                for (size_t term = 0; term < run; ++term) add_term(first + term);
                subtract_if_reached(even, even_bounds);
                subtract_if_reached(odd, odd_bounds);
            }
        }
        Words even_factors{}, odd_factors{};
        Kernel::add_products(even_factors, even, inverses);
        Kernel::add_products(odd_factors, odd, odd_inverses);
        Kernel::add_products(even, even_factors, primes);
        Kernel::add_products(odd, odd_factors, odd_primes);
        Words reduced = even >> 32 | odd;  // the low halves are now 0
        subtract_if_reached(reduced, primes);
        *result = reduced;

        if (done == count) return;
        if ((done & (between_checks - 1)) == 0) control.check();
        const std::array<ptrdiff_t, 3>& move = product.moves[lowest(done)];
        left += move[0], right += move[1], result += move[2];
    }
}

#ifdef FAIRDRAW_AVX2
template <class... Arguments>
__attribute__((target("avx2"), flatten)) void multiply_with_avx2(Arguments&... arguments) {
    multiply_with<Avx2>(arguments...);
}
#endif

}  // namespace

Moduli::Moduli(const uint32_t* first_prime) {
    for (size_t lane = 0; lane < batch_primes; ++lane) {
        const uint32_t prime = primes.lanes[lane] = first_prime[lane];
        uint32_t inverse = prime;  // right in 3 bits, and each step of Newton's doubles that
        for (int step = 0; step < 4; ++step) inverse *= 2 - prime * inverse;
        inverses.lanes[lane] = 0 - inverse;
        one.lanes[lane] = static_cast<uint32_t>((uint64_t{1} << 32) % prime);
    }
}

Entry Moduli::of(Limbs number) const {
    if (number.size == 1 && number.data[0] == 1) return one;
    Entry entry;
    for (size_t lane = 0; lane < batch_primes; ++lane) {
        unsigned __int128 rest = 0;
        for (size_t at = number.size; at-- > 0;)
            rest = (rest << 64 | number.data[at]) % primes.lanes[lane];
        entry.lanes[lane] = static_cast<uint32_t>((rest << 32) % primes.lanes[lane]);
    }
    return entry;
}

void Moduli::write(const Entry& entry, uint32_t* residues) const {
    for (size_t lane = 0; lane < batch_primes; ++lane) {
        const uint64_t factor = entry.lanes[lane] * inverses.lanes[lane];
        residues[lane] =
            static_cast<uint32_t>((entry.lanes[lane] + factor * primes.lanes[lane]) >> 32);
    }
}

TableProduct product_of(Span left, Span right, Span result) {
    const auto stride = [](Span scope, Var var) {
        const Var* found = std::find(scope.begin(), scope.end(), var);
        return found == scope.end() ? 0 : ptrdiff_t{1} << (found - scope.begin());
    };
    TableProduct product{{}, 1};
    for (Var var : left) product.terms <<= stride(result, var) == 0;

    // With long sums, the time goes to reading. Taking turns between the variables of either table
    // then uses each piece of both many times while it is in the cache.
    std::vector<std::pair<size_t, Var>> turns;
    std::array<size_t, 2> taken{};
    for (Var var : result) {
        const bool is_left = stride(left, var) != 0, is_shared = is_left && stride(right, var) != 0;
        turns.emplace_back(product.terms < 8 ? 0 : is_shared ? SIZE_MAX : taken[is_left]++, var);
    }
    std::stable_sort(turns.begin(), turns.end(),
                     [](const auto& a, const auto& b) { return a.first < b.first; });
    std::array<ptrdiff_t, 3> passed{};
    for (const auto& turn : turns) {
        std::array<ptrdiff_t, 3>& move = product.moves.emplace_back();
        size_t table = 0;
        for (Span scope : {left, right, result}) {
            move[table] = stride(scope, turn.second) - passed[table];
            passed[table++] += stride(scope, turn.second);
        }
    }
    return product;
}

void multiply(const TableProduct& product, const Moduli& moduli, const Entry* left,
              const Entry* right, Entry* result, Control& control) {
#ifdef FAIRDRAW_AVX2
    if (__builtin_cpu_supports("avx2"))
        return multiply_with_avx2(product, moduli, left, right, result, control);
#endif
    multiply_with<Portable>(product, moduli, left, right, result, control);
}

}  // namespace fairdraw::count
