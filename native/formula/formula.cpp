#include "formula/formula.hpp"

#include <algorithm>

#include "util/disjoint_sets.hpp"

namespace fairdraw::formula {
namespace {

bool repeats_variable(const std::vector<Lit>& sorted) {
    const auto same_variable = [](Lit a, Lit b) { return var_of(a) == var_of(b); };
    return std::adjacent_find(sorted.begin(), sorted.end(), same_variable) != sorted.end();
}

// Adds the units that the repeats in a sorted group force, and leaves the rest of the group.
// Clauses and groups must stay clauses and groups, since some callers read nothing else.
void settle_repeats(Formula& formula, std::vector<Lit>& group) {
    std::vector<Lit> once;
    for (auto first = group.begin(); first != group.end();) {
        const auto last = std::upper_bound(first, group.end(), *first);
        if (last - first == 1)
            once.push_back(*first);
        else
            formula.add_unit(negation(*first));
        first = last;
    }
    group = std::move(once);
    const auto are_opposite = [](Lit a, Lit b) { return a == negation(b); };
    const auto pair = std::adjacent_find(group.begin(), group.end(), are_opposite);
    if (pair == group.end()) return;
    for (Lit lit : group)  // one of the pair holds
        if (var_of(lit) != var_of(*pair)) formula.add_unit(negation(lit));
    group.clear();
}

}  // namespace

size_t Formula::size() const {
    size_t total = 0;
    each_scope([&](Span scope) { total += scope.size(); });
    return total;
}

Lit Formula::add_helper(Span inputs) {
    Role role = Role::defined;
    for (Lit lit : inputs) role = std::min(role, roles[var_of(lit)]);
    return positive(add_variable(role));
}

Var Formula::add_variable(Role role) {
    roles.push_back(role);
    digit_info.emplace_back();
    labels.resize(2 * roles.size());
    return variables() - 1;
}

void Formula::add_unit(Lit lit) { clauses.add({&lit, &lit + 1}); }

void Formula::add_clause(std::vector<Lit>& lits) {
    if (lits.size() == 2 && var_of(lits[0]) != var_of(lits[1])) {  // as most clauses are
        clauses.items.push_back(std::min(lits[0], lits[1]));
        clauses.items.push_back(std::max(lits[0], lits[1]));
        return clauses.close_row();
    }
    std::sort(lits.begin(), lits.end());
    lits.erase(std::unique(lits.begin(), lits.end()), lits.end());
    if (repeats_variable(lits)) return;
    if (lits.empty())
        contradictory = true;
    else
        clauses.add(lits);
}

void Formula::add_group(std::vector<Lit>& lits) {
    std::sort(lits.begin(), lits.end());
    if (repeats_variable(lits)) settle_repeats(*this, lits);
    if (lits.size() < 2) return;
    if (lits.size() == 2) {
        for (Lit& lit : lits) lit = negation(lit);
        add_clause(lits);
    } else {
        groups.add(lits);
    }
}

void Formula::add_domain(std::vector<Lit>& lits) {
    std::sort(lits.begin(), lits.end());
    if (lits.size() > 2 && lits.size() <= largest_domain && !repeats_variable(lits))
        return domains.add(lits);
    std::vector<Lit> copy = lits;
    add_clause(copy);
    add_group(lits);
}

void Formula::add_linear(Linear linear) {
    std::sort(linear.terms.begin(), linear.terms.end(),
              [](const Term& a, const Term& b) { return a.lit < b.lit; });
    std::vector<Term> terms;
    Weight degree = linear.degree;
    for (const Term& term : linear.terms) {
        if (terms.empty() || var_of(terms.back().lit) != var_of(term.lit)) {
            terms.push_back(term);
        } else if (terms.back().lit == term.lit) {
            terms.back().weight += term.weight;
        } else {  // one of two opposite literals always holds
            Term& last = terms.back();
            degree -= std::min(last.weight, term.weight);
            last = {std::max(last.weight - term.weight, term.weight - last.weight),
                    last.weight > term.weight ? last.lit : term.lit};
        }
        if (terms.back().weight == 0) terms.pop_back();
    }
    if (degree <= 0) return;

    Weight slack = -degree;
    std::vector<Lit> lits;
    for (Term& term : terms) {
        term.weight = std::min(term.weight, degree);
        slack += term.weight;
        lits.push_back(term.lit);
    }
    std::stable_sort(terms.begin(), terms.end(),
                     [](const Term& a, const Term& b) { return a.weight > b.weight; });
    if (slack < 0) {
        contradictory = true;
    } else if (terms.back().weight == degree) {
        add_clause(lits);
    } else if (slack == 1 && terms.front().weight == 1) {
        for (Lit& lit : lits) lit = negation(lit);
        add_group(lits);
    } else {
        for (const Term& term : terms)
            if (term.weight > slack) add_unit(term.lit);
        linears.push_back({std::move(terms), degree});
    }
}

namespace {

// Moves the variables and constraints of `source`, renamed by `image`, into target(variable).
template <class Target>
void transfer(Formula& source, const std::vector<Lit>& image, Target target) {
    const auto renamed = [&](Lit lit) { return image[var_of(lit)] ^ (lit & 1); };
    for (Lit lit = 0; lit < 2 * source.variables(); ++lit) {
        const Lit to = renamed(lit);
        if (to == never) continue;
        Formula& result = target(var_of(lit));
        std::vector<uint32_t>& from = source.labels[lit];
        std::vector<uint32_t>& labels = to == always ? result.fixed_labels : result.labels[to];
        if (labels.empty())
            labels = std::move(from);
        else
            labels.insert(labels.end(), from.begin(), from.end());
        if (to == always) continue;
        result.roles[var_of(to)] = std::max(result.roles[var_of(to)], source.roles[var_of(lit)]);
        DigitInfo &digit_info = result.digit_info[var_of(to)],
                  joining = source.digit_info[var_of(lit)];
        if (digit_info.family == none || joining.significance > digit_info.significance)
            digit_info = joining;
    }

    std::vector<Lit> lits;
    const auto rename_and_count_true = [&](Span scope) {
        lits.clear();
        size_t holding = 0;
        for (Lit lit : scope) {
            const Lit to = renamed(lit);
            holding += to == always;
            if (to < always) lits.push_back(to);
        }
        return holding;
    };
    for (uint32_t index = 0; index < source.clauses.size(); ++index) {
        const Span clause = source.clauses[index];
        if (rename_and_count_true(clause) == 0) target(var_of(clause[0])).add_clause(lits);
    }
    const auto transfer_exclusive = [&](const Rows& rows, auto add) {
        for (uint32_t index = 0; index < rows.size(); ++index) {
            Formula& result = target(var_of(rows[index][0]));
            const size_t holding = rename_and_count_true(rows[index]);
            result.contradictory |= holding > 1;
            if (holding == 0)
                (result.*add)(lits);
            else
                for (Lit lit : lits) result.add_unit(negation(lit));
        }
    };
    transfer_exclusive(source.groups, &Formula::add_group);
    transfer_exclusive(source.domains, &Formula::add_domain);
    for (Table& table : source.tables) {
        Var member = none;
        for (std::vector<Lit>& column : table.columns)
            for (Lit& lit : column)
                if (lit != never) member = var_of(lit), lit = renamed(lit);
        target(member).tables.push_back(std::move(table));
    }
    for (const Linear& linear : source.linears) {
        Linear rest{{}, linear.degree};
        for (const Term& term : linear.terms) {
            const Lit to = renamed(term.lit);
            if (to == always) rest.degree -= term.weight;
            if (to < always) rest.terms.push_back({term.weight, to});
        }
        target(var_of(linear.terms[0].lit)).add_linear(std::move(rest));
    }
}

Formula without_constraints(Formula& source, Var variables) {
    Formula result;
    result.roles.assign(variables, Role::existential);
    result.digit_info.resize(variables);
    result.labels.resize(2 * size_t{variables});
    result.fixed_labels = std::move(source.fixed_labels);
    result.contradictory = source.contradictory;
    return result;
}

}  // namespace

Formula substitute(Formula formula, const std::vector<Lit>& image, Var variables) {
    Formula result = without_constraints(formula, variables);
    result.clauses.reserve_like(formula.clauses);
    transfer(formula, image, [&](Var) -> Formula& { return result; });
    return result;
}

std::vector<Formula> independent_parts(Formula formula) {
    const Var variables = formula.variables();
    DisjointSets sets(variables);
    std::vector<bool> constrained(variables);
    formula.each_scope([&](Span scope) {
        Var root = sets.find(var_of(scope[0]));
        for (Lit lit : scope) {
            root = sets.join(root, var_of(lit));
            constrained[var_of(lit)] = true;
        }
    });

    std::vector<Formula> parts;
    parts.push_back(without_constraints(formula, 0));
    std::vector<size_t> part_of_root(variables, 0);
    std::vector<Lit> image(variables);
    for (Var var = 0; var < variables; ++var) {
        size_t& part = part_of_root[sets.find(var)];
        if (constrained[var] && part == 0) {
            part = parts.size();
            parts.emplace_back();
        }
        image[var] = positive(parts[part].add_variable(Role::existential));
    }
    transfer(formula, image,
             [&](Var var) -> Formula& { return parts[part_of_root[sets.find(var)]]; });
    return parts;
}

}  // namespace fairdraw::formula
