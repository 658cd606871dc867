// Cube and conquer (Heule and others, 2011), for compiling. A part that resists a short search is
// split on one variable, and each case is simplified and ordered afresh. The cases share no cache,
// but they are often far simpler than the first order could know, and they run side by side.
#pragma once

#include <array>
#include <deque>
#include <optional>

#include "compile/top_down.hpp"

namespace fairdraw::compile {

class CaseSplit : public Search {
public:
    // The searches get `first_limit` of work each, and more later on.
    CaseSplit(Formula formula, uint64_t first_limit, Control& control);

    Status run(uint64_t work_limit) override;
    uint64_t work() const override { return work_; }
    // The share of all cases that is finished, if each split halves them.
    double progress() const override { return progress_; }
    Circuit circuit() override;

private:
    // Open while it has a formula. Then either compiled, or the OR of its two cases, each of which
    // is the AND of later parts.
    struct Part {
        std::optional<Formula> formula;
        double share;  // of all cases; the largest part of a case stands for it
        std::optional<Circuit> circuit = std::nullopt;
        std::array<std::vector<size_t>, 2> cases{};
    };

    void advance();
    std::vector<size_t> take_batch(size_t large_parts);
    std::vector<size_t> open_parts(std::vector<Formula> formulas, double share);

    const uint64_t first_limit_;
    Control& control_;
    MemoryShare memory_;
    std::deque<Part> parts_;
    std::vector<size_t> open_;
    uint64_t work_ = 0, bytes_ = 0;
    double progress_ = 0;
};

}  // namespace fairdraw::compile
