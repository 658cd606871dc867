// Bucket elimination on BDDs (Pan and Vardi, 2004), in one order of the variables. Each hidden
// variable in turn is quantified out of the AND of the diagrams that test it, its bucket. Then the
// diagrams that are left, which test only shown variables, are joined into one.
#pragma once

#include <queue>
#include <tuple>

#include "compile/search.hpp"
#include "formula/bdds.hpp"
#include "formula/formula.hpp"
#include "util/control.hpp"

namespace fairdraw::compile {

// Invariant: the AND of the product, the bucket and the factors that are not taken has the
// formula's solutions, over the shown variables and the hidden ones that it still tests.
class Buckets : public Search {
public:
    // Whether the formula has only clauses, groups and domains.
    static bool takes(const Formula& formula);

    struct Limits {
        size_t nodes;        // at which it gives up; fewer while much is ahead
        size_t join_growth;  // times the nodes of the last factors, if a cutset could join those
    };

    // A variable's number is its level.
    Buckets(Formula formula, Limits limits, Control& control);

    Status run(uint64_t work_limit) override;
    uint64_t work() const override { return bdds_.work() + work_; }
    double progress() const override;
    Circuit circuit() override;
    std::unique_ptr<Search> successor() override;

private:
    struct Factor {
        uint32_t bdd;
        std::vector<Var> scope;  // ascending
        size_t nodes;
        bool is_taken = false;
    };
    struct Variable {
        std::vector<uint32_t> factors;  // that test it, of which some may be taken
        size_t uses = 0, nodes = 0;     // of those that are not
        uint32_t stamp = 0;             // of its latest place in the queue
    };
    struct Candidate {
        uint64_t cost;
        Var var;
        uint32_t stamp;
        bool is_exact;

        bool operator<(const Candidate& other) const {  // the cheapest has the highest priority
            return std::tie(cost, var, stamp) > std::tie(other.cost, other.var, other.stamp);
        }
    };

    bool is_hidden(Var var) const { return formula_.roles[var] != Role::shown; }
    uint32_t constraint_bdd(Span lits, bool needs_one, bool allows_two);
    std::vector<Var> add_factor(uint32_t bdd);
    void take(uint32_t factor);
    std::vector<Var> scope_around(Var var);
    void enqueue(Var var, size_t scope_size, bool is_exact);
    Var cheapest_variable();
    void fill_bucket(Var var);
    void close_bucket();
    void fill_last_bucket();
    bool start_operation();
    void collect_garbage();
    size_t node_limit() const;

    const Formula formula_;
    const Limits limits_;
    Control& control_;
    MemoryShare memory_;
    Bdds bdds_;
    std::vector<Factor> factors_;  // the formula's own constraints come first
    size_t constraints_ = 0, constraint_nodes_ = 0, live_nodes_ = 0;
    std::vector<Variable> variables_;
    std::priority_queue<Candidate> queue_;
    std::vector<uint8_t> is_in_scope_;  // all false between uses

    std::vector<uint32_t> bucket_;      // factors, of which the last joins the product next
    std::vector<Var> scope_, leaving_;  // the bucket's variables, and those that it quantifies
    uint32_t product_ = Bdds::one;
    bool is_busy_ = false;  // with an operation that has paused

    size_t hidden_ = 0, quantified_ = 0;
    bool is_joining_ = false;  // whether the bucket is the last
    size_t nodes_to_join_ = 0, nodes_joined_ = 0;
    std::vector<uint32_t> for_cutset_;  // the last bucket's diagrams, if they share few variables
    uint64_t work_ = 0;
};

}  // namespace fairdraw::compile
