#include <numeric>

#include "propagator.hpp"
#include "simplify.hpp"

namespace fairdraw {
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
Rows implications(const Formula& formula, const Propagator& propagator) {
    return Rows::grouped(2 * size_t{formula.variables()}, [&](auto add) {
        for (uint32_t index = 0; index < formula.clauses.size(); ++index) {
            Lit open[3];
            size_t found = 0;
            for (Lit lit : formula.clauses[index]) {
                if (!propagator.is_false(lit)) open[found++] = lit;
                if (propagator.is_true(lit)) found = 3;
                if (found == 3) break;
            }
            if (found != 2) continue;
            add(negation(open[0]), open[1]);
            add(negation(open[1]), open[0]);
        }
    });
}

void drop_repeated_clauses(Formula& formula) {
    const Rows& clauses = formula.clauses;
    size_t slots = 2;
    while (slots < 2 * size_t{clauses.size()}) slots *= 2;
    std::vector<uint32_t> table(slots, none);
    Rows kept;
    for (uint32_t index = 0; index < clauses.size(); ++index) {
        const Span clause = clauses[index];
        uint64_t hash = 0;
        for (Lit lit : clause) hash = (hash + lit + 1) * 0x9e3779b97f4a7c15;
        const auto holds_other = [&](size_t slot) {
            return table[slot] != none &&
                   !std::equal(clause.begin(), clause.end(), kept[table[slot]].begin(),
                               kept[table[slot]].end());
        };
        size_t slot = hash >> 32 & (slots - 1);
        while (holds_other(slot)) slot = (slot + 1) & (slots - 1);
        if (table[slot] != none) continue;
        table[slot] = kept.size();
        kept.add(clause);
    }
    formula.clauses = std::move(kept);
}

}  // namespace

Formula merge_variables(Formula formula, Control& control) {
    constexpr int most_rounds = 6;  // whatever is left over, the search copes with
    for (int round = 0; round < most_rounds; ++round) {
        control.check();
        Propagator propagator(formula);
        const std::vector<uint32_t> leaders = strong_components(implications(formula, propagator));
        std::vector<Lit> image(formula.variables());
        formula.contradictory = !propagator.consistent();
        Var kept = 0;
        for (Var var = 0; var < formula.variables(); ++var) {
            const Lit lit = positive(var), leader = leaders[lit];
            formula.contradictory |= leader == leaders[negation(lit)];
            if (!propagator.is_open(var))
                image[var] = propagator.is_true(lit) ? always : never;
            else
                image[var] =
                    leader == lit ? positive(kept++) : image[var_of(leader)] ^ (leader & 1);
        }
        if (formula.contradictory) {
            formula = {};
            formula.contradictory = true;
        }
        if (!formula.tables.empty()) formula.tables = propagator.remaining_tables();
        if (formula.contradictory || kept == formula.variables()) break;
        formula = substitute(std::move(formula), image, kept);
    }
    drop_repeated_clauses(formula);
    return formula;
}

}  // namespace fairdraw
