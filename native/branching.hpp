// Which variable the search decides next.
#pragma once

#include "components.hpp"
#include "order.hpp"

namespace fairdraw {

struct Strategy {
    OrderMethod order;
    // How far the order outranks conflicts and occurrences. 0 follows the order strictly.
    uint64_t order_weight;
};

class Branching {
public:
    Branching(const Formula& formula, const Order& order, Strategy strategy)
        : roles_(formula.roles),
          tiers_(order.tiers),
          strict_(strategy.order_weight == 0),
          activities_(formula.variables()),
          bonuses_(formula.variables()) {
        uint32_t deepest = 1;
        for (uint32_t depth : order.depths) deepest = std::max(deepest, depth);
        for (Var var = 0; var < formula.variables(); ++var)
            bonuses_[var] = strategy.order_weight * (deepest - order.depths[var]) / deepest;
    }

    bool shows_any(Span variables) const {
        return std::any_of(variables.begin(), variables.end(),
                           [&](Var var) { return roles_[var] == Role::shown; });
    }

    // Existential variables wait until nothing shown is left, or solutions would repeat.
    Var choose(Span variables, const Components& components, bool any_role) const {
        Var best = none;
        uint64_t best_score = 0;
        for (size_t index = variables.size(); index-- > 0;) {
            const Var var = variables[index];
            if (!any_role && roles_[var] == Role::existential) continue;
            if (strict_ && best != none && tiers_[var] != tiers_[best]) break;
            const uint64_t score =
                1 + components.occurrences(var) + activities_[var] + bonuses_[var];
            if (score > best_score) best = var, best_score = score;
        }
        return best;
    }

    // Integer scores, so that every machine makes the same choices.
    void note_conflict(const std::vector<Var>& involved) {
        constexpr uint32_t bump = 10, half_life = 128;
        for (Var var : involved) activities_[var] += bump;
        if (++conflicts_ % half_life == 0)
            for (uint32_t& activity : activities_) activity /= 2;
    }

private:
    const std::vector<Role>& roles_;
    const std::vector<uint32_t>& tiers_;
    bool strict_;
    std::vector<uint32_t> activities_;
    std::vector<uint64_t> bonuses_;
    uint64_t conflicts_ = 0;
};

}  // namespace fairdraw
