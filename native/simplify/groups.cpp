#include "simplify/simplify.hpp"

namespace fairdraw::simplify {
namespace {

// Literals that exclude one another, renamed to their rank by degree. Rows ascend.
class ExclusionGraph {
public:
    explicit ExclusionGraph(const Formula& formula)
        : lits_(numbers_below(2 * formula.variables())) {
        const Rows by_lit = Rows::grouped(lits_.size(), [&](auto add) {
            for (uint32_t index = 0; index < formula.clauses.size(); ++index) {
                const Span clause = formula.clauses[index];
                if (clause.size() != 2) continue;
                add(negation(clause[0]), negation(clause[1]));
                add(negation(clause[1]), negation(clause[0]));
            }
        });
        std::stable_sort(lits_.begin(), lits_.end(),
                         [&](Lit a, Lit b) { return by_lit[a].size() < by_lit[b].size(); });
        std::vector<uint32_t> ranks(lits_.size());
        for (uint32_t rank = 0; rank < lits_.size(); ++rank) ranks[lits_[rank]] = rank;
        higher_ = Rows::grouped(lits_.size(), [&](auto add) {
            for (uint32_t rank = 0; rank < lits_.size(); ++rank)
                for (Lit other : by_lit[lits_[rank]])
                    if (ranks[other] < rank) add(ranks[other], rank);
        });
        covered_.resize(higher_.items.size());
    }

    // Adds a group for each clique that it finds, and a clause for each other edge.
    void cover(Formula& formula, Control& control) {
        const uint64_t budget = Budgets::finding_groups(higher_.items.size());
        std::vector<uint32_t> members;
        for (uint32_t low = 0; low < higher_.size(); ++low) {
            control.check();
            for (uint32_t edge = higher_.starts[low]; edge < higher_.starts[low + 1]; ++edge) {
                if (covered_[edge]) continue;
                members = {low, higher_.items[edge]};
                if (work_ < budget) grow(members, edge);
                if (members.size() < smallest_group) members.resize(2);
                if (members.size() > 2) mark_covered(members);
                for (uint32_t& member : members) member = lits_[member];
                formula.add_group(members);
            }
        }
    }

private:
    static constexpr size_t smallest_group = 4;

    // Calls visit(edge) for each edge from `vertex` to one of the ascending `others`.
    template <class Visit> void each_edge(uint32_t vertex, Span others, Visit visit) {
        const uint32_t* position = higher_[vertex].begin();
        const uint32_t* const end = higher_[vertex].end();
        work_ += others.size();
        for (uint32_t other : others) {
            if (position != end && *position < other)
                position = std::lower_bound(position, end, other);
            if (position == end) break;
            if (*position == other) visit(static_cast<size_t>(position++ - higher_.items.data()));
        }
    }

    void grow(std::vector<uint32_t>& members, uint32_t edge) {
        candidates_.clear();
        work_ += higher_[members[0]].size();
        while (++edge < higher_.starts[members[0] + 1])
            if (!covered_[edge]) candidates_.push_back(higher_.items[edge]);
        for (;;) {
            size_t kept = 0;
            each_edge(members.back(), candidates_, [&](size_t found) {
                if (!covered_[found]) candidates_[kept++] = higher_.items[found];
            });
            candidates_.resize(kept);
            if (kept == 0) return;
            members.push_back(candidates_[0]);
        }
    }

    void mark_covered(const std::vector<uint32_t>& members) {
        const uint32_t* const end = members.data() + members.size();
        for (const uint32_t* member = members.data(); member != end; ++member)
            each_edge(*member, {member + 1, end}, [&](size_t edge) { covered_[edge] = true; });
    }

    std::vector<Lit> lits_;  // by rank
    Rows higher_;
    std::vector<uint8_t> covered_;  // by edge
    std::vector<uint32_t> candidates_;
    uint64_t work_ = 0;
};

}  // namespace

void find_groups(Formula& formula, Control& control) {
    ExclusionGraph graph(formula);
    Rows others;
    for (uint32_t index = 0; index < formula.clauses.size(); ++index)
        if (formula.clauses[index].size() != 2) others.add(formula.clauses[index]);
    formula.clauses = std::move(others);
    graph.cover(formula, control);
}

}  // namespace fairdraw::simplify
