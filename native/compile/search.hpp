// What the ways to compile a formula have in common, so that they can take turns.
#pragma once

#include <memory>

#include "circuit/circuit.hpp"

namespace fairdraw::compile {

class Search {
public:
    enum class Status { paused, done, given_up };

    virtual ~Search() = default;
    // Goes on until it ends, or until work() has reached `work_limit`.
    virtual Status run(uint64_t work_limit) = 0;
    virtual uint64_t work() const = 0;
    // A guess at the share that is behind it, from 0 to 1. It only steers the turns.
    virtual double progress() const = 0;
    // Over the formula's labels. Once it is done, and only once.
    virtual Circuit circuit() = 0;
    // Once it has given up: a search that goes on from what it has found, if there is one.
    virtual std::unique_ptr<Search> successor() { return nullptr; }
};

}  // namespace fairdraw::compile
