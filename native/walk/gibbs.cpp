#include "walk/gibbs.hpp"

#include <utility>

#include "compile/knapsack.hpp"
#include "compile/relabel.hpp"
#include "compile/top_down.hpp"
#include "sat/solver.hpp"
#include "simplify/simplify.hpp"

namespace fairdraw::walk {
namespace {

// Even to order the variables of a larger part would take longer than a step should.
constexpr Var largest_part = 8000;

std::optional<Circuit> compiled_within(const Formula& part, uint64_t work, Control& control) {
    const auto search = compile::start_search(
        part, {compile::plain_order, compile::Heuristic::Pick::by_order}, control);
    if (search->run(work) != compile::Search::Status::done) return std::nullopt;
    return search->circuit();
}

// Uniform below a bound that is above 0.
Natural random_below(Limbs bound, SplitMix& random) {
    for (std::vector<uint64_t> limbs(bound.size);;) {
        for (uint64_t& limb : limbs) limb = random.next();
        limbs.back() = random.up_to(bound.data[bound.size - 1]);
        if (Natural found(limbs); compare(found, bound) < 0) return found;
    }
}

// Gives new values to the variables of the circuit, whose literals are the walk's.
void draw(const Annotation& weights, State& state, SplitMix& random) {
    const Circuit& circuit = weights.circuit();
    for (std::vector<uint32_t> pending{circuit.root()}; !pending.empty();) {
        const uint32_t node = pending.back();
        pending.pop_back();
        Range branches = circuit.branches_of(node);
        if (branches.size() > 1) {
            const Natural position = random_below(weights.weight(node), random);
            while (branches.size() > 1) {
                const uint32_t middle = branches.first + branches.size() / 2;
                const bool is_before = compare(position, weights.weight_before(node, middle)) < 0;
                (is_before ? branches.last : branches.first) = middle;
            }
        }
        for (Lit lit : circuit.literals[branches.first])
            lit & 1 ? insert(state, var_of(lit)) : erase(state, var_of(lit));
        const Span children = circuit.children[branches.first];
        pending.insert(pending.end(), children.begin(), children.end());
    }
}

// A random order, in which the influential variables tend to come early.
std::vector<Var> by_influence(const std::vector<uint32_t>& influences, SplitMix& random) {
    std::vector<std::pair<double, Var>> keys;
    for (Var var = 0; var < influences.size(); ++var) {
        const double influence = influences[var];
        keys.emplace_back(random.fraction() / (influence * influence * influence), var);
    }
    std::sort(keys.begin(), keys.end());
    std::vector<Var> order;
    for (const auto& key : keys) order.push_back(key.second);
    return order;
}

}  // namespace

Gibbs::Gibbs(Formula formula, const Naturals& weights, const std::vector<bool>& is_free,
             Effort effort, Control& control)
    : effort_(effort) {
    formula = simplify::first_passes(std::move(formula), control);
    simplify::find_defined_variables(formula, control);
    fixed_labels_ = std::exchange(formula.fixed_labels, {});
    for (const std::vector<uint32_t>& labels : formula.labels) {
        labels_.add(labels);
        if (weights.size() == 0) continue;
        Product product;
        product.reset();
        for (uint32_t label : labels) product.include(weights[label]);
        weights_.push_back(product.result());
    }
    determined_ = is_free.empty() ? determined_variables(formula, control)
                                  : Bits(words_for(formula.variables()));
    for (Var var = 0; var < formula.variables(); ++var) {
        const auto is_open = [&](uint32_t label) { return is_free.empty() || is_free[label]; };
        const Span both{labels_[positive(var)].begin(), labels_[negation(positive(var))].end()};
        if (std::none_of(both.begin(), both.end(), is_open)) insert(determined_, var);
    }
    // Each solution has just one value for a helper, so it can be drawn and held like the others.
    for (Var var = 0; var < formula.variables(); ++var) {
        if (formula.roles[var] == Role::existential) continue;
        formula.roles[var] = Role::shown;
        for (Lit lit : {positive(var), negation(positive(var))}) formula.labels[lit] = {lit};
    }
    formula_ = formula;
    influences_ = walk::influences(formula_, control);
    neighbours_ = Neighbours(formula_);

    std::vector<Circuit> circuits;
    std::vector<Formula> parts = independent_parts(std::move(formula));
    for (Formula& part : parts) {
        std::optional<Circuit> circuit;
        uint64_t work = 0;
        if (&part == &parts[0]) circuit = compiled_within(part, UINT64_MAX, control);
        if (!circuit && effort.once > 0) circuit = compile::compile_knapsack(part, work, control);
        if (!circuit && 100 * part.size() <= effort.once)
            circuit = compiled_within(part, effort.once, control);
        circuit ? circuits.push_back(std::move(*circuit)) : hard_.push_back(std::move(part));
    }
    easy_ = compile::conjoin(std::move(circuits));
    easy_weights_.emplace(easy_, weights_, control);
}

size_t Gibbs::hard_size() const {
    size_t total = 0;
    for (const Formula& part : hard_) total += part.size();
    return total;
}

// Each start prefers the values that the earlier ones had least often.
std::vector<State> Gibbs::starts(size_t count, SplitMix& random, Control& control) const {
    std::vector<State> found;
    std::vector<size_t> times_false(variables());
    for (Solver solver(formula_, control); found.size() < count;) {
        std::vector<Lit> wanted;
        for (Var var : by_influence(influences_, random)) {
            const size_t twice = 2 * times_false[var];
            const bool is_tie = twice == found.size() && !found.empty();
            const bool wants_false = is_tie ? random.up_to(1) == 0 : twice <= found.size();
            wanted.push_back(positive(var) + wants_false);
        }
        solver.prefer(wanted);
        if (solver.solve(std::vector<Lit>()) != Answer::yes) return {};
        State& state = found.emplace_back(words_for(variables()));
        for (Var var = 0; var < variables(); ++var)
            if (!solver.holds(positive(var))) insert(state, var), ++times_false[var];
    }
    return found;
}

// Why a step keeps the distribution: a current value is only ever read to hold its variable. What
// is held next, and whether a part is easy, follows from the random numbers and the values held so
// far. So the random numbers divide the solutions into classes. All members of a class end with
// the same circuits, and a draw from those follows the distribution within that class.
void Gibbs::step(State& state, Var focus, SplitMix& random, Control& control) const {
    draw(*easy_weights_, state, random);
    if (hard_.empty()) return;
    Spared spared{determined_, focus, Bits(state.size())};
    if (focus != none && random.up_to(2) > 0) neighbours_.add_around(focus, spared.around);
    std::vector<Circuit> circuits;
    for (std::vector<Formula> pending = hard_; !pending.empty();) {
        Formula hard = std::move(pending.back());
        pending.pop_back();
        const std::vector<Var> held = variables_to_hold(hard, spared, random);
        if (held.empty()) continue;  // all of it is existential
        for (Var var : held) {
            const Lit label = hard.labels[positive(var)][0];
            hard.add_unit(positive(var) + (has(state, var_of(label)) != (label & 1)));
        }
        hard = simplify::merge_variables(std::move(hard), control);
        hard.fixed_labels.clear();  // the state has them already
        std::vector<Formula> parts = independent_parts(std::move(hard));
        for (Formula& part : parts) {
            std::optional<Circuit> circuit;
            if (&part == &parts[0])  // which has no constraint
                circuit = compiled_within(part, UINT64_MAX, control);
            else if (part.variables() <= largest_part)
                circuit = compiled_within(part, effort_.per_variable * part.variables(), control);
            circuit ? circuits.push_back(std::move(*circuit)) : pending.push_back(std::move(part));
        }
    }
    const Circuit circuit = compile::conjoin(std::move(circuits));
    draw(Annotation(circuit, weights_, control), state, random);
}

}  // namespace fairdraw::walk
