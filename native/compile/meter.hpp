// Counts the work of one compile, and holds it up while no more is allowed.
#pragma once

#include "util/control.hpp"

namespace fairdraw::compile {

// Pausing has no effect on the circuit.
struct Meter {
    // Waits until a total of so much work is allowed, and says what total is.
    std::function<uint64_t(uint64_t)> wait_for_total;
    uint64_t spent = 0;

    // Waits until at least `work` more is allowed, and says how much more is.
    uint64_t wait_for(uint64_t work = 1) { return wait_for_total(spent + work) - spent; }
    // For work that is done. It waits as if it were still to do, so that the total which a compile
    // needed is the same wherever it paused.
    void charge(uint64_t work) {
        wait_for(work);
        spent += work;
    }
};

}  // namespace fairdraw::compile
