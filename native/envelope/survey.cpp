#include "envelope/survey.hpp"

#include "envelope/drafting.hpp"
#include "envelope/knob.hpp"
#include "envelope/tuner.hpp"
#include "sat/propagator.hpp"

namespace fairdraw::envelope {
namespace {

constexpr uint32_t most_rounds = 50;
constexpr size_t particles = 256;
constexpr uint32_t least_clauses_of_a_hub = 5;

Meaning meaning_of(const Region& region, const std::vector<Var>& origins) {
    Meaning meaning{{}, region.formula.fixed_labels, region.definitions.rules, region.definitions.is_parity};
    for (Var origin : origins)
        for (const Lit sign : {0u, 1u})
            meaning.labels.add(origin == none ? Span() : region.formula.labels[positive(origin) + sign]);
    return meaning;
}

// The literals that look so certain that a proof may succeed, and that are worth one.
std::vector<Lit> likely_hubs(const Survey& found, const std::vector<float>& odds, double depth) {
    std::vector<uint32_t> degrees(found.blueprint.variables);
    for (Lit lit : found.blueprint.clauses.items) ++degrees[var_of(lit)];
    const double rare = std::min(power_of_two(std::max(-depth / 3, -100.0)), 0.25);
    std::vector<Lit> lits;
    for (Lit lit = 0; lit < odds.size(); ++lit) {
        const bool is_hub = degrees[var_of(lit)] >= knob("PDEG", least_clauses_of_a_hub);
        const bool is_likely = odds[negation(lit)] < rare && odds[lit] > 0.5f;
        if (is_hub && is_likely && !found.meaning.labels[lit].empty()) lits.push_back(lit);
    }
    return lits;
}

// The likelier values of the variables that are in many clauses, as far as they go together.
std::vector<uint32_t> likely_cube(const Region& region, const std::vector<float>& by_label) {
    const Formula& formula = region.formula;
    const std::vector<float> odds = region.by_literal(by_label);
    std::vector<float> strengths(odds.size());
    formula.each_scope([&](Span scope) {
        for (Lit lit : scope)
            for (Lit side : {lit, negation(lit)}) strengths[side] += odds[side] > 0.5f ? odds[side] : 0;
    });
    std::vector<Lit> lits = numbers_below(odds.size());
    std::stable_sort(lits.begin(), lits.end(), [&](Lit a, Lit b) { return strengths[a] > strengths[b]; });
    Propagator propagator(formula);
    std::vector<uint32_t> cube;
    for (Lit lit : lits) {
        if (strengths[lit] < knob("PS", 20.f) || !propagator.consistent()) break;
        if (!propagator.is_open(var_of(lit)) || (odds[lit] < knob("PO", 0.9f) && strengths[lit] < 100)) continue;
        propagator.open_level();
        if (propagator.assume(lit))
            cube.push_back(formula.labels[lit][0]);
        else
            propagator.backtrack(propagator.level() - 1);
    }
    return cube;
}

}  // namespace

Survey survey(Region region, const Weights& weights, std::vector<float> odds, uint32_t width,
              Threshold threshold, Control& control) {
    Survey found;
    found.work = region.work;
    if (region.formula.contradictory) return found;
    double t0 = now_();
    Draft drafted = draft(region.formula, region.by_literal(odds), width, control);
    Blueprint& blueprint = found.blueprint = std::move(drafted.blueprint);
    found.meaning = meaning_of(region, drafted.origins);
    const Layout layout(blueprint);
    const std::vector<double> log_weights = weights.logarithms_of(found.meaning.labels);
    const double fixed = weights.logarithm_of(found.meaning.fixed);
    double low_enough = threshold.known - threshold.depth;
    double t1 = now_();
    const Tuned tuned = tune(blueprint, layout, log_weights, {knob("R", most_rounds), low_enough - fixed - 1, threshold.known > -1e20 ? threshold.known - fixed : 1e30}, control);
    double t2 = now_();
    Envelope envelope(blueprint, layout, log_weights, control);
    found.bound = envelope.bound + fixed;
    found.entries = layout.entries;
    found.work += drafted.work + tuned.work + 2 * layout.entries + 300 * layout.buckets.size();
    if (knob("SAY", 0)) fprintf(stderr, " vars %u+%u entries %.2fM simp %.0fM draft %.2fs (%.0fM) tune %.2fs (%.0fM) certify %.2fs\n", region.formula.variables(), blueprint.variables - region.formula.variables(), layout.entries / 1e6, region.work / 1e6, t1 - t0, drafted.work / 1e6, t2 - t1, tuned.work / 1e6, now_() - t2);
    if (found.bound < std::max<double>(low_enough, impossible / 2)) {
        found.blueprint = {};
        found.meaning = {};
        return found;
    }

    found.is_exact = layout.buckets.size() == blueprint.variables && layout.holds_all_clauses;
    found.odds = std::move(odds);
    for (Lit lit = 0; lit < found.meaning.labels.size(); ++lit)
        for (uint32_t label : found.meaning.labels[lit]) found.odds[label] = tuned.odds[lit];
    found.region = std::make_shared<Region>(std::move(region));
    const Proposal proposal(blueprint, layout, envelope);
    found.work += layout.entries;
    found.estimate = found.bound + estimate(blueprint, layout, proposal, particles, 0, found.work, control);

    found.known = found.estimate;
    if (std::max(found.known, threshold.known) < impossible / 2 && threshold.plunges > 0) {
        Threshold deeper{impossible, 1e6, threshold.plunges - 1};
        const Survey part = survey(found.region->given(likely_cube(*found.region, found.odds), control), weights, found.odds, width, deeper, control);
        found.known = part.known;
        found.work += part.work;
    }
    low_enough = std::max(low_enough, found.known - threshold.depth);
    if (low_enough < impossible / 2 || found.is_exact || threshold.depth > 1e5) return found;
    const std::vector<Lit> hubs = likely_hubs(found, tuned.odds, threshold.depth);
    found.peeled = peel(blueprint, layout, envelope, hubs, low_enough - found.bound, found.work, control);
    for (Lit& lit : found.peeled.lits) lit = found.meaning.labels[lit][0];
    for (double& bound : found.peeled.bounds) bound += found.bound;
    found.work += found.peeled.work;
    return found;
}

}  // namespace fairdraw::envelope
