#include "selections/best.hpp"

#include <array>
#include <functional>

namespace fairdraw::selections {
namespace {

// Points in falling lexicographic order, none of which is at least as great as another. After its
// sums, each has two traces: of the parts that it was added up from.
using Front = std::vector<int64_t>;

struct OutOfWork {};

// `Size` is a number, or for speed a constant.
template <class Size> class FrontBuilder {
public:
    FrontBuilder(const Circuit& circuit, const int64_t* gains, Size objectives, uint64_t work,
                 Control& control)
        : circuit_(circuit),
          gains_(gains),
          size_(objectives),
          work_(work),
          control_(control),
          memory_(control),
          origin_(size_) {
        origin_.push_back(no_trace);
    }

    Rows solutions() {
        std::vector<uint32_t> uses(circuit_.nodes());
        for (uint32_t child : circuit_.children.items) ++uses[child];
        fronts_.resize(circuit_.nodes());
        Front whole, part;
        for (uint32_t node = 0; node < circuit_.nodes(); ++node) {
            control_.check();
            whole.clear();
            for (uint32_t branch : circuit_.branches_of(node)) {
                part.assign(width(), 0);
                part[size_] = branch;
                for (uint32_t literal : circuit_.literals[branch])
                    for (size_t at = 0; at < size_; ++at) part[at] += gains_[literal * size_ + at];
                const Span children = circuit_.children[branch];
                part[size_ + 1] = no_trace;
                if (children.empty()) merge(whole, part, origin_.data());
                for (const uint32_t& child : children) {
                    const bool is_last = &child + 1 == children.end();
                    sum_.clear();
                    add_sums(is_last ? whole : sum_, part, fronts_[child]);
                    if (!is_last) part = sealed(sum_);
                    if (--uses[child] == 0)
                        held_ -= bytes_of(fronts_[child]), fronts_[child] = Front();
                }
            }
            held_ += bytes_of(fronts_[node] = sealed(whole));
            if (node % 64 == 0 || whole.size() > 4096)
                memory_.resize(held_ + 2 * bytes_of(traces_));
        }
        Rows found;
        for (size_t at = 0; at < fronts_.back().size(); at += width())
            add_literals(found, fronts_.back()[at + size_]);
        return found;
    }

private:
    static constexpr int64_t no_trace = -1;

    size_t width() const { return size_ + 2; }

    // A trace is the number of a branch, or from there on, that of a pair of traces.
    const Front& sealed(Front& front) {
        for (size_t at = size_; at < front.size(); at += width()) {
            if (front[at + 1] == no_trace) continue;
            if (traces_.size() + circuit_.branches() >= none) throw std::bad_alloc();
            traces_.push_back(
                {static_cast<uint32_t>(front[at]), static_cast<uint32_t>(front[at + 1])});
            front[at] = static_cast<int64_t>(circuit_.branches() + traces_.size() - 1);
            front[at + 1] = no_trace;
        }
        return front;
    }

    void add_literals(Rows& rows, int64_t top) const {
        for (std::vector<uint32_t> pending{static_cast<uint32_t>(top)}; !pending.empty();) {
            const uint32_t trace = pending.back();
            pending.pop_back();
            if (trace < circuit_.branches())
                rows.extend(circuit_.literals[trace]);
            else
                for (uint32_t part : traces_[trace - circuit_.branches()]) pending.push_back(part);
        }
        rows.close_row();
    }

    void add_sums(Front& into, const Front& some, const Front& others) {
        const auto [few, many] =
            std::minmax(some, others, [](auto& a, auto& b) { return a.size() < b.size(); });
        for (size_t at = 0; at < few.size(); at += width()) merge(into, many, &few[at]);
    }

    // Adds the points of `more`, each moved by `shift`, whose first trace becomes their second.
    void merge(Front& into, const Front& more, const int64_t* shift) {
        // Scratch space only grows, since filling it anew would cost as much as the merge.
        if (const size_t most = into.size() + more.size(); most > merged_.size())
            merged_.resize(2 * most), moved_.resize(2 * most);
        int64_t *b = moved_.data(), *b_end = b, *end = merged_.data();
        for (const int64_t* point = more.data(); b_end != b + more.size(); point += width()) {
            for (size_t at = 0; at < size_; ++at) *b_end++ = point[at] + shift[at];
            *b_end++ = point[size_];
            *b_end++ = shift[size_];
        }
        if (into.empty()) return into.assign(b, b_end);
        for (int64_t *a = into.data(), *const a_end = a + into.size(); a != a_end || b != b_end;) {
            const bool is_b = a == a_end || (b != b_end && std::lexicographical_compare(
                                                               a, a + size_, b, b + size_));
            const int64_t* point = is_b ? b : a;
            b += is_b ? width() : 0;
            a += is_b ? 0 : width();
            if (!is_beaten(point, end))
                for (size_t at = 0; at < width(); ++at) *end++ = point[at];
        }
        into.assign(merged_.data(), end);
    }

    // In two dimensions, only the latest point can beat the next.
    bool is_beaten(const int64_t* point, const int64_t* end) {
        while (end != merged_.data()) {
            end -= width();
            if (work_-- == 0) throw OutOfWork();
            if (work_ % 65536 == 0) control_.check();
            if (std::equal(point + 1, point + size_, end + 1, std::less_equal<>())) return true;
            if (size_ <= 2) break;
        }
        return false;
    }

    const Circuit& circuit_;
    const int64_t* gains_;
    const Size size_;
    uint64_t work_;
    Control& control_;
    MemoryShare memory_;
    size_t held_ = 0;
    std::vector<Front> fronts_;
    std::vector<std::array<uint32_t, 2>> traces_;
    Front origin_, sum_, moved_, merged_;
};

struct Pair {
    int64_t x = 0, y = 0;

