#include "order/order.hpp"

#include <unordered_map>
#include <utility>

#include "util/disjoint_sets.hpp"

namespace fairdraw::order {
namespace {

// The variables of one family are one vertex, whose most significant digit comes first.
struct Families {
    std::vector<uint32_t> vertices;  // by variable
    Rows members;                    // by vertex

    explicit Families(const Formula& formula) {
        std::unordered_map<uint32_t, uint32_t> known;
        uint32_t count = 0;
        for (const DigitInfo info : formula.digit_info) {
            vertices.push_back(
                info.family == none ? count : known.emplace(info.family, count).first->second);
            count += vertices.back() == count;
        }
        std::vector<Var> sorted = numbers_below(formula.variables());
        std::stable_sort(sorted.begin(), sorted.end(), [&](Var a, Var b) {
            return formula.digit_info[a].significance > formula.digit_info[b].significance;
        });
        members = Rows::grouped(count, [&](auto add) {
            for (Var var : sorted) add(vertices[var], var);
        });
    }
};

// Vertices are the families, then one for each wide constraint.
Rows graph_of(const Formula& formula, const Families& families, size_t widest_clique,
              Control& control) {
    Rows cliques;
    uint32_t vertices = families.members.size(), constraint = 0;
    std::vector<uint32_t> members, last_constraints(vertices, none);
    formula.each_scope([&](Span scope) {
        members.clear();
        for (Lit lit : scope) {
            const uint32_t vertex = families.vertices[var_of(lit)];
            if (std::exchange(last_constraints[vertex], constraint) != constraint)
                members.push_back(vertex);
        }
        ++constraint;
        if (members.size() <= widest_clique) return cliques.add(members);
        for (uint32_t member : members) {
            cliques.items.push_back(member);
            cliques.add({&vertices, &vertices + 1});
        }
        ++vertices;
    });
    const Rows cliques_of = cliques.inverted(vertices);
    Rows neighbours;
    std::vector<uint32_t> listed_for(vertices, none);
    for (uint32_t vertex = 0; vertex < vertices; ++vertex) {
        control.check();
        listed_for[vertex] = vertex;
        for (uint32_t clique : cliques_of[vertex])
            for (uint32_t other : cliques[clique])
                if (std::exchange(listed_for[other], vertex) != vertex)
                    neighbours.items.push_back(other);
        neighbours.close_row();
    }
    return neighbours;
}

// The elimination tree (Liu, 1990). Its nodes are steps of the sequence, so parents are greater.
struct Tree {
    std::vector<uint32_t> steps;  // by vertex
    std::vector<uint32_t> parents, sizes, heaviest_children;

