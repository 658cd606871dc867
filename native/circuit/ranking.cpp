#include "circuit/ranking.hpp"

namespace fairdraw::circuit {

Ranking::Ranking(const Annotation& annotation)
    : annotation_(annotation), circuit_(annotation.circuit()), owners_(circuit_.owners()) {
    for (uint32_t size : circuit_.domain_sizes)
        for (uint32_t value = 0; value < size; ++value) values_.push_back(value);
}

// Narrows the interval one choice at a time, as in arithmetic coding. Its length is always a
// multiple of the weight of each pending node, so every division is exact.
template <class Choose> void Ranking::descend(Choose choose) {
    start_.assign(0);
    length_.assign(annotation_.total());
    taken_.clear();
    for (pending_ = {circuit_.root()}; !pending_.empty();) {
        const uint32_t node = pending_.back();
        pending_.pop_back();
        uint32_t branch = circuit_.branch_starts[node];
        if (circuit_.branches_of(node).size() > 1) {
            length_.divide(annotation_.weight(node), unit_);
            branch = choose(node);
            product_.assign_product(unit_, annotation_.weight_before(node, branch));
            start_.add(product_);
            annotation_.weigh(node, {branch, branch + 1}, scratch_);
            length_.assign_product(unit_, scratch_);
        }
        taken_.push_back(branch);
        const Span children = circuit_.children[branch];
        pending_.insert(pending_.end(), children.begin(), children.end());
    }
}

void Ranking::find(Limbs position, uint32_t* row) {
    descend([&](uint32_t node) {
        scratch_.assign(position);
        scratch_.subtract(start_);
        Range range = circuit_.branches_of(node);
        while (range.size() > 1) {
            const uint32_t middle = range.first + range.size() / 2;
            product_.assign_product(unit_, annotation_.weight_before(node, middle));
            (compare(scratch_, product_) < 0 ? range.last : range.first) = middle;
        }
        return range.first;
    });
    for (uint32_t branch : taken_)
        for (uint32_t literal : circuit_.literals[branch]) row[owners_[literal]] = values_[literal];
}

bool Ranking::locate(const uint32_t* row) {
    std::vector<uint32_t> holding(circuit_.nodes(), none);  // the branch that the row satisfies
    const auto agrees = [&](uint32_t literal) { return row[owners_[literal]] == values_[literal]; };
    const auto holds = [&](uint32_t child) { return holding[child] != none; };
    for (uint32_t node = 0; node < circuit_.nodes(); ++node) {
        for (uint32_t branch : circuit_.branches_of(node)) {
            const Span literals = circuit_.literals[branch], children = circuit_.children[branch];
            if (annotation_.is_possible(node, branch) &&
                std::all_of(literals.begin(), literals.end(), agrees) &&
                std::all_of(children.begin(), children.end(), holds))
                holding[node] = branch;
        }
    }
    if (!holds(circuit_.root())) return false;
    descend([&](uint32_t node) { return holding[node]; });
    return true;
}

}  // namespace fairdraw::circuit