    Pair operator+(Pair other) const { return {x + other.x, y + other.y}; }
    Pair operator-(Pair other) const { return {x - other.x, y - other.y}; }
    void raise_to(Pair other) { x = std::max(x, other.x), y = std::max(y, other.y); }
    double sum() const { return static_cast<double>(x) + static_cast<double>(y); }
};

// For two objectives: without the branches whose solutions all lose in both to one good solution.
Circuit promising_part(const Circuit& circuit, const int64_t* gains) {
    constexpr Pair lowest{INT64_MIN, INT64_MIN};
    // The most of each objective on its own, and the sums of one solution that does well in both.
    std::vector<Pair> ideals(circuit.nodes(), lowest), goods = ideals, outsides = ideals;
    std::vector<Pair> branch_ideals(circuit.branches());
    for (uint32_t node = 0; node < circuit.nodes(); ++node)
        for (uint32_t branch : circuit.branches_of(node)) {
            Pair good;
            for (size_t literal : circuit.literals[branch])
                good = good + Pair{gains[2 * literal], gains[2 * literal + 1]};
            Pair ideal = good;
            for (uint32_t child : circuit.children[branch])
                ideal = ideal + ideals[child], good = good + goods[child];
            ideals[node].raise_to(branch_ideals[branch] = ideal);
            if (good.sum() > goods[node].sum()) goods[node] = good;
        }
    const Pair known = goods.back();
    std::vector<bool> kept(circuit.branches());
    outsides.back() = {};
    for (uint32_t node = circuit.nodes(); node-- > 0;) {
        if (outsides[node].x == lowest.x) continue;
        for (uint32_t branch : circuit.branches_of(node)) {
            const Pair bound = outsides[node] + branch_ideals[branch];
            if (bound.x < known.x && bound.y < known.y) continue;
            kept[branch] = true;
            for (uint32_t child : circuit.children[branch])
                outsides[child].raise_to(bound - ideals[child]);
        }
    }
    return circuit.pruned(kept);
}

}  // namespace

std::vector<uint32_t> best_solution(const Circuit& circuit, const double* gains) {
    std::vector<double> bests(circuit.nodes());
    std::vector<uint32_t> chosen(circuit.nodes(), none), literals;
    for (uint32_t node = 0; node < circuit.nodes(); ++node)
        for (uint32_t branch : circuit.branches_of(node)) {
            double gain = 0;
            for (uint32_t literal : circuit.literals[branch]) gain += gains[literal];
            for (uint32_t child : circuit.children[branch]) gain += bests[child];
            if (chosen[node] == none || gain > bests[node])
                chosen[node] = branch, bests[node] = gain;
        }
    for (std::vector<uint32_t> pending{circuit.root()}; !pending.empty();) {
        const uint32_t branch = chosen[pending.back()];
        pending.pop_back();
        for (uint32_t literal : circuit.literals[branch]) literals.push_back(literal);
        for (uint32_t child : circuit.children[branch]) pending.push_back(child);
    }
    return literals;
}

std::optional<Rows> pareto_solutions(const Circuit& circuit, const int64_t* gains,
                                     size_t objectives, uint64_t work, Control& control) {
    try {
        constexpr std::integral_constant<size_t, 2> two;
        if (objectives == two)
            return FrontBuilder(promising_part(circuit, gains), gains, two, work, control)
                .solutions();
        return FrontBuilder(circuit, gains, objectives, work, control).solutions();
    } catch (const OutOfWork&) {
        return std::nullopt;
    }
}

}  // namespace fairdraw::selections
