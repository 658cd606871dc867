#include "compile/buckets.hpp"

#include <utility>

#include "compile/bdd_circuit.hpp"
#include "compile/cutset.hpp"

namespace fairdraw::compile {

bool Buckets::takes(const Formula& formula) {
    return formula.linears.empty() && formula.tables.empty();
}

Buckets::Buckets(Formula formula, Limits limits, Control& control)
    : formula_(std::move(formula)),
      limits_(limits),
      control_(control),
      memory_(control),
      bdds_(formula_.variables()),
      variables_(formula_.variables()),
      is_in_scope_(formula_.variables()) {
    const auto add_each = [&](const Rows& constraints, bool needs_one, bool allows_two) {
        for (uint32_t index = 0; index < constraints.size(); ++index)
            add_factor(constraint_bdd(constraints[index], needs_one, allows_two));
    };
    add_each(formula_.clauses, true, true);
    add_each(formula_.groups, false, false);
    add_each(formula_.domains, true, false);
    if (formula_.contradictory) product_ = Bdds::zero;
    constraints_ = factors_.size();
    live_nodes_ = constraint_nodes_ = bdds_.size();
    for (Var var = 0; var < formula_.variables(); ++var) {
        if (!is_hidden(var) || variables_[var].uses == 0) continue;
        enqueue(var, 0, false);
        ++hidden_;
    }
}

uint32_t Buckets::constraint_bdd(Span lits, bool needs_one, bool allows_two) {
    // What the rest must satisfy if none of the literals above holds, and if one does.
    uint32_t after_none = needs_one ? Bdds::zero : Bdds::one, after_one = Bdds::one;
    for (size_t at = lits.size(); at-- > 0;) {
        const auto test = [&](uint32_t if_true, uint32_t if_false) {
            if (lits[at] & 1) std::swap(if_true, if_false);
            return bdds_.make(var_of(lits[at]), if_false, if_true);
        };
        after_none = test(after_one, after_none);
        if (!allows_two) after_one = test(Bdds::zero, after_one);
    }
    return after_none;
}

// Returns its scope.
std::vector<Var> Buckets::add_factor(uint32_t bdd) {
    if (bdd == Bdds::one) return {};
    const std::vector<uint32_t> nodes = bdds_.nodes_of(bdd);
    const auto index = static_cast<uint32_t>(factors_.size());
    factors_.push_back({bdd, bdds_.levels_of(nodes), nodes.size()});
    for (Var var : factors_.back().scope) {
        variables_[var].factors.push_back(index);
        variables_[var].nodes += nodes.size();
        ++variables_[var].uses;
    }
    work_ += 100;
    return factors_.back().scope;
}

void Buckets::take(uint32_t index) {
    Factor& factor = factors_[index];
    factor.is_taken = true;
    for (Var var : factor.scope) {
        variables_[var].nodes -= factor.nodes;
        --variables_[var].uses;
    }
    bucket_.push_back(index);
}

// The variables of the factors that test `var`.
std::vector<Var> Buckets::scope_around(Var var) {
    std::vector<uint32_t>& own = variables_[var].factors;
    erase_if(own, [&](uint32_t index) { return factors_[index].is_taken; });
    std::vector<Var> scope;
    for (uint32_t index : own) {
        work_ += 4 + factors_[index].scope.size();
        for (Var other : factors_[index].scope)
            if (!std::exchange(is_in_scope_[other], true)) scope.push_back(other);
    }
    for (Var other : scope) is_in_scope_[other] = false;
    return scope;
}

void Buckets::enqueue(Var var, size_t scope_size, bool is_exact) {
    queue_.push({scope_size * variables_[var].nodes, var, ++variables_[var].stamp, is_exact});
    work_ += 20;
}

// The hidden variable whose bucket has the least product of variables and nodes, or `none`. Its
// variables take time to count, so the queue holds a lower bound until that comes to the front.
Var Buckets::cheapest_variable() {
    while (!queue_.empty()) {
        const Candidate best = queue_.top();
        queue_.pop();
        if (best.stamp != variables_[best.var].stamp || variables_[best.var].uses == 0) continue;
        if (best.is_exact) return best.var;
        enqueue(best.var, scope_around(best.var).size(), true);
    }
    return none;
}

void Buckets::fill_bucket(Var var) {
    scope_ = scope_around(var);
    for (uint32_t index : variables_[var].factors) take(index);
    // A constraint within the bucket's variables joins it too. It widens nothing, and prunes.
    for (Var member : scope_) is_in_scope_[member] = true;
    for (Var member : scope_) {
        work_ += 2 * variables_[member].factors.size();
        for (uint32_t index : variables_[member].factors) {
            const std::vector<Var>& own = factors_[index].scope;
            if (index < constraints_ && !factors_[index].is_taken && own[0] == member &&
                std::all_of(own.begin(), own.end(), [&](Var each) { return is_in_scope_[each]; }))
                take(index);
        }
    }
    leaving_.clear();
    for (Var member : scope_) {
        is_in_scope_[member] = false;
        if (is_hidden(member) && variables_[member].uses == 0) leaving_.push_back(member);
    }
    std::stable_sort(bucket_.begin(), bucket_.end(),
                     [&](uint32_t a, uint32_t b) { return factors_[a].nodes > factors_[b].nodes; });
}

void Buckets::close_bucket() {
    const std::vector<Var> newest = add_factor(std::exchange(product_, Bdds::one));
    const auto is_tested = [&](Var var) {
        return std::binary_search(newest.begin(), newest.end(), var);
    };
    for (Var var : scope_) {
        if (!is_hidden(var)) continue;
        if (variables_[var].uses == 0)
            ++quantified_;
        else
            enqueue(var, is_tested(var) ? newest.size() : 1, false);
    }
}

// From the bottom up, so that each factor changes only the top of the product.
void Buckets::fill_last_bucket() {
    is_joining_ = true;
    leaving_.clear();
    const auto is_shared = [](const Variable& variable) { return variable.uses > 1; };
    const auto shared = std::count_if(variables_.begin(), variables_.end(), is_shared);
    for (uint32_t index = 0; index < factors_.size(); ++index) {
        if (factors_[index].is_taken) continue;
        nodes_to_join_ += factors_[index].nodes;
        take(index);
    }
    if (Cutset::takes(bucket_.size(), static_cast<size_t>(shared), limits_.nodes))
        for (uint32_t index : bucket_) for_cutset_.push_back(factors_[index].bdd);
    const auto top = [&](uint32_t factor) { return bdds_[factors_[factor].bdd].level; };
    std::stable_sort(bucket_.begin(), bucket_.end(),
                     [&](uint32_t a, uint32_t b) { return top(a) < top(b); });
}

// False if `product_` is the final result.
bool Buckets::start_operation() {
    if (product_ == Bdds::zero) return false;
    if (bucket_.empty() && !is_joining_) {
        close_bucket();
        if (const Var var = cheapest_variable(); var != none)
            fill_bucket(var);
        else
            fill_last_bucket();
    }
    if (bucket_.empty()) return false;
    collect_garbage();
    const Factor& factor = factors_[bucket_.back()];
    bucket_.pop_back();
    nodes_joined_ += is_joining_ ? factor.nodes : 0;
    bdds_.start(product_, factor.bdd, bucket_.empty() ? Span(leaving_) : Span());
    return true;
}

void Buckets::collect_garbage() {
    if (bdds_.size() < 3 * live_nodes_ + limits_.nodes / 512) return;
    std::vector<uint32_t*> roots{&product_};
    for (Factor& factor : factors_)
        if (!factor.is_taken) roots.push_back(&factor.bdd);
    for (uint32_t index : bucket_) roots.push_back(&factors_[index].bdd);
    for (uint32_t& bdd : for_cutset_) roots.push_back(&bdd);
    bdds_.keep_only(roots);
    live_nodes_ = bdds_.size();
}

double Buckets::progress() const {
    const auto share = [](size_t part, size_t whole) {
        return static_cast<double>(part) / static_cast<double>(std::max<size_t>(whole, 1));
    };
    return is_joining_ ? share(nodes_joined_, nodes_to_join_) : share(quantified_, hidden_);
}

// Diagrams grow most in the last steps, so one that is large before those will not come to an end.
size_t Buckets::node_limit() const {
    constexpr double most_halvings = 6, halvings_if_all_is_ahead = 14;
    const double halvings = std::min(halvings_if_all_is_ahead * (1 - progress()), most_halvings);
    const size_t limit = 2 * constraint_nodes_ + (limits_.nodes >> static_cast<int>(halvings));
    // A join that multiplies its factors is better left to the cutset.
    return for_cutset_.empty()
               ? limit
               : std::min(limit, limits_.join_growth * (nodes_to_join_ + limits_.nodes / 8192));
}

Search::Status Buckets::run(uint64_t work_limit) {
    constexpr uint64_t report_interval = 1 << 20;
    while (is_busy_ || start_operation()) {
        control_.check();
        memory_.resize(bdds_.bytes());
        const uint64_t left = work_limit - std::min(work_limit, work());
        const uint32_t result =
            bdds_.resume(bdds_.work() + std::min(left, report_interval), node_limit());
        is_busy_ = result == none;
        if (!is_busy_)
            product_ = result;
        else if (bdds_.size() >= node_limit())
            return Status::given_up;
        else if (work() >= work_limit)
            return Status::paused;
    }
    return Status::done;
}

Circuit Buckets::circuit() {
    bdds_.keep_only({&product_});
    return bdd_circuit(bdds_, {product_}, std::vector<Var>{0}, formula_, control_);
}

std::unique_ptr<Search> Buckets::successor() {
    if (for_cutset_.empty()) return nullptr;
    return std::make_unique<Cutset>(formula_, std::move(bdds_), for_cutset_, limits_.nodes,
                                    control_);
}

}  // namespace fairdraw::compile
