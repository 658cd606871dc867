// The Pareto constraint (Schaus and Hartert, 2013): no solution so far is as good throughout.
#pragma once

#include "solvers/enumerator.hpp"

namespace fairdraw::selections {

class Archive : public Filter {
public:
    using Point = std::vector<int64_t>;

    // `gains` has a row for each literal of `variables`. Their sums are to be great.
    Archive(const Rows& variables, std::vector<int64_t> gains, size_t objectives);
    Status prune(const Propagator& propagator, std::vector<Lit>& lost) override;
    size_t bytes() const override { return bytes_of(gains_); }

    // Takes the solution that the propagator has, unless one as good is known.
    void offer(const Propagator& propagator);
    // The value indices of each solution that is kept.
    const std::vector<std::vector<uint32_t>>& rows() const { return rows_; }
    uint64_t work() const { return work_; }

    Point floor;  // which a solution must reach throughout

private:
    void find_ceiling(const Propagator& propagator);
    bool raise_needs();

    const Rows& variables_;
    std::vector<uint32_t> counted_;      // the variables whose values differ in a gain
    std::vector<int64_t> gains_, tops_;  // the latter by counted variable and objective
    const size_t size_;
    std::vector<Point> points_;
    std::vector<std::vector<uint32_t>> rows_;
    Point base_, ceiling_, needs_;
    uint64_t work_ = 0;
};

}  // namespace fairdraw::selections
