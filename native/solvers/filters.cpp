#include "solvers/filters.hpp"

namespace fairdraw::solvers {
namespace {

constexpr uint64_t most_combinations = 32;  // measured; the paper has 1,000
constexpr size_t most_parameters = 5;       // since each has two values or more

uint64_t inverse(uint64_t number, uint64_t prime) {
    uint64_t power = 1;
    for (uint64_t exponent = prime - 2; exponent != 0; exponent /= 2) {
        if (exponent % 2) power = power * number % prime;
        number = number * number % prime;
    }
    return power;
}

}  // namespace

BucketTable::BucketTable(Rows columns, std::vector<uint32_t> buckets, std::vector<uint32_t> cells,
                         size_t rows)
    : columns_(std::move(columns)),
      buckets_(std::move(buckets)),
      cells_(std::move(cells)),
      rows_(rows),
      marks_(buckets_.size()) {
    const uint32_t arity = columns_.size();
    require(buckets_.size() == columns_.items.size() && cells_.size() == rows * arity,
            "the arrays do not match");
    for (uint32_t column = 0; column < arity; ++column) {
        const Range values{columns_.starts[column], columns_.starts[column + 1]};
        const auto shift = [&](uint32_t& bucket) {
            require(bucket < values.size(), "a bucket is out of range");
            bucket += values.first;
        };
        for (uint32_t value : values) shift(buckets_[value]);
        for (size_t at = column; at < cells_.size(); at += arity) shift(cells_[at]);
    }
}

Filter::Status BucketTable::prune(const Propagator& propagator, std::vector<Lit>& lost) {
    const std::vector<Lit>& lits = columns_.items;
    std::fill(marks_.begin(), marks_.end(), gone);
    size_t left = 0;
    for (size_t at = 0; at < lits.size(); ++at)
        if (!propagator.is_false(lits[at])) marks_[buckets_[at]] = unsupported, ++left;
    const Status status = left == columns_.size() ? Status::settled : Status::open;
    if (marks_ == quiet_marks_ && rows_ != 0) return status;
    quiet_marks_ = marks_;
    bool has_row = false;
    for (size_t row = 0, arity = columns_.size(); row < rows_; ++row) {
        const Span cells(cells_.data() + row * arity, cells_.data() + (row + 1) * arity);
        const auto is_gone = [&](uint32_t bucket) { return marks_[bucket] == gone; };
        if (std::any_of(cells.begin(), cells.end(), is_gone)) continue;
        for (uint32_t bucket : cells) marks_[bucket] = supported;
        has_row = true;
    }
    for (size_t at = 0; at < lits.size(); ++at)
        if (marks_[buckets_[at]] == unsupported && !propagator.is_false(lits[at]))
            lost.push_back(lits[at]);
    if (!lost.empty()) quiet_marks_.clear();
    return has_row ? status : Status::broken;
}

Lit BucketTable::open_literal(const Propagator& propagator) const {
    for (Lit lit : columns_.items)
        if (propagator.is_open(var_of(lit))) return lit;
    return none;
}

Congruences::Congruences(const Rows& variables, std::vector<uint32_t> matrix,
                         std::vector<uint32_t> bounds, uint32_t modulus)
    : variables_(variables),
      width_(variables.size() + size_t{1}),
      modulus_(modulus),
      reciprocal_(UINT64_MAX / std::max(modulus, 2u)),
      matrix_(std::move(matrix)),
      bounds_(std::move(bounds)),
      equalities_(static_cast<size_t>(std::count(bounds_.begin(), bounds_.end(), 0u))),
      solved_(bounds_.size(), none),
      left_(variables.size()),
      fixed_(width_, 1),
      sums_((most_parameters + 1) * bounds_.size()),
      is_solved_(variables.size()),
      is_supported_(variables.items.size()) {
    require(matrix_.size() == bounds_.size() * width_, "the arrays do not match");
    require(modulus >= 2 && variables.items.size() < UINT64_MAX / modulus / modulus,
            "the modulus is out of range");
    for (uint32_t at = 0; at < variables.size(); ++at)
        require(variables[at].size() <= modulus, "the modulus is too small");
    for (uint32_t& coefficient : matrix_) coefficient %= modulus;
}

// Notes the values that are left. False while too many variables are open to learn anything.
bool Congruences::survey(const Propagator& propagator) {
    truth_ = propagator.values();
    open_.clear();
    for (uint32_t at = 0; at < variables_.size(); ++at) {
        uint32_t left = 0, fixed = 0, index = 0;
        for (Lit lit : variables_[at]) {
            left += truth_[lit] == 0;
            fixed += truth_[lit] > 0 ? index : 0;
            ++index;
        }
        left_[at] = left, fixed_[at] = fixed;
        if (left == 0) continue;
        if (open_.size() == equalities_ + most_parameters) return false;
        open_.push_back(at);
    }
    return true;
}

// For the variable with the most values left, if the row has an open one.
void Congruences::solve_for_open(uint32_t equality) {
    uint32_t *const own = row(equality), &solved = solved_[equality], best = none;
    if (solved != none && left_[solved] != 0) return;
    for (uint32_t at : open_)
        if (own[at] != 0 && (best == none || left_[at] > left_[best])) best = at;
    if (best == none) return;
    if (solved != none) is_solved_[solved] = false;
    is_solved_[solved = best] = true;
    const uint64_t scale = modulus_ - inverse(own[best], modulus_);
    for (size_t at = 0; at < width_; ++at) own[at] = reduced(own[at] * scale);
    for (uint32_t index = 0; index < bounds_.size(); ++index) {
        uint32_t* const other = row(index);
        const uint64_t factor = index == equality ? 0 : other[best];
        for (size_t at = 0; factor != 0 && at < width_; ++at)
            other[at] = reduced(other[at] + factor * own[at]);
    }
}

Filter::Status Congruences::prune(const Propagator& propagator, std::vector<Lit>& lost) {
    if (!survey(propagator)) return Status::open;
    for (uint32_t index = 0; index < bounds_.size(); ++index)
        if (bounds_[index] == 0) solve_for_open(index);
    parameters_.clear();
    uint64_t combinations = 1;
    for (uint32_t at : open_) {
        if (is_solved_[at]) continue;
        if ((combinations *= left_[at]) > most_combinations) return Status::open;
        parameters_.push_back(at);
    }
    for (uint32_t index = 0; index < bounds_.size(); ++index) {
        uint64_t sum = 0;
        for (size_t at = 0; at < width_; ++at) sum += uint64_t{row(index)[at]} * fixed_[at];
        sums_[index] = reduced(sum);
    }
    const auto values = [&](uint32_t at) {
        return Range{variables_.starts[at], variables_.starts[at + 1]};
    };
    for (uint32_t at : open_) std::fill_n(&is_supported_[values(at).first], values(at).size(), 0);
    list_steps();
    if (!try_values(0, sums_.data())) return Status::broken;
    for (uint32_t at : open_)
        for (uint32_t value : values(at))
            if (!is_supported_[value] && truth_[variables_.items[value]] == 0)
                lost.push_back(variables_.items[value]);
    return open_.empty() ? Status::settled : Status::open;
}

// For each open value of each parameter, what it adds to each row.
void Congruences::list_steps() {
    steps_.clear();
    options_.truncate(0);
    for (uint32_t variable : parameters_) {
        for (uint32_t value = 0; value < variables_[variable].size(); ++value) {
            if (truth_[variables_[variable][value]] != 0) continue;
            options_.items.push_back(variables_.starts[variable] + value);
            for (size_t index = 0; index < bounds_.size(); ++index)
                steps_.push_back(reduced(uint64_t{row(index)[variable]} * value));
        }
        options_.close_row();
    }
}

// Whether the parameters from `depth` on can meet every row. Marks the values that take part.
bool Congruences::try_values(size_t depth, const uint32_t* sums) {
    if (depth == parameters_.size()) return supports(sums);
    const size_t rows = bounds_.size();
    uint32_t* const next = sums_.data() + (depth + 1) * rows;
    const bool is_last = depth + 1 == parameters_.size();
    bool holds = false;
    for (uint32_t option : Range{options_.starts[depth], options_.starts[depth + 1]}) {
        size_t index = 0;
        for (; index < rows; ++index) {
            const uint32_t sum = sums[index] + steps_[option * rows + index];
            next[index] = std::min(sum, sum - modulus_);
            if (is_last && !admits(index, next[index])) break;
        }
        if (index == rows && try_values(depth + 1, next))
            is_supported_[options_.items[option]] = holds = true;
    }
    return holds;
}

bool Congruences::supports(const uint32_t* sums) {
    for (size_t index = 0; index < bounds_.size(); ++index)
        if (!admits(index, sums[index])) return false;
    for (size_t index = 0; index < bounds_.size(); ++index)
        if (is_free(index)) is_supported_[variables_.starts[solved_[index]] + sums[index]] = true;
    return true;
}

}  // namespace fairdraw::solvers
