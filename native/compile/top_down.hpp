// Top-down compilation: decide a variable, propagate, split into components, look each one up
// in the cache, and record the trace as a circuit (Darwiche, 2004; Thurley, 2006).
#pragma once

#include "circuit/circuit.hpp"
#include "compile/branching.hpp"
#include "compile/components.hpp"
#include "compile/search.hpp"
#include "sat/propagator.hpp"
#include "util/cache.hpp"
#include "util/control.hpp"

namespace fairdraw::compile {

constexpr OrderMethod plain_order{24, {}};

class TopDown : public Search {
public:
    TopDown(Formula formula, Heuristic heuristic, Control& control);

    Status run(uint64_t work_limit) override;
    uint64_t work() const override {
        return propagator_.work() + components_.work() + branching_.work() + work_;
    }
    double progress() const override;
    Circuit circuit() override;
    const Order& order() const { return order_; }

private:
    // A component being compiled. Its finished branches and the open one are the last rows of
    // `drafts_`, and the components of the open branch are the last ones in `waiting_`.
    struct Frame {
        Component component;
        uint32_t entry;       // in the cache
        size_t first_option;  // the decisions yet to be tried are the last ones in `options_`
        size_t options;       // how many it had
        bool needs_solution;  // no shown variable: one solution is as good as all
        uint32_t first_draft, cache_mark;
        size_t first_waiting, component_mark;
        bool has_siblings;  // whether the open branch has several components
    };

    void visit(const Component& component);
    void open_branch();
    bool propagate_decision(Lit decision);
    void add_child(uint32_t node);
    void close_branch();
    uint32_t close_frame();
    uint32_t free_node(Var var);
    void report();

    Control& control_;
    MemoryShare memory_;
    Order order_;
    Formula formula_;  // numbered by order_
    Propagator propagator_;
    Components components_;
    Branching branching_;
    Cache cache_;

    Circuit trace_;   // over the formula's literals; may hold nodes that nothing uses
    Circuit drafts_;  // branches whose node is not finished; only its rows are used
    std::vector<Frame> frames_;
    std::vector<Component> waiting_;
    std::vector<Lit> options_, assigned_;
    std::vector<AssertingClause> asserting_;
    std::vector<uint32_t> free_nodes_;
    std::vector<Var> free_;
    Cache::Key key_;
    uint32_t root_ = none, reported_nodes_ = 0;
    bool learns_, branch_failed_ = false, has_learned_ = false;
    uint64_t work_ = 0;
};

// A search that first cuts very wide constraints into narrow ones.
std::unique_ptr<TopDown> start_search(Formula formula, Heuristic heuristic, Control& control);

}  // namespace fairdraw::compile
