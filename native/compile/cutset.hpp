// The AND of BDDs that share few variables, where one BDD for all would be too large. The shared
// variables move to the top of each. Under any of their values, the rest are independent.
#pragma once

#include "compile/search.hpp"
#include "formula/bdds.hpp"
#include "formula/formula.hpp"
#include "util/control.hpp"

namespace fairdraw::compile {

class Cutset : public Search {
public:
    // Whether so many factors, under all values of so many variables, stay within `most_nodes`.
    static bool takes(size_t factors, size_t shared, size_t most_nodes) {
        return factors > 1 && shared < 32 && factors <= most_nodes >> shared;
    }

    // The levels of the `factors` are shown variables of the formula.
    Cutset(const Formula& formula, Bdds source, std::vector<uint32_t> factors, size_t most_nodes,
           Control& control);

    Status run(uint64_t work_limit) override;
    uint64_t work() const override { return target_.work() + waited_; }
    double progress() const override {
        return static_cast<double>(images_.size()) / static_cast<double>(source_.size());
    }
    Circuit circuit() override;

private:
    const size_t most_nodes_;
    Control& control_;
    MemoryShare memory_;
    Bdds source_, target_;
    std::vector<uint32_t> factors_;
    std::vector<uint32_t> places_;  // in the target, by level of the source
    std::vector<Var> starts_;       // by factor: the first place of the variables that it alone has
    Formula formula_;               // numbered by place
    std::vector<uint32_t> images_{Bdds::zero, Bdds::one};  // of the source's nodes so far
    uint64_t waited_ = 0;
    bool is_busy_ = false;  // with an operation that has paused
};

}  // namespace fairdraw::compile
