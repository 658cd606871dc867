#include "formula/bdds.hpp"

#include <utility>

#include "util/hash.hpp"

namespace fairdraw::formula {

inline uint32_t& Bdds::head(Node node) {
    const uint64_t hash = mix(mix(node.level, node.low), node.high);
    return heads_[short_hash(hash) & (heads_.size() - 1)];
}

inline Bdds::Result& Bdds::remembered(uint32_t operation, uint32_t a, uint32_t b) {
    return results_[short_hash(mix(mix(operation, a), b)) & (results_.size() - 1)];
}

uint32_t Bdds::make(uint32_t level, uint32_t low, uint32_t high) {
    if (low == high) return low;
    uint32_t& first = head({level, low, high});
    // A chain runs from newer nodes to older ones, and no node is older than its children.
    const uint32_t newest_child = std::max(low, high);
    for (uint32_t bdd = first; bdd > newest_child; bdd = slots_[bdd].next) {
        const Node known = slots_[bdd].node;
        if (known.level == level && known.low == low && known.high == high) return bdd;
    }
    const auto bdd = static_cast<uint32_t>(size());
    slots_.push_back({{level, low, high}, std::exchange(first, bdd)});
    if (size() > heads_.size()) resize_tables();
    return bdd;
}

void Bdds::resize_tables() {
    heads_.assign(size_t{2} << highest(size()), zero);
    for (uint32_t bdd = one + 1; bdd < size(); ++bdd)
        slots_[bdd].next = std::exchange(head(slots_[bdd].node), bdd);
    const std::vector<Result> older =
        std::exchange(results_, std::vector<Result>(heads_.size() / 2));
    for (const Result& result : older)
        if (result.a != zero || result.b != zero)
            remembered(result.operation, result.a, result.b) = result;
    work_ += 8 * size();
}

// The result if it needs no look below `level`, the higher one of the operands. Else `none`.
inline uint32_t Bdds::evident(uint32_t operation, uint32_t a, uint32_t b, uint32_t level) {
    if (operation >= first_projection) return a == zero ? zero : none;
    if (a == b) return a;
    if (operation == conjunction) return a == zero ? zero : a == one ? b : none;
    if (operation == disjunction) return a == zero ? b : a == one ? one : none;
    return level > operation - first_choice ? make(operation - first_choice, a, b) : none;
}

// Sets `latest_` if the result is at hand, and otherwise pushes a call.
inline void Bdds::open(uint32_t operation, uint32_t a, uint32_t b) {
    const bool is_choice = operation >= first_choice && operation < first_projection;
    if (a > b && !is_choice) std::swap(a, b);
    const uint32_t level = std::min(slots_[a].node.level, slots_[b].node.level);
    if (operation >= first_projection && level > last_quantified_) operation = conjunction;
    latest_ = evident(operation, a, b, level);
    if (latest_ != none) return;
    const Result& known = remembered(operation, a, b);
    if (known.operation == operation && known.a == a && known.b == b)
        latest_ = known.bdd;
    else
        calls_.push_back({operation, a, b, level, none, Call::fresh});
}

void Bdds::start(uint32_t a, uint32_t b, Span quantified) {
    if (quantified.empty()) return open(conjunction, a, b);
    std::fill(quantified_.begin(), quantified_.end(), 0);
    for (uint32_t level : quantified) insert(quantified_, level);
    last_quantified_ = *std::max_element(quantified.begin(), quantified.end());
    open(++projection_, a, b);
}

void Bdds::start_choice(uint32_t level, uint32_t low, uint32_t high) {
    open(first_choice + level, low, high);
}

inline void Bdds::close(uint32_t bdd) {
    const Call& call = calls_.back();
    remembered(call.operation, call.a, call.b) = {call.operation, call.a, call.b, bdd};
    latest_ = bdd;
    calls_.pop_back();
}

uint32_t Bdds::resume(uint64_t work_limit, size_t size_limit) {
    // A step takes longer once the tables have outgrown the processor's caches.
    const auto step_work = [&] { return size() < 1 << 17 ? 7u : 20u; };
    for (; !calls_.empty(); work_ += step_work()) {
        if (work_ >= work_limit || size() >= size_limit) return none;
        Call& call = calls_.back();
        const bool is_quantified =
            call.operation >= first_projection && has(quantified_, call.level);
        const auto side = [&](uint32_t bdd, bool value) {
            const Node node = slots_[bdd].node;
            return node.level != call.level ? bdd : value ? node.high : node.low;
        };
        switch (std::exchange(call.stage, Call::Stage{call.stage + 1})) {
            case Call::fresh:
                open(call.operation, side(call.a, false), side(call.b, false));
                break;
            case Call::has_low:
                call.low = latest_;
                if (is_quantified && latest_ == one)
                    close(one);
                else
                    open(call.operation, side(call.a, true), side(call.b, true));
                break;
            case Call::has_high:
                if (is_quantified)
                    open(disjunction, call.low, latest_);
                else
                    close(make(call.level, call.low, latest_));
                break;
            case Call::has_union:
                close(latest_);
        }
    }
    return latest_;
}

std::vector<uint32_t> Bdds::nodes_of(uint32_t bdd) {
    seen_nodes_.resize(words_for(size()));
    std::vector<uint32_t> nodes;
    const auto reach = [&](uint32_t node) {
        if (node <= one || has(seen_nodes_, node)) return;
        insert(seen_nodes_, node);
        nodes.push_back(node);
    };
    reach(bdd);
    for (size_t next = 0; next < nodes.size(); ++next) {
        const Node node = slots_[nodes[next]].node;
        reach(node.low);
        reach(node.high);
    }
    for (uint32_t node : nodes) erase(seen_nodes_, node);
    work_ += 8 * nodes.size();
    return nodes;
}

std::vector<uint32_t> Bdds::levels_of(Span nodes) {
    std::vector<uint32_t> levels;
    for (uint32_t node : nodes) {
        const uint32_t level = slots_[node].node.level;
        if (!has(seen_levels_, level)) levels.push_back(level);
        insert(seen_levels_, level);
    }
    for (uint32_t level : levels) erase(seen_levels_, level);
    std::sort(levels.begin(), levels.end());
    return levels;
}

void Bdds::keep_only(const std::vector<uint32_t*>& roots) {
    std::vector<uint32_t> images(size(), none);  // any other value marks a node as reached
    for (const uint32_t* root : roots) images[*root] = zero;
    for (size_t bdd = size(); bdd-- > one + 1;)
        if (images[bdd] != none)
            images[slots_[bdd].node.low] = images[slots_[bdd].node.high] = zero;
    images[zero] = zero;
    images[one] = one;
    uint32_t kept = one + 1;
    for (uint32_t bdd = one + 1; bdd < size(); ++bdd) {
        if (images[bdd] == none) continue;
        const Node node = slots_[bdd].node;
        slots_[kept].node = {node.level, images[node.low], images[node.high]};
        images[bdd] = kept++;
    }
    for (uint32_t* root : roots) *root = images[*root];
    work_ += 2 * size();
    slots_.resize(kept);
    calls_.clear();
    results_.clear();
    resize_tables();
}

}  // namespace fairdraw::formula
