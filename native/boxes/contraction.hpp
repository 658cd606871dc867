// Shrinks a box to where its constraints can hold: each is evaluated on intervals from the
// variables up, and what it requires is then passed back down (HC4; Benhamou and others, 1999).
#pragma once

#include "boxes/interval.hpp"
#include "util/control.hpp"
#include "util/rows.hpp"

namespace fairdraw::boxes {

// A condition is worth 0 or 1. The numbers of a `sum` are the two ends of its constant and of
// each factor. Those of `inside` are the ends of an interval, rounded outwards and then inwards.
// Those of `between` say how many operands hold. Of an `opaque` step, only the bounds are known.
enum class Operation {
    variable,
    sum,
    product,
    square,
    quotient,
    floor,
    root,
    abs,
    min,
    max,
    element,
    inside,
    between,
    opaque,
};

struct Step {
    Operation operation;
    std::vector<uint32_t> operands;
    std::vector<double> numbers;
    Interval bounds;
    bool is_whole;
};

// The variables are the first steps, and operands come before their users.
struct Program {
    std::vector<Step> steps;
    uint32_t variables = 0;
    Rows bodies, scopes;  // by constraint: its other steps in order, and its variables
    std::vector<uint32_t> roots;

    uint32_t add(Step step);
    void add_constraint(uint32_t root);
};

class Contractor {
public:
    explicit Contractor(Program program)
        : program_(std::move(program)),
          values_(program_.steps.size()),
          is_narrowed_(values_.size()) {}

    const Program& program() const { return program_; }
    Interval& operator[](uint32_t variable) { return values_[variable]; }
    // False if the box has no solution. Removes the constraints that hold all over it.
    bool contract(std::vector<uint32_t>& constraints, Control& control);
    uint64_t work() const { return work_; }

private:
    Interval forward(const Step& step) const;
    bool backward(const Step& step, Interval value);
    bool backward_sum(const Step& step, Interval value);
    bool narrow(uint32_t step, Interval allowed);

    Program program_;
    std::vector<Interval> values_, tails_;
    std::vector<char> is_narrowed_;  // by step, since it was last evaluated
    bool has_shrunk_ = false;
    uint64_t work_ = 0;
};

}  // namespace fairdraw::boxes
