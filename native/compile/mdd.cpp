// Each node of the circuit becomes a diagram that tests just the variables below that node. So an
// AND interleaves diagrams that share no level, and an OR unites diagrams that share all.
#include "compile/mdd.hpp"

#include "formula/diagrams.hpp"
#include "util/cache.hpp"

namespace fairdraw::compile {
namespace {

struct OutOfWork {};

class Builder {
public:
    Builder(uint64_t work_limit, Control& control)
        : control_(control), memory_(control), work_limit_(work_limit) {}

    Diagrams diagrams;

    // Tells an AND from an OR by the levels. It keeps its own stack, which is as deep as they are.
    uint32_t combine(uint32_t a, uint32_t b) {
        for (open(a, b); !calls_.empty();) {
            Call& call = calls_.back();
            if (call.next < pairs_.size()) {
                const Pair pair = pairs_[call.next++];
                open(pair.a, pair.b);
                continue;
            }
            const size_t count = pairs_.size() - call.first;
            edges_.clear();
            for (size_t index = 0; index < count; ++index)
                edges_.push_back(
                    {pairs_[call.first + index].value, results_[results_.size() - count + index]});
            pairs_.resize(call.first);
            results_.resize(results_.size() - count);
            results_.push_back(known_.node(call.entry) = diagrams.make(call.level, edges_));
            calls_.pop_back();
        }
        const uint32_t result = results_.back();
        results_.pop_back();
        return result;
    }

    // Between calls of combine() only. It bounds the memory that old results take.
    void forget_if_large() {
        if (known_.size() > 1 << 22) known_ = {};
    }

private:
    struct Pair {
        uint32_t value, a, b;
    };
    // A node being made. Its children are the combinations of the pairs from `first` on.
    struct Call {
        uint32_t level, entry;
        size_t first, next;
    };

    // Pushes the result if that is at hand, and otherwise a call.
    void open(uint32_t a, uint32_t b) {
        spend();
        if (a > b) std::swap(a, b);
        if (a == b || a <= Diagrams::accept) return results_.push_back(b);
        const uint32_t operands[] = {a, b};
        std::memcpy(key_.data(), operands, sizeof operands);
        if (const uint32_t entry = known_.find(key_); entry != none)
            return results_.push_back(known_.node(entry));

        if (diagrams.level(a) > diagrams.level(b)) std::swap(a, b);
        calls_.push_back({diagrams.level(a), known_.add(key_), pairs_.size(), pairs_.size()});
        if (diagrams.level(a) < diagrams.level(b)) {
            for (const Edge edge : diagrams.edges(a)) pairs_.push_back({edge.value, edge.child, b});
            return;
        }
        View<Edge> left = diagrams.edges(a), right = diagrams.edges(b);
        const auto front = [](View<Edge> edges) {
            return edges.first == edges.last ? none : edges.first->value;
        };
        for (uint32_t value; (value = std::min(front(left), front(right))) != none;) {
            const auto take = [&](View<Edge>& edges) {
                return front(edges) == value ? edges.first++->child : Diagrams::reject;
            };
            pairs_.push_back({value, take(left), take(right)});
        }
    }

    void spend() {
        if (++work_ > work_limit_) throw OutOfWork();
        if (work_ % 4096 != 0) return;
        control_.check();
        control_.progress += diagrams.size() - reported_;
        reported_ = diagrams.size();
        memory_.resize(diagrams.bytes() + known_.bytes());
    }

    Control& control_;
    MemoryShare memory_;
    uint64_t work_ = 0, work_limit_;
    uint32_t reported_ = 0;
    Cache known_;
    Cache::Key key_ = Cache::Key(8);
    std::vector<Call> calls_;
    std::vector<Pair> pairs_;
    std::vector<uint32_t> results_;
    std::vector<Edge> edges_;
};

uint32_t build(const Circuit& circuit, Span order, Builder& builder) {
    Diagrams& diagrams = builder.diagrams;
    std::vector<uint32_t> levels(circuit.domain_sizes.size(), none), of_literal, of_node;
    for (uint32_t level = 0; level < order.size(); ++level) levels[order[level]] = level;
    for (uint32_t variable = 0; variable < levels.size(); ++variable)
        for (uint32_t value = 0; value < circuit.domain_sizes[variable]; ++value)
            of_literal.push_back(
                levels[variable] == none
                    ? Diagrams::accept
                    : diagrams.make(levels[variable], {{value, Diagrams::accept}}));
    std::vector<uint32_t> factors, options;
    for (uint32_t node = 0; node < circuit.nodes(); ++node) {
        builder.forget_if_large();
        options.clear();
        for (uint32_t branch : circuit.branches_of(node)) {
            factors.clear();
            for (uint32_t literal : circuit.literals[branch])
                factors.push_back(of_literal[literal]);
            for (uint32_t child : circuit.children[branch]) factors.push_back(of_node[child]);
            // From the bottom up, a factor that lies wholly above the others is copied just once.
            std::sort(factors.begin(), factors.end(), [&](uint32_t a, uint32_t b) {
                return diagrams.level(a) > diagrams.level(b);
            });
            options.push_back(Diagrams::accept);
            for (uint32_t factor : factors)
                options.back() = builder.combine(options.back(), factor);
        }
        for (size_t index = 0; index + 1 < options.size(); index += 2)
            options.push_back(builder.combine(options[index], options[index + 1]));
        of_node.push_back(options.empty() ? Diagrams::reject : options.back());
    }
    return of_node.back();
}

// Layer by layer from the bottom, and within a layer as the layer above first reaches them.
Circuit as_circuit(const Diagrams& diagrams, uint32_t root, const std::vector<uint32_t>& firsts) {
    if (root == Diagrams::reject) return Circuit::without_solutions();
    std::vector<uint32_t> top_down{root}, places(diagrams.size(), none);
    for (uint32_t place = 0; place < top_down.size(); ++place) {
        for (const Edge edge : diagrams.edges(top_down[place])) {
            if (edge.child == Diagrams::accept || places[edge.child] != none) continue;
            places[edge.child] = static_cast<uint32_t>(top_down.size());
            top_down.push_back(edge.child);
        }
    }
    Circuit result;
    const auto last = static_cast<uint32_t>(top_down.size() - 1);
    if (root == Diagrams::accept) result.close_branch();
    for (auto node = top_down.rbegin(); node != top_down.rend(); ++node) {
        for (const Edge edge : diagrams.edges(*node)) {
            result.literals.items.push_back(firsts[diagrams.level(*node)] + edge.value);
            if (edge.child != Diagrams::accept)
                result.children.items.push_back(last - places[edge.child]);
            result.close_branch();
        }
        result.close_node();
    }
    return result;
}

}  // namespace

std::optional<Circuit> to_mdd(const Circuit& circuit, Span order, uint64_t work_limit,
                              Control& control) try {
    Builder builder(work_limit, control);
    const uint32_t root = build(circuit, order, builder);

    std::vector<uint32_t> levels(order.size()), firsts(order.size()), sizes;
    std::iota(levels.begin(), levels.end(), 0);
    std::sort(levels.begin(), levels.end(),
              [&](uint32_t a, uint32_t b) { return order[a] < order[b]; });
    uint32_t literals = 0;
    for (uint32_t level : levels) {
        firsts[level] = literals;
        literals += sizes.emplace_back(circuit.domain_sizes[order[level]]);
    }
    Circuit result = as_circuit(builder.diagrams, root, firsts);
    result.domain_sizes = std::move(sizes);
    return result;
} catch (const OutOfWork&) {
    return std::nullopt;
}

}  // namespace fairdraw::compile
