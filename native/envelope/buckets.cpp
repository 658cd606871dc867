// The order is by least fill, in the graph of the factors that are left. Unlike that of exact
// elimination, this graph stays sparse, since each message has few variables.
#include "envelope/buckets.hpp"

#include <queue>
#include <utility>

namespace fairdraw::envelope {
namespace {

constexpr uint32_t most_degree_for_fill = 30, buckets_in_view = 60;

// How many factors each pair of variables shares.
class PairCounts {
public:
    uint32_t count(Var a, Var b) const { return slots_[find(key_of(a, b))].count; }
    uint32_t& operator()(Var a, Var b) {
        if (2 * used_ > slots_.size()) grow();
        Slot& slot = slots_[find(key_of(a, b))];
        used_ += slot.key == 0;
        slot.key = key_of(a, b);
        return slot.count;
    }

private:
    struct Slot {
        uint64_t key = 0;
        uint32_t count = 0;
    };

    static uint64_t key_of(Var a, Var b) { return uint64_t{std::min(a, b)} << 32 | std::max(a, b); }
    size_t find(uint64_t key) const {
        size_t at = key * 0x9e3779b97f4a7c15 >> 32 & (slots_.size() - 1);
        while (slots_[at].key != key && slots_[at].key != 0) at = (at + 1) & (slots_.size() - 1);
        return at;
    }
    void grow() {
        std::vector<Slot> old = std::move(slots_);
        erase_if(old, [](const Slot& slot) { return slot.count == 0; });
        size_t size = 64;
        while (size < 3 * old.size()) size *= 2;
        slots_.assign(size, {});
        for (const Slot& slot : old) slots_[find(slot.key)] = slot;
        used_ = old.size();
    }

    std::vector<Slot> slots_{64};
    size_t used_ = 0;
};

class Partitioner {
public:
    Partitioner(const Rows& clauses, Var variables, uint32_t width, bool rough)
        : width_(width), rough_(rough), vertices_(variables) {
        std::vector<Var> scope;
        for (uint32_t clause = 0; clause < clauses.size(); ++clause) {
            scope.clear();
            for (Lit lit : clauses[clause]) scope.push_back(var_of(lit));
            add_factor(scope, none);
        }
        for (Var var = 0; var < variables; ++var) touch(var);
    }

    MiniBuckets run(Control& control) && {
        while (result_.order.size() < vertices_.size()) {
            control.check();
            eliminate(take_best());
        }
        return std::move(result_);
    }

private:
    struct Vertex {
        std::vector<uint32_t> factors;  // may still list those that are used up
        uint32_t degree = 0, stamp = 0;
        uint64_t score = 0;
        bool is_gone = false, is_touched = false, is_waiting = false;
    };
    using Entry = std::pair<uint64_t, Var>;
    static constexpr uint64_t wide = uint64_t{1} << 40;  // in a score: its bucket has to be split

    void count_pairs(Span scope, bool adding) {
        result_.work += 4 * scope.size() * scope.size();
        for (const Var* a = scope.begin(); a != scope.end(); ++a) {
            for (Var b : Span(a + 1, scope.end())) {
                uint32_t& count = pairs_(*a, b);
                if ((adding ? count++ : --count) != 0) continue;
                for (Var end : {*a, b}) adding ? ++vertices_[end].degree : --vertices_[end].degree;
            }
        }
    }

    void add_factor(Span scope, uint32_t sender) {
        for (Var var : scope) vertices_[var].factors.push_back(factors_.size());
        factors_.add(scope);
        senders_.push_back(sender);
        is_used_up_.push_back(false);
        count_pairs(scope, true);
    }

    std::vector<uint32_t>& factors_of(Var var) {
        std::vector<uint32_t>& list = vertices_[var].factors;
        erase_if(list, [&](uint32_t factor) { return is_used_up_[factor]; });
        return list;
    }

    void touch(Var var) {
        if (!std::exchange(vertices_[var].is_touched, true)) touched_.push_back(var);
    }

    uint64_t fill_of(Var var) {
        neighbours_.clear();
        vertices_[var].stamp = ++stamp_;
        for (uint32_t factor : factors_of(var))
            for (Var other : factors_[factor])
                if (std::exchange(vertices_[other].stamp, stamp_) != stamp_)
                    neighbours_.push_back(other);
        uint64_t fill = 0;
        for (size_t a = 0; a < neighbours_.size(); ++a)
            for (size_t b = 0; b < a; ++b)
                fill += pairs_.count(neighbours_[a], neighbours_[b]) == 0;
        result_.work += 20 + neighbours_.size() * neighbours_.size();
        return fill;
    }

