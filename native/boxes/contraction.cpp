#include "boxes/contraction.hpp"

#include <set>

namespace fairdraw::boxes {
namespace {

constexpr Interval yes{1, 1}, no{0, 0}, maybe{0, 1}, nothing{infinity, -infinity};

Interval pair_at(const Step& step, size_t index) {
    return {step.numbers[2 * index], step.numbers[2 * index + 1]};
}

Interval rounded_inwards(Interval value, bool is_whole) {
    return is_whole ? Interval{std::ceil(value.low), std::floor(value.high)} : value;
}

Interval verdict(Interval value, Interval outer, Interval inner) {
    return (value & outer).is_empty() ? no : value.lies_in(inner) ? yes : maybe;
}

// The part of `value` whose magnitude lies in `size`.
Interval with_magnitude(Interval value, Interval size) { return (value & size) | (value & -size); }

}  // namespace

uint32_t Program::add(Step step) {
    const size_t count = step.operands.size();
    size_t least = 1, numbers = 0;
    switch (step.operation) {
        case Operation::variable:
            require(variables++ == steps.size(), "variables come first");
            [[fallthrough]];
        case Operation::opaque:
            least = 0;
            break;
        case Operation::sum:
            least = 0, numbers = 2 * count + 2;
            break;
        case Operation::between:
            least = 0, numbers = 2;
            break;
        case Operation::inside:
            numbers = 4;
            break;
        case Operation::product:
        case Operation::quotient:
        case Operation::element:
            least = 2;
            break;
        default:
            break;
    }
    require(count >= least && step.numbers.size() == numbers, "the step has the wrong shape");
    for (uint32_t operand : step.operands) require(operand < steps.size(), "an operand is unknown");
    steps.push_back(std::move(step));
    return static_cast<uint32_t>(steps.size() - 1);
}

void Program::add_constraint(uint32_t root) {
    require(root < steps.size(), "the step is unknown");
    std::set<uint32_t> reached{root};
    for (auto step = reached.end(); step != reached.begin();) {
        --step;  // its operands go in before it, and so are still to come
        reached.insert(steps[*step].operands.begin(), steps[*step].operands.end());
    }
    for (uint32_t step : reached) (step < variables ? scopes : bodies).items.push_back(step);
    scopes.close_row();
    bodies.close_row();
    roots.push_back(root);
}

bool Contractor::contract(std::vector<uint32_t>& constraints, Control& control) {
    constexpr unsigned most_passes = 64;
    has_shrunk_ = true;
    for (unsigned pass = 0; has_shrunk_ && pass < most_passes; ++pass) {
        control.check();
        has_shrunk_ = false;
        size_t kept = 0;
        for (uint32_t constraint : constraints) {
            const Span body = program_.bodies[constraint];
            work_ += body.size() + program_.scopes[constraint].size();
            for (uint32_t at : body) {
                const Step& step = program_.steps[at];
                values_[at] = rounded_inwards(forward(step) & step.bounds, step.is_whole);
                is_narrowed_[at] = false;
                if (values_[at].is_empty()) values_[at] = step.bounds;  // it has no value here
            }
            if (values_[program_.roots[constraint]].low == 1) continue;
            if (!narrow(program_.roots[constraint], yes)) return false;
            for (size_t index = body.size(); index-- > 0;) {
                const Step& step = program_.steps[body[index]];
                if (is_narrowed_[body[index]] && !backward(step, values_[body[index]]))
                    return false;
            }
            constraints[kept++] = constraint;
        }
        constraints.resize(kept);
        std::reverse(constraints.begin(), constraints.end());  // so that bounds travel both ways
    }
    std::sort(constraints.begin(), constraints.end());
    return true;
}

bool Contractor::narrow(uint32_t step, Interval allowed) {
    Interval& value = values_[step];
    if (value.lies_in(allowed)) return true;
    const double width = value.high - value.low;
    value = rounded_inwards(value & allowed, program_.steps[step].is_whole);
    is_narrowed_[step] = true;
    has_shrunk_ |= step < program_.variables && value.high - value.low < 0.9 * width;
    return !value.is_empty();
}

Interval Contractor::forward(const Step& step) const {
    const auto operand = [&](size_t index) { return values_[step.operands[index]]; };
    const size_t count = step.operands.size();
    Interval result = no;
    switch (step.operation) {
        case Operation::sum:
            result = pair_at(step, 0);
            for (size_t at = 0; at < count; ++at)
                result = result + operand(at) * pair_at(step, at + 1);
            return result;
        case Operation::product:
            return operand(0) * operand(1);
        case Operation::square:
            return magnitude(operand(0)) * magnitude(operand(0));
        case Operation::quotient:
            return operand(0) / operand(1);
        case Operation::floor:
            return {std::floor(operand(0).low), std::floor(operand(0).high)};
        case Operation::root:
            return square_root(operand(0));
        case Operation::abs:
            return magnitude(operand(0));
        case Operation::min:
        case Operation::max: {
            const Interval sign = step.operation == Operation::min ? yes : -yes;
            result = operand(0) * sign;
            for (size_t at = 1; at < count; ++at) {
                const Interval next = operand(at) * sign;
                result = {std::min(result.low, next.low), std::min(result.high, next.high)};
            }
            return result * sign;
        }
        case Operation::element:
            result = operand(0).lies_in({0, static_cast<double>(count - 2)}) ? nothing : operand(1);
            for (size_t at = 1; at < count; ++at) {
                const auto index = static_cast<double>(at - 1);
                if (Interval{index, index}.lies_in(operand(0))) result = result | operand(at);
            }
            return result;
        case Operation::inside:
            return verdict(operand(0), pair_at(step, 0), pair_at(step, 1));
        case Operation::between:
            for (size_t at = 0; at < count; ++at) result = result + operand(at);
            return verdict(result, pair_at(step, 0), pair_at(step, 0));
        default:
            return step.bounds;
    }
}

bool Contractor::backward(const Step& step, Interval value) {
    const auto operand = [&](size_t index) { return values_[step.operands[index]]; };
    const auto limit = [&](size_t index, Interval allowed) {
        return narrow(step.operands[index], allowed);
    };
    const auto limit_all = [&](Interval allowed) {
        return std::all_of(step.operands.begin(), step.operands.end(),
                           [&](uint32_t each) { return narrow(each, allowed); });
    };
    // The part of `all` that lies outside `cut`.
    const auto outside = [](Interval all, Interval cut, double gap) {
        const Interval apart = Interval{cut.low, cut.low} - Interval{gap, gap},
                       beyond = Interval{cut.high, cut.high} + Interval{gap, gap};
        return (all & Interval{-infinity, apart.high}) | (all & Interval{beyond.low, infinity});
    };
    switch (step.operation) {
        case Operation::sum:
            return backward_sum(step, value);
        case Operation::product:
            return limit(0, value / operand(1)) && limit(1, value / operand(0));
        case Operation::square:
            return limit(0, with_magnitude(operand(0), square_root(value)));
        case Operation::quotient:
            return operand(1).has_zero() ||
                   (limit(0, value * operand(1)) && limit(1, operand(0) / value));
        case Operation::floor:
            return limit(0, value + maybe);
        case Operation::root:
            return limit(0,
                         {value.low > 0 ? (value * value).low : -infinity, (value * value).high});
        case Operation::abs:
            return limit(0, with_magnitude(operand(0), value));
        case Operation::min:
            return limit_all({value.low, infinity});
        case Operation::max:
            return limit_all({-infinity, value.high});
        case Operation::element: {
            if (!operand(0).lies_in({0, static_cast<double>(step.operands.size() - 2)}))
                return true;
            Interval indices = nothing;
            for (double index = operand(0).low; index <= operand(0).high; ++index)
                if (!(operand(static_cast<size_t>(index) + 1) & value).is_empty())
                    indices = indices | Interval{index, index};
            return limit(0, indices) && (indices.low < indices.high ||
                                         limit(static_cast<size_t>(indices.low) + 1, value));
        }
        case Operation::inside: {
            if (value.low == 1) return limit(0, pair_at(step, 0));
            const bool is_whole = program_.steps[step.operands[0]].is_whole;
            return pair_at(step, 1).is_empty() ||
                   limit(0, outside(operand(0), pair_at(step, 1), is_whole));
        }
        case Operation::between: {
            Interval holding = no;
            for (uint32_t each : step.operands) holding = holding + values_[each];
            const Interval allowed =
                value.low == 1 ? holding & pair_at(step, 0) : outside(holding, pair_at(step, 0), 1);
            if (allowed.is_empty()) return false;
            if (allowed.high > holding.low && allowed.low < holding.high) return true;
            for (uint32_t each : step.operands)
                if (values_[each].low < values_[each].high)
                    narrow(each, allowed.low == holding.high ? yes : no);
            return true;
        }
        default:
            return true;
    }
}

bool Contractor::backward_sum(const Step& step, Interval value) {
    const size_t count = step.operands.size();
    const auto addend = [&](size_t at) {
        return values_[step.operands[at]] * pair_at(step, at + 1);
    };
    tails_.assign(count + 1, pair_at(step, 0));
    for (size_t at = count; at-- > 0;) tails_[at] = tails_[at + 1] + addend(at);
    for (size_t at = 0; at < count; ++at) {
        if (!narrow(step.operands[at], (value - tails_[at + 1]) / pair_at(step, at + 1)))
            return false;
        value = value - addend(at);
    }
    return true;
}

}  // namespace fairdraw::boxes
