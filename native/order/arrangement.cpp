// Each variable moves to the mean of its constraints' centres, as in FORCE (Aloul, Markov and
// Sakallah, 2003). Long runs of such moves approach the graph's Fiedler vector, which has the
// overall shape. Short runs then settle the details, in which the constraints that are already
// short pull hardest. That lowers the sum of their lengths, and not of the squares.
#include "order/arrangement.hpp"

#include "util/random.hpp"

namespace fairdraw::order {
namespace {

using Places = std::vector<uint32_t>;

uint32_t length_of(Span scope, const Places& places) {
    uint32_t first = none, last = 0;
    for (Var var : scope) {
        first = std::min(first, places[var]);
        last = std::max(last, places[var]);
    }
    return last - first;
}

Places ranks_of(const std::vector<double>& positions) {
    Places sorted = numbers_below(positions.size()), ranks(sorted.size());
    std::stable_sort(sorted.begin(), sorted.end(),
                     [&](Var a, Var b) { return positions[a] < positions[b]; });
    for (uint32_t rank = 0; rank < sorted.size(); ++rank) ranks[sorted[rank]] = rank;
    return ranks;
}

// A run of moves. They crowd the variables together, so it ends by spreading them out evenly.
Places moved(const Rows& scopes, const Places& places, int moves, bool favours_short) {
    constexpr double momentum = 0.9, least_length = 4;
    std::vector<double> pulls, totals(places.size());
    for (uint32_t index = 0; index < scopes.size(); ++index) {
        const double length = favours_short ? least_length + length_of(scopes[index], places) : 1;
        pulls.push_back(1 / (length * static_cast<double>(scopes[index].size())));
        for (Var var : scopes[index]) totals[var] += pulls.back();
    }
    std::vector<double> positions(places.begin(), places.end()), ahead = positions, sums;
    for (int move = 0; move < moves; ++move) {
        sums.assign(places.size(), 0);
        for (uint32_t index = 0; index < scopes.size(); ++index) {
            double centre = 0;
            for (Var var : scopes[index]) centre += ahead[var];
            centre /= static_cast<double>(scopes[index].size());
            for (Var var : scopes[index]) sums[var] += pulls[index] * centre;
        }
        for (Var var = 0; var < places.size(); ++var) {
            if (totals[var] == 0) continue;
            const double mean = sums[var] / totals[var];
            ahead[var] = mean + momentum * (mean - positions[var]);
            positions[var] = mean;
        }
    }
    return ranks_of(positions);
}

uint64_t total_length(const Rows& scopes, const Places& places) {
    uint64_t total = 0;
    for (uint32_t index = 0; index < scopes.size(); ++index)
        total += length_of(scopes[index], places);
    return total;
}

}  // namespace

Places arrangement(const Formula& formula, uint64_t attempt, Control& control) {
    constexpr int long_runs = 3, long_run = 40, short_runs = 30, short_run = 4;
    Rows scopes;
    formula.each_scope([&](Span scope) {
        for (Lit lit : scope) scopes.items.push_back(var_of(lit));
        if (!scope.empty()) scopes.close_row();
    });
    SplitMix random(attempt);
    Places lines[] = {numbers_below(formula.variables()), numbers_below(formula.variables())};
    if (attempt > 0) random.shuffle(lines[0]);  // the order of the file is often a good start
    random.shuffle(lines[1]);
    for (Places& line : lines) {
        for (int run = 0; run < long_runs + short_runs; ++run) {
            control.check();
            const bool is_short = run >= long_runs;
            line = moved(scopes, line, is_short ? short_run : long_run, is_short);
        }
    }
    return lines[total_length(scopes, lines[1]) < total_length(scopes, lines[0])];
}

}  // namespace fairdraw::order
