// Bounded variable elimination (Eén and Biere, 2005), which is exactly projection. It also keeps
// the count if the other variables determine the one that goes (Lagniez, Lonca and Marquis, 2016).
#include <array>

#include "simplify/clause_set.hpp"
#include "simplify/definability.hpp"
#include "simplify/simplify.hpp"

namespace fairdraw::simplify {
namespace {

constexpr size_t most_pairs = 4000, longest_resolvent = 12;

class Eliminator {
public:
    Eliminator(Formula& formula, Definitions& definitions, uint64_t proving, Control& control)
        : formula_(formula),
          definitions_(definitions),
          proving_(proving),
          control_(control),
          clauses_(formula.clauses, formula.variables()),
          partners_(formula.labels.size(), none) {}

    size_t cost(Var var) {
        return clauses_.with(positive(var)).size() * clauses_.with(negation(positive(var))).size();
    }

    // Replaces the clauses on `var` by their resolvents, if those are few and short enough.
    bool try_eliminating(Var var) {
        if (!clauses_.take_change(var) || cost(var) > most_pairs) return false;
        const Lit lit = positive(var);
        sides_ = {clauses_.with(lit), clauses_.with(negation(lit))};
        const bool is_shown = formula_.roles[var] == Role::shown;
        if (is_shown && (sides_[0].empty() || sides_[1].empty() || !reads_only_shown()))
            return false;
        gate_sizes_ = {0, 0};
        const bool is_gate = find_gate(lit) || find_gate(negation(lit));
        if (!resolve(var, is_gate)) return false;
        if (is_shown) {
            if (!is_gate && !is_determined(var)) return false;
            // A gate's own clauses are enough to compute it.
            const auto sizes =
                is_gate ? gate_sizes_ : std::array{sides_[0].size(), sides_[1].size()};
            const bool side = sizes[1] < sizes[0];
            Rows rules;
            for (size_t at = 0; at < sizes[side]; ++at) rules.add(clauses_[sides_[side][at]]);
            definitions_.add_clauses(formula_, lit + side, rules);
        }
        for (const std::vector<uint32_t>& side : sides_)
            for (uint32_t clause : side) clauses_.remove(clause);
        for (uint32_t index = 0; index < resolvents_.clauses.size(); ++index)
            if (!clauses_.subsumes(resolvents_.clauses[index]))
                clauses_.add(resolvents_.clauses[index]);
        is_contradictory_ |= resolvents_.contradictory;
        return true;
    }

    uint64_t resolving_work() const { return work_ + clauses_.work(); }
    uint64_t proving_work() const { return flip_test_ ? flip_test_->work() : 0; }

    void finish() {
        formula_.clauses = clauses_.rows();
        formula_.contradictory |= is_contradictory_;
    }

private:
    bool reads_only_shown() const {
        for (const std::vector<uint32_t>& side : sides_)
            for (uint32_t clause : side)
                for (Lit lit : clauses_[clause])
                    if (!definitions_.can_read(formula_, var_of(lit))) return false;
        return true;
    }

    // Looks for clauses that make `output` the AND of other literals, and moves them to the front.
    bool find_gate(Lit output) {
        std::vector<uint32_t>&wide = sides_[output & 1], &narrow = sides_[~output & 1];
        const auto each_input = [&](auto visit) {
            for (uint32_t clause : narrow)
                if (const Span pair = clauses_[clause]; pair.size() == 2)
                    visit(pair[0] ^ pair[1] ^ negation(output), clause);
        };
        each_input([&](Lit input, uint32_t clause) { partners_[negation(input)] = clause; });
        uint32_t* best = nullptr;
        for (uint32_t& clause : wide) {
            const Span lits = clauses_[clause];
            const auto fits = [&](Lit lit) { return lit == output || partners_[lit] != none; };
            if (std::all_of(lits.begin(), lits.end(), fits) &&
                (best == nullptr || lits.size() < clauses_[*best].size()))
                best = &clause;
        }
        if (best != nullptr) {
            std::swap(*best, wide[0]);
            size_t placed = 0;
            for (Lit lit : clauses_[wide[0]])
                if (lit != output)
                    std::swap(narrow[placed++],
                              *std::find(narrow.begin(), narrow.end(), partners_[lit]));
            gate_sizes_[output & 1] = 1;
            gate_sizes_[~output & 1] = placed;
        }
        each_input([&](Lit input, uint32_t) { partners_[negation(input)] = none; });
        return best != nullptr;
    }

