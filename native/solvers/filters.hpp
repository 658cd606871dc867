// The two kinds of random constraint that cut a cell out of the solutions.
#pragma once

#include "solvers/enumerator.hpp"

namespace fairdraw::solvers {

// The values of each column fall into buckets, and the buckets of a solution form one of the rows.
class BucketTable : public Filter {
public:
    // `buckets` has a number for each literal of `columns`. `cells` has the rows, end to end.
    BucketTable(Rows columns, std::vector<uint32_t> buckets, std::vector<uint32_t> cells,
                size_t rows);
    Status prune(const Propagator& propagator, std::vector<Lit>& lost) override;
    Lit open_literal(const Propagator& propagator) const override;
    size_t bytes() const override { return 3 * columns_.bytes() + bytes_of(cells_); }

private:
    enum Mark : uint8_t { gone, unsupported, supported };

    Rows columns_;
    std::vector<uint32_t> buckets_, cells_;  // both number the buckets of all columns together
    size_t rows_;
    std::vector<Mark> marks_;
    std::vector<Mark> quiet_marks_;  // the latest that lost nothing
};

// Linear forms of the value indices, each of which is at most its bound modulo a prime (Pesant,
// Quimper and Verhaeghe, 2022). Gauss-Jordan elimination solves each equality for one variable.
// Once the other variables have few combinations left, all of them are tried.
class Congruences : public Filter {
public:
    // A row of `matrix` has a coefficient for each variable, and then a constant.
    Congruences(const Rows& variables, std::vector<uint32_t> matrix, std::vector<uint32_t> bounds,
                uint32_t modulus);
    Status prune(const Propagator& propagator, std::vector<Lit>& lost) override;
    size_t bytes() const override { return bytes_of(matrix_) + variables_.bytes(); }

private:
    uint32_t* row(size_t index) { return &matrix_[index * width_]; }
    // Barrett's reduction, which spares a division.
    uint32_t reduced(uint64_t number) const {
        const auto turns =
            static_cast<uint64_t>(static_cast<unsigned __int128>(number) * reciprocal_ >> 64);
        const uint64_t rest = number - turns * modulus_;
        return static_cast<uint32_t>(std::min(rest, rest - modulus_));
    }
    bool is_free(size_t index) const {
        return solved_[index] != none && left_[solved_[index]] != 0;
    }
    // `sum` leaves out any open variable that the row is solved for, and so is its value.
    bool admits(size_t index, uint32_t sum) const {
        if (!is_free(index)) return sum <= bounds_[index];
        const Span values = variables_[solved_[index]];
        return sum < values.size() && truth_[values[sum]] == 0;
    }
    bool survey(const Propagator& propagator);
    void solve_for_open(uint32_t equality);
    void list_steps();
    bool try_values(size_t depth, const uint32_t* sums);
    bool supports(const uint32_t* sums);

    const Rows& variables_;
    const size_t width_;
    const uint32_t modulus_;
    const uint64_t reciprocal_;
    std::vector<uint32_t> matrix_, bounds_;
    size_t equalities_ = 0;
    // By row, the variable that it is solved for. No other row has that variable, and here its
    // coefficient is -1. Elimination keeps the solutions as they are, so it is never undone.
    std::vector<uint32_t> solved_;

    const Truth* truth_ = nullptr;
    std::vector<uint32_t> left_, fixed_, open_, parameters_, sums_, steps_;
    Rows options_;
    std::vector<uint8_t> is_solved_, is_supported_;
};

}  // namespace fairdraw::solvers
