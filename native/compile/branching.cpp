#include "compile/branching.hpp"

namespace fairdraw::compile {

using Pick = Heuristic::Pick;
using Digits = Heuristic::Digits;

Branching::Branching(const Formula& formula, const Order& order, Heuristic heuristic,
                     const Propagator& propagator, const Components& components)
    : formula_(formula),
      tiers_(order.tiers),
      heuristic_(heuristic),
      propagator_(propagator),
      components_(components),
      activities_(formula.variables()),
      bonuses_(formula.variables()) {
    uint32_t deepest = 1;
    for (uint32_t depth : order.depths) deepest = std::max(deepest, depth);
    for (Var var = 0; var < formula.variables(); ++var)
        bonuses_[var] = heuristic.order_weight * (deepest - order.depths[var]) / deepest;
}

bool Branching::shows_any(const Component& component) const {
    return components_.any_variable(component,
                                    [&](Var var) { return formula_.roles[var] == Role::shown; });
}

FAIRDRAW_VECTORISED Var Branching::best_variable(const Component& component) {
    const bool strict = heuristic_.pick == Pick::by_order;
    Var best = none;
    uint64_t best_score = 0;
    components_.any_variable(component, [&](Var var) {
        work_ += strict ? 1 : 3;  // a strict order scores only its first few variables
        if (!may_decide(var)) return false;
        if (strict && best != none && tiers_[var] != tiers_[best]) return true;
        // Sums are cached by their partial totals, which are fewest if the order never varies.
        if (strict && formula_.family(var) != none) {
            if (best == none) best = var;
            return true;
        }
        const bool waits =
            heuristic_.digits == Digits::last && formula_.digit_info[var].significance > 0;
        const uint64_t own_score = waits ? 1 : 1 + score(var);
        if (own_score > best_score) best = var, best_score = own_score;
        return false;
    });
    return best;
}

Var Branching::leading_digit(const Component& component, Var digit) {
    const uint32_t family = formula_.family(digit);
    components_.any_variable(component, [&](Var var) {
        ++work_;
        const DigitInfo info = formula_.digit_info[var];
        if (info.significance > formula_.digit_info[digit].significance && may_decide(var) &&
            (heuristic_.digits != Digits::integer_by_integer || info.family == family))
            digit = var;
        return false;
    });
    return digit;
}

// The domain to decide in place of the variable `rival`. Empty if there is none.
Span Branching::best_domain(const Component& component, Var rival) const {
    const uint32_t family = formula_.family(rival);
    Span best{nullptr, nullptr};
    uint64_t best_size = 0, best_total = 0;
    components_.each_domain(component, [&](Span domain) {
        uint64_t size = 0, total = 0;
        bool has_rival = false;
        for (Lit lit : domain) {
            const Var var = var_of(lit);
            if (!propagator_.is_open(var)) continue;
            if (!may_decide(var)) return;
            has_rival |= var == rival || (family != none && formula_.family(var) == family);
            ++size;
            total += score(var);
        }
        if (heuristic_.pick == Pick::by_order) {
            // A domain that cuts across families would mix up the order.
            const auto in_family = [&](Lit lit) {
                return propagator_.is_open(var_of(lit)) && formula_.family(var_of(lit)) == family;
            };
            total = static_cast<uint64_t>(std::count_if(domain.begin(), domain.end(), in_family));
            if (!has_rival || total * best_size < best_total * size) return;
        } else if (heuristic_.pick == Pick::fewest_values) {
            if (!best.empty() && std::pair(size, best_total) >= std::pair(best_size, total)) return;
        } else if (!best.empty() && total * best_size * best_size <= best_total * size * size) {
            return;
        }
        best = domain, best_size = size, best_total = total;
    });
    const bool rival_wins = heuristic_.pick == Pick::by_conflicts && family == none &&
                            score(rival) * best_size * best_size > 2 * best_total;
    return rival_wins ? Span{nullptr, nullptr} : best;
}

void Branching::choose(const Component& component, bool any_role, std::vector<Lit>& options) {
    any_role_ = any_role;
    Var var = best_variable(component);
    if (formula_.digit_info[var].significance > 0) {
        var = leading_digit(component, var);
    } else if (const Span domain = best_domain(component, var); !domain.empty()) {
        for (size_t at = domain.size(); at-- > 0;)
            if (propagator_.is_open(var_of(domain[at]))) options.push_back(domain[at]);
        return;
    }
    options.insert(options.end(), {negation(positive(var)), positive(var)});
}

void Branching::note_conflict(const std::vector<Var>& involved) {
    constexpr uint32_t bump = 10, half_life = 128;
    for (Var var : involved) activities_[var] += bump;
    if (++conflicts_ % half_life == 0)
        for (uint32_t& activity : activities_) activity /= 2;
}

}  // namespace fairdraw::compile