    // With a gate, the resolvents of two clauses that are both outside it follow from the rest.
    bool resolve(Var var, bool is_gate) {
        const size_t most = sides_[0].size() + sides_[1].size();
        resolvents_.clauses.truncate(0);
        for (size_t a = 0; a < sides_[0].size(); ++a) {
            for (size_t b = 0; b < sides_[1].size(); ++b) {
                if (is_gate && (a < gate_sizes_[0]) == (b < gate_sizes_[1])) continue;
                lits_.clear();
                for (uint32_t clause : {sides_[0][a], sides_[1][b]})
                    for (Lit lit : clauses_[clause])
                        if (var_of(lit) != var) lits_.push_back(lit);
                work_ += 4 * lits_.size();
                const uint32_t before = resolvents_.clauses.size();
                resolvents_.add_clause(lits_);
                if (resolvents_.clauses.size() == before) continue;
                if (lits_.size() > longest_resolvent) return false;
                if (clauses_.subsumes(lits_))
                    resolvents_.clauses.truncate(before);
                else if (before == most)
                    return false;
            }
        }
        return true;
    }

    bool is_determined(Var var) {
        if (proving_work() >= proving_) return false;
        if (!flip_test_) flip_test_.emplace(formula_, control_);
        Rows own;
        for (const std::vector<uint32_t>& side : sides_)
            for (uint32_t clause : side) own.add(clauses_[clause]);
        return flip_test_->is_determined(var, own);
    }

    Formula& formula_;  // its clauses stay as they were until finish()
    Definitions& definitions_;
    const uint64_t proving_;  // the budget of the flip tests
    Control& control_;
    ClauseSet clauses_;
    std::optional<FlipTest> flip_test_;
    bool is_contradictory_ = false;
    uint64_t work_ = 0;

    // Of the variable in hand, by sign: its clauses, and how many at the front make its gate.
    std::array<std::vector<uint32_t>, 2> sides_;
    std::array<size_t, 2> gate_sizes_{};
    std::vector<uint32_t> partners_;  // by literal
    Formula resolvents_;
    std::vector<Lit> lits_;
};

}  // namespace

uint64_t eliminate_variables(Formula& formula, Definitions& definitions, uint64_t budget,
                             uint64_t proving, Control& control) {
    std::vector<bool> kept(formula.variables());
    uint32_t seen = 0;
    formula.each_scope([&](Span scope) {
        if (seen++ < formula.clauses.size()) return;
        for (Lit lit : scope) kept[var_of(lit)] = true;
    });
    std::vector<std::pair<size_t, Var>> candidates;
    for (Var var = 0; var < formula.variables(); ++var)
        if (!kept[var] &&
            (formula.roles[var] != Role::shown || definitions.can_remove(formula, var)))
            candidates.emplace_back(0, var);
    if (candidates.empty()) return 0;

    Eliminator eliminator(formula, definitions, proving, control);
    std::vector<Lit> image(formula.variables());
    constexpr int most_rounds = 12;
    for (int round = 0; round < most_rounds; ++round) {
        for (auto& [cost, var] : candidates) cost = eliminator.cost(var);
        std::sort(candidates.begin(), candidates.end());
        size_t left = 0;
        for (const auto& candidate : candidates) {
            control.check();
            if (eliminator.resolving_work() < budget &&
                eliminator.try_eliminating(candidate.second))
                image[candidate.second] = never;
            else
                candidates[left++] = candidate;
        }
        if (left == candidates.size()) break;
        candidates.resize(left);
    }
    eliminator.finish();
    Var variables = 0;
    for (Lit& lit : image)
        if (lit != never) lit = positive(variables++);
    formula = substitute(std::move(formula), image, variables);
    return eliminator.resolving_work() + eliminator.proving_work();
}

}  // namespace fairdraw::simplify
