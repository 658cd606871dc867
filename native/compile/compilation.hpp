// A compile on a thread of its own, which pauses until it is allowed more work.
#pragma once

#include <chrono>
#include <condition_variable>
#include <future>

#include "compile/compile.hpp"

namespace fairdraw::compile {

class Compilation {
public:
    struct Result {
        Circuit circuit;
        simplify::Definitions definitions;
        uint64_t needed;  // the least total of work that had to be allowed
        uint64_t spent;   // which may be more, since a step that has begun is not cut short
    };

    Control control;

    ~Compilation();

    void start(Formula formula, simplify::Definitions definitions, Budgets budgets);
    void allow(uint64_t total);
    // Whether within `time` it has ended, or has shown that it needs more than `total`.
    bool wait(uint64_t total, std::chrono::milliseconds time);
    bool has_ended();
    // Once it has ended. Throws what the compile threw.
    Result take() { return result_.get(); }

private:
    uint64_t wait_for(uint64_t total);

    std::mutex mutex_;
    std::condition_variable changed_;
    uint64_t allowed_ = 0, needed_ = 0;
    bool has_ended_ = false;
    std::future<Result> result_;
};

}  // namespace fairdraw::compile
