#include <utility>

#include "sat/propagator.hpp"
#include "simplify/simplify.hpp"

namespace fairdraw::simplify {
namespace {

// Names each vertex's strongly connected component by its least member (Tarjan, 1972).
std::vector<uint32_t> strong_components(const Rows& successors) {
    const uint32_t count = successors.size();
    std::vector<uint32_t> leaders(count, none), numbers(count, none), lowest(count), unplaced;
    std::vector<std::pair<uint32_t, uint32_t>> path;  // vertex, next edge
    uint32_t visited = 0;
    const auto enter = [&](uint32_t vertex) {
        numbers[vertex] = lowest[vertex] = visited++;
        unplaced.push_back(vertex);
        path.emplace_back(vertex, successors.starts[vertex]);
    };
    for (uint32_t start = 0; start < count; ++start) {
        if (numbers[start] == none) enter(start);
        while (!path.empty()) {
            const auto [vertex, edge] = path.back();
            if (edge < successors.starts[vertex + 1]) {
                const uint32_t next = successors.items[edge];
                if (numbers[next] == none) {
                    enter(next);
                    continue;
                }
                if (leaders[next] == none) lowest[vertex] = std::min(lowest[vertex], lowest[next]);
                ++path.back().second;
                continue;
            }
            path.pop_back();
            if (lowest[vertex] != numbers[vertex]) continue;
            const auto first = std::find(unplaced.rbegin(), unplaced.rend(), vertex).base() - 1;
            const uint32_t least = *std::min_element(first, unplaced.end());
            for (auto member = first; member != unplaced.end(); ++member) leaders[*member] = least;
            unplaced.erase(first, unplaced.end());
        }
    }
    return leaders;
}

// The implications of the clauses that have just two open literals and no true one.
Rows implications(const Formula& formula, const Truth* values) {
    return Rows::grouped(2 * size_t{formula.variables()}, [&](auto add) {
        for (uint32_t index = 0; index < formula.clauses.size(); ++index) {
            Lit open[3];
            size_t found = 0;
            for (Lit lit : formula.clauses[index]) {
                if (values[lit] >= 0) open[found++] = lit;
                if (values[lit] > 0) found = 3;
                if (found == 3) break;
            }
            if (found != 2) continue;
            add(negation(open[0]), open[1]);
            add(negation(open[1]), open[0]);
        }
    });
}

// The value of each literal after unit propagation. Tables shrink to what is left of them.
std::vector<Truth> forced_values(Formula& formula) {
    bool may_force = !formula.tables.empty() || !formula.linears.empty();
    for (uint32_t index = 0; index < formula.clauses.size() && !may_force; ++index)
        may_force = formula.clauses[index].size() == 1;
    if (!may_force) return std::vector<Truth>(formula.labels.size());
    Propagator propagator(formula);
    formula.contradictory = !propagator.consistent();
    if (!formula.contradictory && !formula.tables.empty())
        formula.tables = propagator.remaining_tables();
    return {propagator.values(), propagator.values() + formula.labels.size()};
}

void drop_repeated_clauses(Formula& formula) {
    Rows& clauses = formula.clauses;
    size_t slots = 2;
    while (slots < 2 * size_t{clauses.size()}) slots *= 2;
    std::vector<uint32_t> table(slots, none);
    uint32_t kept = 0;  // those that stay move down
    for (uint32_t index = 0, start = 0; index < clauses.size(); ++index) {
        const uint32_t end = clauses.starts[index + 1];
        const Span clause{&clauses.items[std::exchange(start, end)], clauses.items.data() + end};
        uint64_t hash = 0;
        for (Lit lit : clause) hash = (hash + lit + 1) * 0x9e3779b97f4a7c15;
        const auto holds_other = [&](size_t slot) {
            return table[slot] != none &&
                   !std::equal(clause.begin(), clause.end(), clauses[table[slot]].begin(),
                               clauses[table[slot]].end());
        };
        size_t slot = hash >> 32 & (slots - 1);
        while (holds_other(slot)) slot = (slot + 1) & (slots - 1);
        if (table[slot] != none) continue;
        uint32_t place = clauses.starts[table[slot] = kept];
        for (Lit lit : clause) clauses.items[place++] = lit;
        clauses.starts[++kept] = place;
    }
    clauses.truncate(kept);
}

}  // namespace

Formula merge_variables(Formula formula, Control& control) {
    constexpr int most_rounds = 6;  // whatever is left over, the search copes with
    for (int round = 0; round < most_rounds; ++round) {
        control.check();
        const std::vector<Truth> values = forced_values(formula);
        const std::vector<uint32_t> leaders =
            strong_components(implications(formula, values.data()));
        std::vector<Lit> image(formula.variables());
        Var kept = 0;
        for (Var var = 0; var < formula.variables(); ++var) {
            const Lit lit = positive(var), leader = leaders[lit];
            formula.contradictory |= leader == leaders[negation(lit)];
            if (values[lit] != 0)
                image[var] = values[lit] > 0 ? always : never;
            else
                image[var] =
                    leader == lit ? positive(kept++) : image[var_of(leader)] ^ (leader & 1);
        }
        if (formula.contradictory) {
            formula = {};
            formula.contradictory = true;
        }
        if (formula.contradictory || kept == formula.variables()) break;
        // After a small gain, another round would gain still less.
        const bool is_minor = 50 * (formula.variables() - kept) < kept;
        formula = substitute(std::move(formula), image, kept);
        if (is_minor) break;
    }
    drop_repeated_clauses(formula);
    return formula;
}

}  // namespace fairdraw::simplify
