// Lays the solutions end to end on the line from 0 to the total weight, each as long as it weighs.
// With weights of 0 and 1, a solution's start is its rank.
#pragma once

#include "circuit/annotation.hpp"

namespace fairdraw::circuit {

class Ranking {
public:
    explicit Ranking(const Annotation& annotation);

    // Writes the value indices of the solution that covers `position`, which is below the total.
    void find(Limbs position, uint32_t* row);
    // Finds the interval of the solution with these value indices. False if there is none.
    bool locate(const uint32_t* row);

    // The interval that was last found.
    Limbs start() const { return start_; }
    Limbs length() const { return length_; }

private:
    template <class Choose> void descend(Choose choose);

    const Annotation& annotation_;
    const Circuit& circuit_;
    std::vector<uint32_t> owners_, values_;  // by literal
    std::vector<uint32_t> pending_, taken_;
    Natural start_, length_, unit_, scratch_, product_;
};

}  // namespace fairdraw::circuit