    Tree(const Rows& neighbours, const std::vector<uint32_t>& sequence)
        : steps(sequence.size()),
          parents(sequence.size(), none),
          sizes(sequence.size(), 1),
          heaviest_children(sequence.size(), none) {
        for (uint32_t step = 0; step < sequence.size(); ++step) steps[sequence[step]] = step;
        DisjointSets subtrees(sequence.size());
        for (uint32_t step = 0; step < sequence.size(); ++step) {
            for (uint32_t neighbour : neighbours[sequence[step]]) {
                const uint32_t child = subtrees.find(steps[neighbour]);
                if (child >= step) continue;
                subtrees.join(step, child);
                parents[child] = step;
                sizes[step] += sizes[child];
                uint32_t& heaviest = heaviest_children[step];
                if (heaviest == none || sizes[child] > sizes[heaviest]) heaviest = child;
            }
        }
    }
};

// Deciding a long path from one end takes quadratic time and space. So wherever a few variables
// cut such a path near its middle, they move to its top. Returns the new sequence.
std::vector<uint32_t> bisect_long_paths(const Elimination& elimination, const Tree& tree) {
    constexpr size_t shortest_path = 48, widest_cut = 3;
    const auto cut_size = [&](uint32_t step) {
        return step < elimination.bags.size() ? elimination.bags[step].size() : widest_cut + 1;
    };
    std::vector<uint32_t> top_down;
    std::vector<bool> placed(tree.steps.size());
    const auto place = [&](uint32_t vertex) {
        if (!placed[vertex]) top_down.push_back(vertex);
        placed[vertex] = true;
    };
    std::vector<uint32_t> path;
    for (auto top = static_cast<uint32_t>(tree.steps.size()); top-- > 0;) {
        if (placed[elimination.sequence[top]]) continue;
        path.clear();
        for (uint32_t step = top; step != none; step = tree.heaviest_children[step])
            path.push_back(step);
        std::vector<std::pair<size_t, size_t>> segments{{0, path.size()}};
        while (!segments.empty()) {
            const auto [first, last] = segments.back();
            segments.pop_back();
            const size_t length = last - first;
            size_t cut = first + length / 2;
            for (size_t index = first + length / 3; index < last - length / 3; ++index)
                if (cut_size(path[index]) < cut_size(path[cut])) cut = index;
            if (length < shortest_path || cut_size(path[cut]) > widest_cut) {
                for (size_t index = first; index < last; ++index)
                    place(elimination.sequence[path[index]]);
                continue;
            }
            for (uint32_t vertex : elimination.bags[path[cut]]) place(vertex);
            segments.emplace_back(cut, last);
            segments.emplace_back(first, cut);
        }
    }
    return {top_down.rbegin(), top_down.rend()};
}

}  // namespace

Formula renumbered(Formula formula, Span places) {
    std::vector<Lit> image;
    for (uint32_t place : places) image.push_back(positive(place));
    return substitute(std::move(formula), image, static_cast<Var>(image.size()));
}

Order find_order(const Formula& formula, OrderMethod method, Control& control) {
    const Families families(formula);
    const Rows neighbours = graph_of(formula, families, method.widest_clique, control);
    std::vector<bool> early(neighbours.size());
    for (uint32_t vertex = 0; vertex < families.members.size(); ++vertex) {
        const Span members = families.members[vertex];
        early[vertex] =
            method.existential_last && std::all_of(members.begin(), members.end(), [&](Var var) {
                return formula.roles[var] == Role::existential;
            });
    }
    Elimination elimination = eliminate_min_fill(neighbours, early, control);
    if (std::find(early.begin(), early.end(), true) == early.end())  // rotations would lift them
        elimination = anneal(neighbours, std::move(elimination), method.annealing, control);
    const std::vector<uint32_t> sequence =
        bisect_long_paths(elimination, Tree(neighbours, elimination.sequence));
    const Tree tree(neighbours, sequence);

    const auto steps = static_cast<uint32_t>(sequence.size());
    Rows children = Rows::grouped(steps + 1, [&](auto add) {
        for (uint32_t step = 0; step < steps; ++step)
            add(std::min(tree.parents[step], steps), step);
    });
    Order order;
    order.places.resize(formula.variables());
    order.tiers = order.depths = order.places;

    constexpr uint32_t small_subtree = 10;
    struct Visit {
        uint32_t step, depth;
    };
    std::vector<Visit> pending;
    std::vector<uint32_t> below = children[steps].copy();
    for (uint32_t place = formula.variables(), depth = 0;;) {
        // Light subtrees get the high places, so a wide constraint is rid of them first.
        std::stable_sort(below.begin(), below.end(),
                         [&](uint32_t a, uint32_t b) { return tree.sizes[a] > tree.sizes[b]; });
        for (uint32_t child : below) pending.push_back({child, depth});
        if (pending.empty()) break;
        const Visit top = pending.back();
        pending.pop_back();
        below.clear();
        depth = top.depth;
        const uint32_t tier = place;
        for (uint32_t step = top.step; step != none;) {
            if (sequence[step] < families.members.size()) {
                for (Var var : families.members[sequence[step]]) {
                    order.places[var] = --place;
                    order.tiers[place] = tier;
                    order.depths[place] = top.depth;
                }
                ++depth;
            }
            // Small subtrees along the way do not end a chain: they fall off in any order.
            uint32_t next = tree.heaviest_children[step];
            for (uint32_t child : children[step])
                if (child != next && tree.sizes[child] > small_subtree) next = none;
            for (uint32_t child : children[step])
                if (child != next) below.push_back(child);
            step = next;
        }
    }
    return order;
}

}  // namespace fairdraw::order
