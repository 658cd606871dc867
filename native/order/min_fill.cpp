#include "order/min_fill.hpp"

#include <queue>
#include <tuple>
#include <unordered_set>

#include "util/bits.hpp"

namespace fairdraw::order {
namespace {

constexpr int64_t most_fill = 8000;

// A bit matrix where that is small enough, else a hash set.
class EdgeSet {
public:
    explicit EdgeSet(size_t vertices)
        : row_words_(words_for(vertices)), matrix_(vertices <= 16384 ? vertices * row_words_ : 0) {}

    bool has(uint32_t a, uint32_t b) const {
        if (matrix_.empty()) return hashed_.count(cell(std::min(a, b), std::max(a, b))) != 0;
        return util::has(matrix_, cell(a, b));
    }
    void add(uint32_t a, uint32_t b) {
        if (matrix_.empty()) {
            hashed_.insert(cell(std::min(a, b), std::max(a, b)));
            return;
        }
        insert(matrix_, cell(a, b));
        insert(matrix_, cell(b, a));
    }
    // Whether two rows of the matrix are quicker to scan than a list of so many neighbours.
    bool is_dense(size_t degree) const { return !matrix_.empty() && degree > row_words_; }
    // Calls visit(vertex) for each of the `live` vertices that is joined to both `a` and `b`.
    template <class Visit>
    void each_common(uint32_t a, uint32_t b, const Bits& live, Visit visit) const {
        const uint64_t *first = &matrix_[a * row_words_], *second = &matrix_[b * row_words_];
        const auto common = [&](size_t word) { return first[word] & second[word] & live[word]; };
        each_member(0, row_words_, common, visit);
    }
    uint64_t lookup_cost() const { return matrix_.empty() ? 16 : 1; }

private:
    uint64_t cell(uint64_t row, uint64_t column) const { return 64 * row * row_words_ + column; }

    size_t row_words_;
    Bits matrix_;
    std::unordered_set<uint64_t> hashed_;
};

// Keeps each vertex's fill (the edges missing among its neighbours) exact as the graph changes.
class FillGraph {
public:
    FillGraph(const Rows& neighbours, const std::vector<bool>& early, Control& control)
        : control_(control),
          early_(early),
          edges_(neighbours.size()),
          vertices_(neighbours.size()),
          live_(words_for(neighbours.size()), UINT64_MAX),
          budget_(200'000'000 + 400 * uint64_t{neighbours.size()}) {
        for (uint32_t vertex = 0; vertex < neighbours.size(); ++vertex)
            for (uint32_t other : neighbours[vertex])
                if (other < vertex) connect(vertex, other);
        for (uint32_t vertex = 0; vertex < neighbours.size(); ++vertex) touch(vertex);
    }

    Elimination eliminate_all() {
        Elimination result;
        while (result.sequence.size() < vertices_.size() && !exhausted()) {
            const uint32_t vertex = take_best();
            // A bag this wide is beyond any search, so its fill is not worth keeping track of.
            if (vertices_[vertex].fill > most_fill) break;
            const std::vector<uint32_t> bag = live_neighbours(vertex);
            result.sequence.push_back(vertex);
            result.bags.add(bag);
            eliminate(vertex, bag);
        }
        const auto taken = static_cast<ptrdiff_t>(result.sequence.size());
        for (uint32_t vertex = 0; vertex < vertices_.size(); ++vertex)
            if (has(live_, vertex)) result.sequence.push_back(vertex);
        std::stable_sort(result.sequence.begin() + taken, result.sequence.end(),
                         [&](uint32_t a, uint32_t b) {
                             return std::pair(!early_[a], vertices_[a].degree) <
                                    std::pair(!early_[b], vertices_[b].degree);
                         });
        return result;
    }

private:
    struct Vertex {
        std::vector<uint32_t> neighbours;  // may still list eliminated vertices
        int64_t fill = 0, degree = 0;
        bool touched = false;
    };
    using Score = std::tuple<int64_t, int64_t, uint32_t>;

    bool exhausted() const { return work_ > budget_; }
    Score score(uint32_t vertex) const {
        constexpr int64_t head_start = int64_t{1} << 60;
        return {vertices_[vertex].fill - early_[vertex] * head_start, vertices_[vertex].degree,
                vertex};
    }

    void touch(uint32_t vertex) {
        if (!vertices_[vertex].touched) touched_.push_back(vertex);
        vertices_[vertex].touched = true;
    }

    uint32_t take_best() {
        work_ += 16 * touched_.size();
        // In a dense graph each step outdates most of the queue, which is slow to pop.
        if (queue_.size() > 2 * vertices_.size()) {
            queue_ = {};
            for (uint32_t vertex = 0; vertex < vertices_.size(); ++vertex) touch(vertex);
        }
        for (uint32_t vertex : touched_) {
            vertices_[vertex].touched = false;
            if (has(live_, vertex)) queue_.push(score(vertex));
        }
        touched_.clear();
        for (;;) {
            const Score best = queue_.top();
            queue_.pop();
            const uint32_t vertex = std::get<2>(best);
            if (has(live_, vertex) && best == score(vertex)) return vertex;
        }
    }

    const std::vector<uint32_t>& live_neighbours(uint32_t vertex) {
        std::vector<uint32_t>& list = vertices_[vertex].neighbours;
        if (static_cast<int64_t>(list.size()) > vertices_[vertex].degree)
            erase_if(list, [&](uint32_t other) { return !has(live_, other); });
        return list;
    }

    void connect(uint32_t a, uint32_t b) {
        control_.check();
        if (vertices_[a].degree > vertices_[b].degree) std::swap(a, b);
        int64_t common = 0;
        if (!exhausted()) {
            const auto close_triangle = [&](uint32_t other) {
                ++common;
                --vertices_[other].fill;
                touch(other);
            };
            const auto degree = static_cast<size_t>(vertices_[a].degree);
            if (edges_.is_dense(degree))
                edges_.each_common(a, b, live_, close_triangle);
            else
                for (uint32_t other : live_neighbours(a))
                    if (edges_.has(b, other)) close_triangle(other);
            work_ += (degree + 1) * edges_.lookup_cost();
            edges_.add(a, b);
        }
        for (const auto& [from, to] : {std::pair{a, b}, std::pair{b, a}}) {
            Vertex& vertex = vertices_[from];
            vertex.fill += vertex.degree++ - common;
            vertex.neighbours.push_back(to);
        }
    }

    void eliminate(uint32_t vertex, const std::vector<uint32_t>& bag) {
        for (size_t first = 0; first < bag.size() && vertices_[vertex].fill > 0; ++first) {
            if (exhausted()) break;
            for (size_t second = first + 1; second < bag.size(); ++second)
                if (!edges_.has(bag[first], bag[second])) connect(bag[first], bag[second]);
            work_ += (bag.size() - first) * edges_.lookup_cost();
        }
        erase(live_, vertex);
        for (uint32_t other : bag) {
            vertices_[other].fill -= vertices_[other].degree-- - static_cast<int64_t>(bag.size());
            touch(other);
        }
    }

    Control& control_;
    const std::vector<bool>& early_;
    EdgeSet edges_;
    std::vector<Vertex> vertices_;
    Bits live_;  // the vertices that are not eliminated
    std::vector<uint32_t> touched_;
    std::priority_queue<Score, std::vector<Score>, std::greater<>> queue_;
    uint64_t work_ = 0, budget_;
};

}  // namespace

Elimination eliminate_min_fill(const Rows& neighbours, const std::vector<bool>& early,
                               Control& control) {
    return FillGraph(neighbours, early, control).eliminate_all();
}

}  // namespace fairdraw::order