    void score(Var var) {
        Vertex& vertex = vertices_[var];
        const uint64_t degree = vertex.degree;
        uint64_t score = degree < width_ ? degree : wide + degree;
        if (!rough_) score += degree > most_degree_for_fill ? wide : 20 * fill_of(var);
        queue_.emplace(vertex.score = score, var);
        result_.work += 30;
    }

    // Wide variables change often and are seldom next, so they are scored only when they may be.
    Var take_best() {
        for (Var var : touched_) {
            Vertex& vertex = vertices_[var];
            vertex.is_touched = false;
            if (vertex.is_gone) continue;
            vertex.score = UINT64_MAX;
            if (vertex.degree < width_)
                score(var);
            else if (!std::exchange(vertex.is_waiting, true))
                waiting_.push_back(var);
        }
        touched_.clear();
        for (;;) {
            if (!waiting_.empty() && (queue_.empty() || queue_.top().first >= wide)) {
                for (Var var : waiting_) {
                    vertices_[var].is_waiting = false;
                    if (!vertices_[var].is_gone) score(var);
                }
                waiting_.clear();
            }
            const auto [best, var] = queue_.top();
            queue_.pop();
            if (!vertices_[var].is_gone && vertices_[var].score == best) return var;
        }
    }

    // Each factor, the largest first, joins the bucket that it enlarges least.
    void eliminate(Var var) {
        std::vector<uint32_t> own = std::move(factors_of(var));
        std::stable_sort(own.begin(), own.end(), [&](uint32_t a, uint32_t b) {
            return factors_[a].size() > factors_[b].size();
        });
        const uint32_t first = result_.scopes.size();
        std::vector<std::vector<Var>> scopes{{var}};
        for (uint32_t factor : own) {
            const size_t chosen = place(factors_[factor], scopes);
            if (senders_[factor] != none)
                result_.parents[senders_[factor]] = first + static_cast<uint32_t>(chosen);
        }
        for (std::vector<Var>& scope : scopes) {
            const uint32_t bucket = result_.scopes.size();
            result_.scopes.add(scope);
            result_.summed.push_back(var);
            result_.parents.push_back(none);
            scope.erase(std::find(scope.begin(), scope.end(), var));
            add_factor(scope, bucket);
            for (Var other : scope) touch(other);
        }
        for (uint32_t factor : own) {
            is_used_up_[factor] = true;
            count_pairs(factors_[factor], false);
        }
        vertices_[var].is_gone = true;
        result_.order.push_back(var);
    }

    size_t place(Span factor, std::vector<std::vector<Var>>& scopes) {
        ++stamp_;
        for (Var var : factor) vertices_[var].stamp = stamp_;
        size_t best = scopes.size(), least = SIZE_MAX;
        const size_t first = scopes.size() - std::min<size_t>(scopes.size(), buckets_in_view);
        for (size_t at = first; at < scopes.size() && least > 0; ++at) {
            size_t growth = factor.size();
            for (Var var : scopes[at]) growth -= vertices_[var].stamp == stamp_;
            result_.work += scopes[at].size();
            const bool fits = scopes[at].size() + growth <= width_ || scopes[at].size() == 1;
            if ((fits || growth == 0) && growth < least) least = growth, best = at;
        }
        if (best == scopes.size()) scopes.emplace_back();
        neighbours_.clear();
        std::set_union(scopes[best].begin(), scopes[best].end(), factor.begin(), factor.end(),
                       std::back_inserter(neighbours_));
        scopes[best] = neighbours_;
        return best;
    }

    const uint32_t width_;
    const bool rough_;
    std::vector<Vertex> vertices_;
    Rows factors_;                   // clauses and messages, by their variables
    std::vector<uint32_t> senders_;  // by factor: the bucket whose message it is, or `none`
    std::vector<uint8_t> is_used_up_;
    PairCounts pairs_;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue_;
    std::vector<Var> touched_, waiting_, neighbours_;
    uint32_t stamp_ = 0;
    MiniBuckets result_;
};

}  // namespace

MiniBuckets mini_buckets(const Rows& clauses, Var variables, uint32_t width, bool rough,
                         Control& control) {
    return Partitioner(clauses, variables, width, rough).run(control);
}

}  // namespace fairdraw::envelope
