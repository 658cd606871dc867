#include "compile/compilation.hpp"

namespace fairdraw::compile {

Compilation::~Compilation() {
    control.cancelled = true;
    allow(0);
    if (result_.valid()) result_.wait();
}

void Compilation::start(Formula formula, simplify::Definitions definitions, Budgets budgets) {
    result_ = std::async(std::launch::async, [this, budgets, own = std::move(formula),
                                              rules = std::move(definitions)]() mutable {
        const auto end = [](Compilation* self) {
            const std::lock_guard lock(self->mutex_);
            self->has_ended_ = true;
            self->changed_.notify_all();
        };
        const std::unique_ptr<Compilation, decltype(end)> ending(this, end);
        Meter meter{[this](uint64_t total) { return wait_for(total); }};
        Circuit circuit = compile(std::move(own), rules, budgets, meter, control);
        return Result{std::move(circuit), std::move(rules), needed_, meter.spent};
    });
}

void Compilation::allow(uint64_t total) {
    const std::lock_guard lock(mutex_);
    allowed_ = std::max(allowed_, total);
    changed_.notify_all();
}

bool Compilation::wait(uint64_t total, std::chrono::milliseconds time) {
    std::unique_lock lock(mutex_);
    return changed_.wait_for(lock, time, [&] { return has_ended_ || needed_ > total; });
}

bool Compilation::has_ended() {
    const std::lock_guard lock(mutex_);
    return has_ended_;
}

uint64_t Compilation::wait_for(uint64_t total) {
    std::unique_lock lock(mutex_);
    needed_ = std::max(needed_, total);
    changed_.notify_all();
    changed_.wait(lock, [&] { return allowed_ >= total || control.cancelled; });
    control.check();
    return allowed_;
}

}  // namespace fairdraw::compile
