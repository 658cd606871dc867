// An envelope is loose where it takes the best of several cases at once. So the literals to branch
// on are those whose consequences remove the most uncertainty, on average over their cases.
#include "envelope/branching.hpp"

#include <cmath>

#include "envelope/knob.hpp"
#include "envelope/powers.hpp"
#include "sat/propagator.hpp"

namespace fairdraw::envelope {
namespace {

constexpr double least_entropy = 0.03;  // in bits, of a variable to branch on

class Brancher {
public:
    Brancher(const Formula& formula, const std::vector<float>& odds, Control& control)
        : odds_(odds), propagator_(formula), entropies_(formula.variables()), degrees_(formula.variables()),
          settled_(odds.size()) {
        for (Lit lit = 0; lit < odds.size(); ++lit)
            entropies_[var_of(lit)] -= odds[lit] * logarithm(odds[lit] + 1e-30);
        formula.each_scope([&](Span scope) {
            for (Lit lit : scope) ++degrees_[var_of(lit)];
        });
        for (Lit lit = 0; lit < odds.size() && propagator_.consistent(); ++lit) {
            control.check();
            if (entropies_[var_of(lit)] < knob("LE", least_entropy) || degrees_[var_of(lit)] < 3) continue;
            settled_[lit] = settled_by(lit);
            candidates_.push_back(lit);
        }
    }

    // The side of it that settles more.
    Lit best_literal() const {
        const auto busiest = std::max_element(degrees_.begin(), degrees_.end()) - degrees_.begin();
        Lit best = positive(static_cast<Var>(busiest));
        double highest = 0;
        for (Lit lit : candidates_) {
            const Lit other = negation(lit);
            if (settled_[lit] < settled_[other]) continue;
            // A geometric mean, so that a case in which nothing follows weighs heavily.
            const double mean = odds_[lit] * logarithm(1 + settled_[lit]) + odds_[other] * logarithm(1 + settled_[other]);
            const double score = power_of_two(mean) * std::sqrt(entropies_[var_of(lit)]) + knob("DW", 1.0) * degrees_[var_of(lit)] * odds_[lit] * odds_[other];
            if (score > highest) highest = score, best = lit;
        }
        return best;
    }

    // Literals that exclude one another, as the members of a choice do.
    std::vector<Lit> rivals(size_t most) {
        std::vector<Lit> found, left = candidates_;
        while (!left.empty() && found.size() < most) {
            const auto is_less_promising = [&](Lit a, Lit b) { return odds_[a] * settled_[a] < odds_[b] * settled_[b]; };
            const Lit next = broadened(*std::max_element(left.begin(), left.end(), is_less_promising), left);
            found.push_back(next);
            assume(next);
            erase_if(left, [&](Lit lit) { return !propagator_.is_false(lit) || settled_[lit] < knob("RS", 0.3) * settled_[found[0]]; });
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
            if (propagator_.is_true(other) && settled_[other] < settled_[best] && settled_[other] > knob("BR", 0.8) * settled_[lit])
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

}  // namespace fairdraw::envelope
