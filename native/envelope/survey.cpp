#include "envelope/survey.hpp"

#include <cmath>

#include "envelope/branching.hpp"
#include "envelope/drafting.hpp"
#include "envelope/tuner.hpp"

namespace fairdraw::envelope {
namespace {

constexpr size_t particles = 256;
constexpr uint32_t least_clauses_of_a_hub = 5;
constexpr int most_dives = 3;

bool is_nothing(double logarithm) { return logarithm < impossible / 2; }

Meaning meaning_of(const Region& region, const std::vector<Var>& origins) {
    const Formula& formula = region.formula;
    Meaning meaning{
        {}, formula.fixed_labels, region.definitions.rules, region.definitions.is_parity};
    for (Var origin : origins)
        for (const Lit sign : {0u, 1u})
            meaning.labels.add(origin == none ? Span() : formula.labels[positive(origin) + sign]);
    return meaning;
}

// The literals that look so certain that a proof may succeed, and that are worth one.
std::vector<Lit> likely_hubs(const Survey& found, double depth) {
    std::vector<uint32_t> degrees(found.blueprint.variables);
    for (Lit lit : found.blueprint.clauses.items) ++degrees[var_of(lit)];
    const double rare = power_of_two(std::clamp(-depth / 3, -100.0, -2.0));
    std::vector<Lit> lits;
    for (Lit lit = 0; lit < found.meaning.labels.size(); ++lit) {
        const Span labels = found.meaning.labels[lit];
        if (labels.empty() || degrees[var_of(lit)] < least_clauses_of_a_hub) continue;
        if (found.odds[labels[0]] > 0.5f && found.odds[negation(labels[0])] < rare)
            lits.push_back(lit);
    }
    return lits;
}

// With no split, each message is too high by less than twice the margin. What else the bound
// counts are the assignments that break a clause which no bucket holds.
double floor_of(const Survey& found, const Wiring& wiring, const Envelope& envelope) {
    const double held = power_of_two(std::max(-2 * margin * found.blueprint.variables, -100.0));
    const double share = held - 1e-9 - breaking_share(found.blueprint, wiring, envelope);
    return share > 1e-6 ? found.bound + logarithm(share) - 1e-9 : impossible;
}

Survey survey_diving(Region region, const Weights& weights, std::vector<float> odds, uint32_t width,
                     Threshold threshold, int dives, Control& control) {
    Survey found;
    found.work = region.work;
    if (region.formula.contradictory) return found;
    Draft drafted = draft(region.formula, region.by_literal(odds), width, control);
    Meaning meaning = meaning_of(region, drafted.origins);
    const Wiring wiring(drafted.blueprint);
    const std::vector<double> log_weights = weights.logarithms_of(meaning.labels);
    const double fixed = weights.logarithm_of(meaning.fixed);
    const double light = threshold.known - threshold.depth;
    const Tuned tuned = tune(drafted.blueprint, wiring, log_weights, light - fixed - 1, control);
    Envelope envelope(drafted.blueprint, wiring, log_weights, control);
    found.bound = envelope.bound + fixed;
    found.work += drafted.work + tuned.work + 3 * wiring.entries + 300 * wiring.buckets.size();
    if (found.bound < light || is_nothing(found.bound)) return found;

    for (Lit lit = 0; lit < meaning.labels.size(); ++lit)
        for (uint32_t label : meaning.labels[lit]) odds[label] = tuned.odds[lit];
    found.region = std::make_shared<Region>(std::move(region));
    const Blueprint& blueprint = found.blueprint = std::move(drafted.blueprint);
    found.meaning = std::move(meaning);
    found.odds = std::move(odds);
    found.width = width;
    found.entries = wiring.entries;
    found.is_split = wiring.buckets.size() > blueprint.variables;
    found.is_exact = !found.is_split && wiring.unheld.empty();
    if (!found.is_split) found.floor = floor_of(found, wiring, envelope);
    const Proposal proposal(blueprint, wiring, envelope);
    found.estimate =
        found.bound + estimate(blueprint, wiring, proposal, particles, 0, found.work, control);
    found.known = found.estimate;

    // Peeling needs some estimate. Where all particles die, a likely part of the region gives one.
    if (is_nothing(std::max(found.known, threshold.known)) && dives > 0) {
        const std::vector<Lit> lits =
            likely_hub_values(found.region->formula, found.region->by_literal(found.odds));
        if (lits.empty()) return found;
        const Survey part =
            survey_diving(found.region->given(found.region->labels_of(lits), control), weights,
                          found.odds, width, {impossible, INFINITY}, dives - 1, control);
        found.known = part.known;
        found.work += part.work;
    }
    const double enough = std::max(found.known, threshold.known) - threshold.depth;
    if (is_nothing(enough) || found.is_exact) return found;
    found.peeled = peel(blueprint, wiring, envelope, likely_hubs(found, threshold.depth),
                        enough - found.bound, found.work, control);
    for (Lit& lit : found.peeled.lits) lit = found.meaning.labels[lit][0];
    for (double& bound : found.peeled.bounds) bound += found.bound;
    found.work += found.peeled.work;
    return found;
}

}  // namespace

Survey survey(Region region, const Weights& weights, std::vector<float> odds, uint32_t width,
              Threshold threshold, Control& control) {
    return survey_diving(std::move(region), weights, std::move(odds), width, threshold, most_dives,
                         control);
}

std::vector<uint32_t> narrowing_cube(const Survey& found, double loss) {
    const Wiring wiring(found.blueprint);
    std::vector<double> gains(found.blueprint.variables);
    for (Var var = 0; var < found.blueprint.variables; ++var) {
        if (!wiring.is_split(var)) continue;
        gains[var] += 3 * (wiring.buckets_of[var].size() - 1);
        for (uint32_t bucket : wiring.buckets_of[var])
            for (Var other : found.blueprint.scopes[bucket]) ++gains[other];
    }
    std::vector<std::tuple<double, double, uint32_t>>
        offers;  // the loss for each gain, the loss, the label
    for (Var var = 0; var < found.blueprint.variables; ++var) {
        const Span labels = found.meaning.labels[positive(var)];
        if (gains[var] == 0 || labels.empty()) continue;
        const double on = found.odds[labels[0]] + 1e-9,
                     off = found.odds[negation(labels[0])] + 1e-9;
        const double own = logarithm((on + off) / std::max(on, off)) + 1e-4;
        offers.emplace_back(own / gains[var], own, on > off ? labels[0] : negation(labels[0]));
    }
    std::sort(offers.begin(), offers.end());
    std::vector<uint32_t> cube;
    for (const auto& [price, own, label] : offers) {
        if (own > loss && !cube.empty()) break;
        loss -= own;
        cube.push_back(label);
    }
    return cube;
}

}  // namespace fairdraw::envelope
