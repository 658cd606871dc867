// Gaussian elimination on the parity constraints that the clauses spell out.
#include <iterator>
#include <map>
#include <unordered_map>
#include <utility>

#include "simplify/simplify.hpp"
#include "util/bits.hpp"
#include "util/disjoint_sets.hpp"

namespace fairdraw::simplify {
namespace {

struct Parity {
    std::vector<Var> variables;  // ascending
    bool is_odd;                 // the number of them that are true

    // An odd number of these hold. It must have a variable.
    std::vector<Lit> literals() const {
        std::vector<Lit> lits;
        for (Var var : variables) lits.push_back(positive(var));
        lits[0] ^= !is_odd;
        return lits;
    }
};

struct Spelled {
    Parity parity;
    std::vector<uint32_t> clauses;
};

// A parity on n variables is the 2^(n-1) clauses that each rule out one assignment of the other.
std::vector<Spelled> find_parities(const Rows& clauses) {
    constexpr size_t longest = 10;
    std::map<std::pair<std::vector<Var>, bool>, std::map<uint32_t, uint32_t>> by_scope;
    for (uint32_t index = 0; index < clauses.size(); ++index) {
        const Span clause = clauses[index];
        if (clause.size() < 3 || clause.size() > longest) continue;
        std::vector<Var> variables;
        uint32_t signs = 0;
        for (Lit lit : clause) {
            variables.push_back(var_of(lit));
            signs = 2 * signs + (lit & 1);
        }
        by_scope[{std::move(variables), ones(signs) % 2 == 0}][signs] = index;
    }
    std::vector<Spelled> found;
    for (const auto& [key, by_signs] : by_scope) {
        if (2 * by_signs.size() != size_t{1} << key.first.size()) continue;
        found.push_back({{key.first, key.second}, {}});
        for (const auto& entry : by_signs) found.back().clauses.push_back(entry.second);
    }
    return found;
}

// Sparse rows. A long parity comes as many short ones, too many for a matrix.
class System {
public:
    System(std::vector<Parity> rows, Control& control) : rows_(std::move(rows)), control_(control) {
        for (uint32_t row = 0; row < rows_.size(); ++row)
            for (Var var : rows_[row].variables) occurrences_[var].push_back(row);
    }

    // Takes out each variable that may_go(variable) and that may_define(row) allows in its shortest
    // row, rarest first. Returns those rows: each then has a pivot that no later row has.
    template <class MayGo, class MayDefine>
    std::vector<std::pair<Var, Parity>> eliminate(MayGo may_go, MayDefine may_define,
                                                  uint64_t& budget) {
        std::vector<std::pair<size_t, Var>> pivots;
        for (const auto& [var, rows] : occurrences_)
            if (may_go(var)) pivots.emplace_back(rows.size(), var);
        std::sort(pivots.begin(), pivots.end());
        std::vector<std::pair<Var, Parity>> taken;
        for (const auto& pivot : pivots) {
            control_.check();
            const std::vector<uint32_t> rows = rows_with(pivot.second);
            if (rows.empty() || budget == 0) continue;
            const uint32_t shortest =
                *std::min_element(rows.begin(), rows.end(), [&](auto a, auto b) {
                    return rows_[a].variables.size() < rows_[b].variables.size();
                });
            if (!may_define(rows_[shortest])) continue;
            taken.emplace_back(pivot.second, std::exchange(rows_[shortest], {}));
            for (uint32_t row : rows)
                if (row != shortest) spend(budget, add_to(row, taken.back().second));
        }
        return taken;
    }

    const std::vector<Parity>& rows() const { return rows_; }

private:
    std::vector<uint32_t> rows_with(Var var) {
        std::vector<uint32_t>& rows = occurrences_[var];
        std::sort(rows.begin(), rows.end());
        const auto lacks = [&](uint32_t row) {
            return !std::binary_search(rows_[row].variables.begin(), rows_[row].variables.end(),
                                       var);
        };
        rows.erase(std::remove_if(rows.begin(), std::unique(rows.begin(), rows.end()), lacks),
                   rows.end());
        return rows;
    }

