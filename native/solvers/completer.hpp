// Asks a SAT solver whether drawn values of a support can be completed to a solution.
#pragma once

#include "sample/planes.hpp"
#include "sat/solver.hpp"

namespace fairdraw::solvers {

// Candidates are packed as in sample::PackedSamples, with a plane for each variable of the support.
// It keeps no solver between calls, so the work that a pilot reports depends on no earlier one.
class Completer {
public:
    // `outputs` has, for each plane of a solution, the literals that set it, or `always`.
    Completer(Formula formula, std::vector<Var> support, Rows outputs)
        : formula_(std::move(formula)),
          support_(std::move(support)),
          outputs_(std::move(outputs)) {}

    size_t input_planes() const { return support_.size(); }
    size_t output_planes() const { return outputs_.size(); }

    // Marks in `valid` the candidates that can be completed, and writes their solutions to the same
    // rows of `out`. Both must be clear. It may skip those that come after the first `wanted` such.
    void complete(const uint64_t* candidates, size_t blocks, size_t wanted, uint64_t* valid,
                  uint64_t* out, Control& control) const;

    struct Pilot {
        size_t judged = 0, passed = 0;
        uint64_t work = 0, passing_work = 0, failing_work = 0;  // the first includes the cuts
        // Clauses that hold in all solutions, and that some of the candidates break. Their
        // variables are positions in the support.
        Rows cuts;
    };
    // Judges the candidates in order, until the work is spent, or it has `most_cuts`. One that
    // breaks a cut which it has found already counts as judged.
    Pilot pilot(const uint64_t* candidates, size_t rows, size_t most_cuts, uint64_t work_limit,
                Control& control) const;

private:
    void read_row(const uint64_t* candidates, size_t row, std::vector<Lit>& lits) const;

    const Formula formula_;
    const std::vector<Var> support_;
    const Rows outputs_;
};

}  // namespace fairdraw::solvers
