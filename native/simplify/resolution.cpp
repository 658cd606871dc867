// Bounded variable elimination (Eén and Biere, 2005), which is exactly projection.
#include <utility>

#include "simplify/simplify.hpp"

namespace fairdraw::simplify {
namespace {

class Eliminator {
public:
    explicit Eliminator(Formula& formula)
        : formula_(formula), occurrences_(2 * size_t{formula.variables()}) {
        index_new_clauses();
    }

    // Replaces the clauses on `var` by their resolvents, if those are no more and no longer.
    bool try_eliminating(Var var) {
        constexpr size_t most_pairs = 256, longest_resolvent = 12;
        const std::vector<uint32_t>& with = live(positive(var));
        const std::vector<uint32_t>& without = live(negation(positive(var)));
        if (with.size() * without.size() > most_pairs) return false;
        resolvents_.clauses.truncate(0);
        for (uint32_t a : with) {
            for (uint32_t b : without) {
                lits_.clear();
                for (uint32_t clause : {a, b})
                    for (Lit lit : formula_.clauses[clause])
                        if (var_of(lit) != var) lits_.push_back(lit);
                const uint32_t before = resolvents_.clauses.size();
                resolvents_.add_clause(lits_);
                if (resolvents_.clauses.size() > with.size() + without.size() ||
                    (resolvents_.clauses.size() > before && lits_.size() > longest_resolvent))
                    return false;
            }
        }
        for (const std::vector<uint32_t>* side : {&with, &without})
            for (uint32_t clause : *side) removed_[clause] = true;
        for (uint32_t index = 0; index < resolvents_.clauses.size(); ++index)
            formula_.clauses.add(resolvents_.clauses[index]);
        formula_.contradictory |= resolvents_.contradictory;
        index_new_clauses();
        return true;
    }

    size_t cost(Var var) {
        return live(positive(var)).size() * live(negation(positive(var))).size();
    }

    void finish() {
        const Rows clauses = std::exchange(formula_.clauses, {});
        for (uint32_t index = 0; index < clauses.size(); ++index)
            if (!removed_[index]) formula_.clauses.add(clauses[index]);
    }

private:
    void index_new_clauses() {
        for (auto index = static_cast<uint32_t>(removed_.size()); index < formula_.clauses.size();
             ++index)
            for (Lit lit : formula_.clauses[index]) occurrences_[lit].push_back(index);
        removed_.resize(formula_.clauses.size());
    }

    const std::vector<uint32_t>& live(Lit lit) {
        std::vector<uint32_t>& list = occurrences_[lit];
        list.erase(std::remove_if(list.begin(), list.end(),
                                  [&](uint32_t clause) { return removed_[clause]; }),
                   list.end());
        return list;
    }

    Formula& formula_;
    Formula resolvents_;
    std::vector<std::vector<uint32_t>> occurrences_;
    std::vector<bool> removed_;
    std::vector<Lit> lits_;
};

}  // namespace

bool eliminate_hidden_variables(Formula& formula, Control& control) {
    std::vector<bool> kept(formula.variables());
    uint32_t seen = 0;
    formula.each_scope([&](Span scope) {
        if (seen++ < formula.clauses.size()) return;
        for (Lit lit : scope) kept[var_of(lit)] = true;
    });
    std::vector<std::pair<size_t, Var>> candidates;
    for (Var var = 0; var < formula.variables(); ++var)
        if (formula.roles[var] != Role::shown && !kept[var]) candidates.emplace_back(0, var);
    if (candidates.empty()) return false;

    Eliminator eliminator(formula);
    constexpr int most_rounds = 12;
    for (int round = 0; round < most_rounds; ++round) {
        for (auto& [cost, var] : candidates) cost = eliminator.cost(var);
        std::sort(candidates.begin(), candidates.end());
        size_t left = 0;
        for (const auto& candidate : candidates) {
            control.check();
            if (!eliminator.try_eliminating(candidate.second)) candidates[left++] = candidate;
        }
        if (left == candidates.size()) break;
        candidates.resize(left);
    }
    eliminator.finish();
    return true;
}

}  // namespace fairdraw::simplify