    size_t add_to(uint32_t row, const Parity& added) {
        const std::vector<Var> before = std::exchange(rows_[row].variables, {});
        std::vector<Var>& sum = rows_[row].variables;
        auto own = before.begin();
        for (Var var : added.variables) {
            while (own != before.end() && *own < var) sum.push_back(*own++);
            if (own != before.end() && *own == var) {
                ++own;
                continue;
            }
            sum.push_back(var);
            // A row is listed again each time that it regains the variable, up to a limit.
            std::vector<uint32_t>& listed = occurrences_[var];
            if (listed.size() > 2 * rows_.size()) {
                std::sort(listed.begin(), listed.end());
                listed.erase(std::unique(listed.begin(), listed.end()), listed.end());
            }
            listed.push_back(row);
        }
        sum.insert(sum.end(), own, before.end());
        rows_[row].is_odd ^= added.is_odd;
        return before.size() + added.variables.size();
    }

    std::vector<Parity> rows_;  // one that was taken out is empty and even
    Control& control_;
    std::unordered_map<Var, std::vector<uint32_t>> occurrences_;  // may list rows that lost it
};

constexpr size_t longest_without_helper = 4;

bool needs_helper(const Parity& parity) { return parity.variables.size() > longest_without_helper; }

// As clauses, with a helper for every two literals beyond four.
void add_parity(Formula& formula, const Parity& parity) {
    if (parity.variables.empty()) {
        formula.contradictory |= parity.is_odd;
        return;
    }
    const auto add_short = [&](Span lits) {
        std::vector<Lit> clause;
        for (uint32_t signs = 0; signs < 1u << lits.size(); ++signs) {
            if (ones(signs) % 2 != 0) continue;
            clause.clear();
            for (size_t at = 0; at < lits.size(); ++at)
                clause.push_back(lits[at] ^ (signs >> at & 1));
            formula.add_clause(clause);
        }
    };
    std::vector<Lit> lits = parity.literals();
    size_t first = 0;
    for (; lits.size() - first > longest_without_helper; first += 3) {
        lits.push_back(formula.add_helper({lits.data() + first, lits.data() + first + 3}));
        add_short(
            std::vector{lits[first], lits[first + 1], lits[first + 2], negation(lits.back())});
    }
    add_short({lits.data() + first, lits.data() + lits.size()});
}

// Roughly how many parities of three variables they come to.
size_t size_of(const std::vector<Parity>& rows) {
    size_t size = 0;
    for (const Parity& row : rows) size += std::max<size_t>(row.variables.size(), 2) - 2;
    return size;
}

// A variable that only parities constrain can always be set to meet one of them. So that one goes
// with the variable, once it has been added to the others. False if the rest would be larger,
// or would need a helper where none is allowed.
bool solve_block(Formula& formula, const std::vector<Parity>& block,
                 const std::vector<bool>& is_linear, Definitions& definitions, uint64_t& budget,
                 Control& control) {
    System system(block, control);
    const auto is_hidden = [&](Var var) { return formula.roles[var] != Role::shown; };
    system.eliminate([&](Var var) { return is_linear[var] && is_hidden(var); },
                     [](const Parity&) { return true; }, budget);
    const auto defined = system.eliminate(
        [&](Var var) { return is_linear[var] && definitions.can_remove(formula, var); },
        [&](const Parity& row) {
            return std::all_of(row.variables.begin(), row.variables.end(),
                               [&](Var var) { return definitions.can_read(formula, var); });
        },
        budget);
    const std::vector<Parity>& rest = system.rows();
    if (size_of(rest) >= size_of(block)) return false;
    if (!definitions.allows_helpers && std::any_of(rest.begin(), rest.end(), needs_helper))
        return false;
    for (const auto& [pivot, row] : defined) {
        std::vector<Lit> lits = row.literals();
        for (Lit& lit : lits)
            if (var_of(lit) == pivot) std::swap(lit, lits[0]);
        definitions.add_parity(formula, lits);
    }
    for (const Parity& row : rest) add_parity(formula, row);
    return true;
}

// Adds the units, equivalences and contradictions that the reduced row echelon form shows.
void add_consequences(Formula& formula, std::vector<Parity> rows, uint64_t& budget,
                      Control& control) {
    System system(std::move(rows), control);
    const auto any = [](const auto&) { return true; };
    const auto taken = system.eliminate(any, any, budget);
    for (const Parity& row : system.rows())
        if (row.variables.empty()) add_parity(formula, row);
    std::unordered_map<Var, Parity> solved;  // by pivot: its row, over variables that are no pivot
    for (auto each = taken.rbegin(); each != taken.rend() && budget > 0; ++each) {
        control.check();
        Parity row = each->second;
        for (Var var : each->second.variables) {
            const auto known = solved.find(var);
            if (known == solved.end()) continue;
            const std::vector<Var> before = std::exchange(row.variables, {}),
                                   &added = known->second.variables;
            std::set_symmetric_difference(before.begin(), before.end(), added.begin(), added.end(),
                                          std::back_inserter(row.variables));
            row.is_odd ^= known->second.is_odd;
            spend(budget, before.size() + added.size());
        }
        if (row.variables.size() <= 2) add_parity(formula, row);
        solved.emplace(each->first, std::move(row));
    }
}

}  // namespace

uint64_t solve_parities(Formula& formula, Definitions& definitions, uint64_t budget,
                        Control& control) {
    const uint64_t allowed = budget;
    const std::vector<Spelled> found = find_parities(formula.clauses);
    if (found.empty()) return 0;
    std::vector<bool> is_spelling(formula.clauses.size()), is_linear(formula.variables(), true);
    for (const Spelled& each : found)
        for (uint32_t clause : each.clauses) is_spelling[clause] = true;
    uint32_t index = 0;
    formula.each_scope([&](Span scope) {
        if (index >= is_spelling.size() || !is_spelling[index])
            for (Lit lit : scope) is_linear[var_of(lit)] = false;
        ++index;
    });

    // A block is the parities that linear variables tie together.
    const auto count = static_cast<uint32_t>(found.size());
    DisjointSets sets(size_t{count} + formula.variables());
    for (uint32_t row = 0; row < count; ++row)
        for (Var var : found[row].parity.variables)
            if (is_linear[var]) sets.join(sets.find(row), count + var);
    const Rows blocks = Rows::grouped(size_t{count} + formula.variables(), [&](auto add) {
        for (uint32_t row = 0; row < count; ++row) add(sets.find(row), row);
    });
    const Rows clauses = std::exchange(formula.clauses, {});
    std::vector<bool> is_replaced(clauses.size());
    for (uint32_t block = count; block < blocks.size(); ++block) {
        std::vector<Parity> rows;
        for (uint32_t row : blocks[block]) rows.push_back(found[row].parity);
        if (rows.empty() || !solve_block(formula, rows, is_linear, definitions, budget, control))
            continue;
        for (uint32_t row : blocks[block])
            for (uint32_t clause : found[row].clauses) is_replaced[clause] = true;
    }
    for (uint32_t clause = 0; clause < clauses.size(); ++clause)
        if (!is_replaced[clause]) formula.clauses.add(clauses[clause]);

    const uint64_t spent = allowed - budget;
    std::vector<Parity> left;
    for (Spelled& each : find_parities(formula.clauses)) left.push_back(std::move(each.parity));
    budget = std::min(budget, allowed / 50);  // this part seldom pays
    const uint64_t rest = budget;
    add_consequences(formula, std::move(left), budget, control);
    return spent + rest - budget;
}

}  // namespace fairdraw::simplify
