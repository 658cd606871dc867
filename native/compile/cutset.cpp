#include "compile/cutset.hpp"

#include "compile/bdd_circuit.hpp"
#include "order/order.hpp"

namespace fairdraw::compile {
namespace {

std::vector<uint32_t*> pointers_to(std::vector<uint32_t>& items) {
    std::vector<uint32_t*> pointers;
    for (uint32_t& item : items) pointers.push_back(&item);
    return pointers;
}

}  // namespace

Cutset::Cutset(const Formula& formula, Bdds source, std::vector<uint32_t> factors,
               size_t most_nodes, Control& control)
    : most_nodes_(most_nodes),
      control_(control),
      memory_(control),
      source_(std::move(source)),
      target_(formula.variables()),
      factors_(std::move(factors)),
      places_(formula.variables()) {
    source_.keep_only(pointers_to(factors_));
    // Block 0 has the shared variables, and block i + 1 those of factor i alone. Variables that no
    // factor tests go with the last.
    const auto last = static_cast<uint32_t>(factors_.size());
    std::vector<uint32_t> blocks(formula.variables(), none);
    for (uint32_t factor = 0; factor < last; ++factor)
        for (Var var : source_.levels_of(source_.nodes_of(factors_[factor])))
            blocks[var] = blocks[var] == none ? factor + 1 : 0;
    const Rows members = Rows::grouped(last + 1, [&](auto add) {
        for (Var var = 0; var < blocks.size(); ++var) add(std::min(blocks[var], last), var);
    });
    for (uint32_t place = 0; place < places_.size(); ++place) places_[members.items[place]] = place;
    starts_.assign(members.starts.begin() + 1, members.starts.end() - 1);
    formula_ = order::renumbered(formula, places_);
}

Search::Status Cutset::run(uint64_t work_limit) {
    while (images_.size() < source_.size()) {
        control_.check();
        memory_.resize(source_.bytes() + target_.bytes());
        const auto [level, low, high] = source_[static_cast<uint32_t>(images_.size())];
        if (!is_busy_) target_.start_choice(places_[level], images_[low], images_[high]);
        const uint32_t image = target_.resume(work_limit, most_nodes_);
        is_busy_ = image == none;
        if (is_busy_) return target_.size() >= most_nodes_ ? Status::given_up : Status::paused;
        images_.push_back(image);
    }
    // The circuit has a branch for each value of the shared variables. Others may end sooner.
    const uint64_t writing = (10 * factors_.size() + 100) << starts_[0];
    waited_ = std::min(writing, work_limit - std::min(work_limit, target_.work()));
    return waited_ == writing ? Status::done : Status::paused;
}

Circuit Cutset::circuit() {
    for (uint32_t& factor : factors_) factor = images_[factor];
    target_.keep_only(pointers_to(factors_));
    return bdd_circuit(target_, factors_, starts_, formula_, control_);
}

}  // namespace fairdraw::compile
