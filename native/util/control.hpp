// How long-running kernels are stopped, limited and spread over threads.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <exception>
#include <functional>
#include <mutex>
#include <new>
#include <system_error>
#include <thread>
#include <vector>

namespace fairdraw::util {

struct Cancelled : std::exception {};

// Shared by the threads of one job and by whoever watches it. It can only abort the job: no result
// may depend on it, or one seed would give different samples on different machines.
struct Control {
    unsigned jobs = 1;
    uint64_t memory_limit = UINT64_MAX;
    std::atomic<bool> cancelled{false};
    std::atomic<uint64_t> memory_used{0};
    std::atomic<uint64_t> progress{0};
    std::function<void()> attend;  // for a job that has no thread to watch it; it may throw

    void check() const {
        if (cancelled.load(std::memory_order_relaxed)) throw Cancelled();
        if (attend) attend();
    }
};

// Takes `work` from a budget, down to 0.
inline void spend(uint64_t& budget, uint64_t work) { budget -= std::min(budget, work); }

// One owner's share of the job's memory, given back when the owner goes.
class MemoryShare {
public:
    explicit MemoryShare(Control& control) : control_(control) {}
    MemoryShare(const MemoryShare&) = delete;
    MemoryShare& operator=(const MemoryShare&) = delete;
    ~MemoryShare() { control_.memory_used -= bytes_; }

    void resize(uint64_t bytes) {
        const uint64_t total = control_.memory_used += bytes - bytes_;
        bytes_ = bytes;
        if (total > control_.memory_limit) throw std::bad_alloc();
    }

private:
    Control& control_;
    uint64_t bytes_ = 0;
};

// Calls task(index, worker) for each index below `count`, with worker below control.jobs.
// The first exception stops the other workers and is thrown again here.
template <class Task> void parallel_for(size_t count, Control& control, Task task) {
    std::atomic<size_t> next{0};
    std::exception_ptr failure;
    std::once_flag failed;
    const auto work = [&](unsigned worker) {
        try {
            for (size_t index; (index = next++) < count;) {
                control.check();
                task(index, worker);
            }
        } catch (...) {
            std::call_once(failed, [&] { failure = std::current_exception(); });
            control.cancelled = true;
        }
    };
    std::vector<std::thread> threads;
    const size_t workers = std::min<size_t>(control.jobs, count);
    threads.reserve(workers);
    try {
        for (unsigned worker = 1; worker < workers; ++worker) threads.emplace_back(work, worker);
    } catch (const std::system_error&) {
        // The threads that did start share the work.
    }
    work(0);
    for (std::thread& thread : threads) thread.join();
    if (failure) std::rethrow_exception(failure);
}

}  // namespace fairdraw::util
