// Which decision the search makes next: the two sides of a Boolean, or the values of a domain.
#pragma once

#include "compile/components.hpp"
#include "order/order.hpp"

namespace fairdraw::compile {

struct Heuristic {
    enum class Pick {
        by_order,       // strictly
        by_conflicts,   // conflicts and occurrences may overrule the order
        fewest_values,  // for tight puzzles, where learned clauses cost more than they save
    };
    // Sums of wide integers stay small digit by digit, and long chains of them integer by integer.
    enum class Digits { interleaved, last, integer_by_integer };

    OrderMethod order;
    Pick pick;
    uint64_t order_weight = 0;  // against conflicts and occurrences
    Digits digits = Digits::interleaved;
};

class Branching {
public:
    Branching(const Formula& formula, const Order& order, Heuristic heuristic,
              const Propagator& propagator, const Components& components);

    bool shows_any(const Component& component) const;
    // Appends literals of which exactly one holds, the one to try first at the end.
    // Existential variables wait until nothing shown is left, or solutions would repeat.
    void choose(const Component& component, bool any_role, std::vector<Lit>& options);
    void note_conflict(const std::vector<Var>& involved);
    uint64_t work() const { return work_; }

private:
    bool may_decide(Var var) const { return any_role_ || formula_.roles[var] != Role::existential; }
    // Integer scores, so that every machine makes the same choices.
    uint64_t score(Var var) const {
        return 1 + components_.occurrences(var) + activities_[var] + bonuses_[var];
    }
    Var best_variable(const Component& component);
    Var leading_digit(const Component& component, Var digit);
    Span best_domain(const Component& component, Var rival) const;

    const Formula& formula_;
    const std::vector<uint32_t>& tiers_;
    const Heuristic heuristic_;
    const Propagator& propagator_;
    const Components& components_;
    std::vector<uint32_t> activities_;
    std::vector<uint64_t> bonuses_;
    uint64_t conflicts_ = 0, work_ = 0;
    bool any_role_ = false;
};

}  // namespace fairdraw::compile
