// The solutions that have some literals, as a simplified formula.
#pragma once

#include <optional>

#include "envelope/weights.hpp"
#include "simplify/definitions.hpp"
#include "util/control.hpp"

namespace fairdraw::envelope {

// The same solutions as only clauses and groups, in which each variable is shown or is a function
// of the shown ones. Nothing if a hidden variable is no such function.
std::optional<Formula> base_formula(Formula formula, Control& control);

// Its labels are the literals of the base formula.
struct Region {
    // All solutions of the base formula, which is not simplified yet.
    Region(const Rows& clauses, const Rows& groups, const Weights& weights);

    // Those of its solutions that have these labels. It goes on from this region's simplifying,
    // so none may be of a variable that a rule defines.
    Region given(Span labels, Control& control) const;

    // From the literals of its formula to labels, and back.
    std::vector<uint32_t> labels_of(Span lits) const;
    std::vector<float> by_literal(const std::vector<float>& by_label) const;

    Formula formula;
    simplify::Definitions definitions;
    uint64_t work = 0;  // of the last step

private:
    void reduce(Control& control);

    size_t polished_size_ = SIZE_MAX;  // after the last thorough simplifying
};

}  // namespace fairdraw::envelope
