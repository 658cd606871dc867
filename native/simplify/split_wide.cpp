#include <map>
#include <utility>

#include "order/order.hpp"
#include "simplify/simplify.hpp"

namespace fairdraw::simplify {
namespace {

class Splitter {
public:
    Splitter(Formula& formula, Widths widths, std::vector<uint32_t> places)
        : formula_(formula), widths_(widths), places_(std::move(places)) {}

    // Fewer literals with the same OR. With `exclusive`, at most one behind each may hold.
    std::vector<Lit> narrowed(Span scope, bool exclusive) {
        std::vector<Lit> lits = scope.copy();
        if (lits.size() <= widths_.widest) return lits;
        // Literals that are close in the order share a helper, so the helpers cut cleanly.
        std::sort(lits.begin(), lits.end(),
                  [&](Lit a, Lit b) { return places_[var_of(a)] < places_[var_of(b)]; });
        for (const size_t fan_out = widths_.fan_out; lits.size() > fan_out;) {
            const size_t chunks = (lits.size() + fan_out - 1) / fan_out;
            std::vector<Lit> helpers;
            for (size_t chunk = 0; chunk < chunks; ++chunk)
                helpers.push_back(any_of({lits.data() + chunk * lits.size() / chunks,
                                          lits.data() + (chunk + 1) * lits.size() / chunks},
                                         exclusive));
            lits = std::move(helpers);
        }
        return lits;
    }

private:
    Lit any_of(Span chunk, bool exclusive) {
        const auto [known, is_new] = helpers_.try_emplace(chunk.copy());
        if (is_new) known->second = formula_.add_helper(chunk);
        const Lit helper = known->second;
        std::vector<Lit> lits = chunk.copy();
        lits.push_back(negation(helper));
        if (is_new) formula_.add_clause(lits);
        if (exclusive) {
            formula_.add_group(lits);
        } else if (is_new) {
            for (Lit lit : chunk) formula_.add_clause(lits = {negation(lit), helper});
        }
        return helper;
    }

    Formula& formula_;
    Widths widths_;
    std::vector<uint32_t> places_;
    std::map<std::vector<Lit>, Lit> helpers_;  // shared, so that exactly-one gets a single tree
};

}  // namespace

void split_wide_constraints(Formula& formula, Widths widths, Control& control) {
    bool any_wide = false;
    for (const Rows* rows : {&formula.clauses, &formula.groups})
        for (uint32_t index = 0; index < rows->size(); ++index)
            any_wide |= (*rows)[index].size() > widths.widest;
    if (!any_wide) return;
    Splitter splitter(formula, widths, order::find_order(formula, {8, {}}, control).places);
    const Rows groups = std::exchange(formula.groups, {});
    const Rows clauses = std::exchange(formula.clauses, {});
    for (uint32_t index = 0; index < groups.size(); ++index) {
        std::vector<Lit> lits = splitter.narrowed(groups[index], true);
        formula.add_group(lits);
    }
    for (uint32_t index = 0; index < clauses.size(); ++index) {
        std::vector<Lit> lits = splitter.narrowed(clauses[index], false);
        formula.add_clause(lits);
    }
}

void spell_out_small_groups(Formula& formula) {
    constexpr size_t largest = 16;
    const Rows groups = std::exchange(formula.groups, {});
    std::vector<Lit> pair;
    for (uint32_t index = 0; index < groups.size(); ++index) {
        const Span group = groups[index];
        if (group.size() > largest) {
            formula.groups.add(group);
            continue;
        }
        for (const Lit* first = group.begin(); first != group.end(); ++first)
            for (Lit second : Span(first + 1, group.end()))
                formula.add_clause(pair = {negation(*first), negation(second)});
    }
}

}  // namespace fairdraw::simplify
