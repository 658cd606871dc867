// The work of one compile, in units that are the same on every machine.
#pragma once

#include "util/control.hpp"

namespace fairdraw::compile {

// Running out ends the compile. Pausing only holds it up, and has no effect on the circuit.
struct Budget {
    uint64_t left = UINT64_MAX, spent = 0;
    // Waits until a total of so much work is allowed, and says what total is.
    std::function<uint64_t(uint64_t)> wait_for;

    void spend(uint64_t work) { util::spend(left, work), spent += work; }
    // How much more is allowed, once that is at least `work`.
    uint64_t allowed(uint64_t work) { return wait_for(spent + work) - spent; }
    bool goes_on() { return left > 0 && allowed(1) > 0; }
};

}  // namespace fairdraw::compile
