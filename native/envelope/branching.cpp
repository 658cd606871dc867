// An envelope is loose where it takes the best of several cases at once. So the literals to branch
// on are those whose consequences remove the most uncertainty, on average over their cases.
#include "envelope/branching.hpp"

#include <cmath>

#include "envelope/powers.hpp"
#include "sat/propagator.hpp"

namespace fairdraw::envelope {
namespace {

constexpr double least_entropy = 0.03;  // in bits, of a variable to branch on
constexpr uint32_t least_degree = 3;
// Shares of what a literal settles: the least for a rival of it, and for one that stands in for it.
constexpr double rival_share = 0.3, broader_share = 0.8;

std::vector<uint32_t> degrees_of(const Formula& formula) {
    std::vector<uint32_t> degrees(formula.variables());
    formula.each_scope([&](Span scope) {
        for (Lit lit : scope) ++degrees[var_of(lit)];
    });
    return degrees;
}

class Brancher {
public:
    Brancher(const Formula& formula, const std::vector<float>& odds, Control& control)
        : odds_(odds),
          propagator_(formula),
          entropies_(formula.variables()),
          degrees_(degrees_of(formula)),
          settled_(odds.size()) {
        for (Lit lit = 0; lit < odds.size(); ++lit)
            entropies_[var_of(lit)] -= odds[lit] * logarithm(odds[lit] + 1e-30);
        for (Lit lit = 0; lit < odds.size() && propagator_.consistent(); ++lit) {
            control.check();
            if (entropies_[var_of(lit)] < least_entropy || degrees_[var_of(lit)] < least_degree)
                continue;
            settled_[lit] = settled_by(lit);
            candidates_.push_back(lit);
        }
    }

    // Of the best variable, the literal that settles more. Failing all else, the busiest variable.
    Lit best_literal() const {
        const auto busiest = std::max_element(degrees_.begin(), degrees_.end()) - degrees_.begin();
        Lit best = positive(static_cast<Var>(busiest));
        double highest = 0;
        for (Lit lit : candidates_) {
            const Lit other = negation(lit);
            if (settled_[lit] < settled_[other]) continue;
            // A geometric mean, so that a case in which nothing follows weighs heavily.
            const double mean = odds_[lit] * logarithm(1 + settled_[lit]) +
                                odds_[other] * logarithm(1 + settled_[other]);
            const double balance = odds_[lit] * odds_[other];
            const double score = power_of_two(mean) * std::sqrt(entropies_[var_of(lit)]) +
                                 degrees_[var_of(lit)] * balance;
            if (score > highest) highest = score, best = lit;
        }
        return best;
    }

    // Literals that exclude one another, as the members of a choice do.
    std::vector<Lit> rivals(size_t most) {
        std::vector<Lit> found, left = candidates_;
        while (!left.empty() && found.size() < most) {
            const auto is_less_promising = [&](Lit a, Lit b) {
                return odds_[a] * settled_[a] < odds_[b] * settled_[b];
            };
            const Lit next =
                broadened(*std::max_element(left.begin(), left.end(), is_less_promising), left);
            found.push_back(next);
            assume(next);
            erase_if(left, [&](Lit lit) {
                return !propagator_.is_false(lit) ||
                       settled_[lit] < rival_share * settled_[found[0]];
            });
            propagator_.backtrack(0);
        }
        return found;
    }

    uint64_t work() const { return propagator_.work(); }

private:
    void assume(Lit lit) {
        propagator_.open_level();
        propagator_.assume(lit);
    }

    // The entropy of the variables that the literal forces.
    double settled_by(Lit lit) {
        assume(lit);
        double sum = 0;
        for (Lit each : propagator_.assigned_after(0)) sum += entropies_[var_of(each)];
        propagator_.backtrack(0);
        return sum;
    }

    // The weakest of the literal's consequences that still settles most of what it does: from a
    // board to its family of chips.
    Lit broadened(Lit lit, Span among) {
        assume(lit);
        Lit best = lit;
        for (Lit other : among)
            if (propagator_.is_true(other) && settled_[other] < settled_[best] &&
                settled_[other] > broader_share * settled_[lit])
                best = other;
        propagator_.backtrack(0);
        return best;
    }

    const std::vector<float>& odds_;
    Propagator propagator_;
    std::vector<double> entropies_;
    std::vector<uint32_t> degrees_;
    std::vector<double> settled_;  // by candidate
    std::vector<Lit> candidates_;
};

}  // namespace

std::vector<Lit> best_branching(const Formula& formula, const std::vector<float>& odds, size_t most,
                                uint64_t& work, Control& control) {
    require(formula.variables() > 0, "there is nothing to branch on");
    Brancher brancher(formula, odds, control);
    std::vector<Lit> lits = most > 1 ? brancher.rivals(most) : std::vector<Lit>();
    if (lits.size() < 2) lits = {brancher.best_literal()};
    work += brancher.work();
    return lits;
}

std::vector<Lit> likely_hub_values(const Formula& formula, const std::vector<float>& odds) {
    // A variable has to be nearly certain to be fixed, unless it is very busy.
    constexpr float busy = 20, very_busy = 100, nearly_certain = 0.9f;
    const std::vector<uint32_t> degrees = degrees_of(formula);
    const auto strength = [&](Lit lit) {
        return odds[lit] * static_cast<float>(degrees[var_of(lit)]);
    };
    std::vector<Lit> lits = numbers_below(odds.size()), cube;
    erase_if(lits, [&](Lit lit) {
        return odds[lit] <= 0.5f || strength(lit) < (odds[lit] < nearly_certain ? very_busy : busy);
    });
    std::stable_sort(lits.begin(), lits.end(),
                     [&](Lit a, Lit b) { return strength(a) > strength(b); });
    Propagator propagator(formula);
    for (Lit lit : lits) {
        if (!propagator.consistent() || !propagator.is_open(var_of(lit))) continue;
        propagator.open_level();
        if (propagator.assume(lit))
            cube.push_back(lit);
        else
            propagator.backtrack(propagator.level() - 1);
    }
    return cube;
}

}  // namespace fairdraw::envelope
