// Searches of one whole formula, with more work and more care over the order in each round.
#pragma once

#include "compile/portfolio.hpp"

namespace fairdraw::compile {

constexpr OrderMethod plain_order{24, {}};

bool has_digits(const Formula& formula);

class Rounds {
public:
    // The formula must outlive it.
    Rounds(const Formula& formula, Control& control);

    // With the hidden variables marked that the shown ones determine.
    const Formula& with_definitions() const { return with_definitions_; }
    // Rounds count from 0. It does no more work than `limit`.
    std::optional<Circuit> run(size_t round, uint64_t limit, Meter& meter);

private:
    const Formula& formula_;
    Formula with_definitions_;
    Control& control_;
    std::vector<Configuration> configurations_;
};

}  // namespace fairdraw::compile
