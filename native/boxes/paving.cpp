#include "boxes/paving.hpp"

#include <tuple>

#include "boxes/bridges.hpp"
#include "sample/direct.hpp"
#include "util/disjoint_sets.hpp"
#include "util/random.hpp"

namespace fairdraw::boxes {

Paving::Paving(Program program, std::vector<Axis> axes, Control& control)
    : contractor_(std::move(program)),
      axes_(std::move(axes)),
      sides_(axes_.size()),
      grids_(axes_.size()),
      side_numbers_(axes_.size()),
      current_(axes_.size()),
      places_(axes_.size()) {
    require(axes_.size() == contractor_.program().variables, "each variable needs an axis");
    std::vector<Setting> box;
    for (uint32_t axis = 0; axis < axes_.size(); ++axis)
        box.push_back(setting(axis, current_[axis] = {0, axes_[axis].last}));
    root_ = settle(box, numbers_below(constraints()), control);
    for (Setting each : box)
        if (!is_open(each)) root_.settings.push_back(each);
}

Paving::Setting Paving::setting(uint32_t axis, Side side) {
    const auto [entry, is_new] = side_numbers_[axis].emplace(side, sides_[axis].size());
    if (is_new) {
        sides_[axis].push_back(side);
        grids_[axis].push_back(axes_[axis].grid(side));
        bytes_ += 120;
    }
    return {axis, entry->second};
}

bool Paving::contract(const std::vector<Setting>& box, std::vector<uint32_t>& constraints,
                      Control& control) {
    for (const auto [at, _] : box) contractor_[at] = axes_[at].hull(current_[at]);
    if (!contractor_.contract(constraints, control)) return false;
    for (const auto [at, _] : box) {
        current_[at] = axes_[at].narrowed(current_[at], contractor_[at]);
        if (current_[at].first > current_[at].second) return false;
    }
    return true;
}

// `current_` has the sides to start from, which lie within those of `box`.
Paving::Product Paving::settle(const std::vector<Setting>& box, std::vector<uint32_t> constraints,
                               Control& control) {
    Product product;
    product.is_empty = !contract(box, constraints, control);
    if (product.is_empty) return product;
    const Rows& scopes = contractor_.program().scopes;
    const auto is_wide = [&](uint32_t axis) {
        return current_[axis].first < current_[axis].second;
    };
    DisjointSets linked(constraints.size());
    for (const auto [axis, _] : box) places_[axis] = none;  // here, its first constraint
    for (uint32_t at = 0; at < constraints.size(); ++at) {
        for (uint32_t axis : scopes[constraints[at]]) {
            if (!is_wide(axis)) continue;
            if (places_[axis] == none) places_[axis] = at;
            linked.join(linked.find(at), places_[axis]);
        }
    }
    for (Setting old : box)
        if (is_open(old) && places_[old.axis] == none)
            product.settings.push_back(setting(old.axis, current_[old.axis]));
    std::map<uint32_t, Piece> parts;
    for (uint32_t at = 0; at < constraints.size(); ++at)
        parts[linked.find(at)].constraints.push_back(constraints[at]);
    for (auto& [_, piece] : parts) {
        std::vector<uint32_t> own;
        for (uint32_t constraint : piece.constraints)
            own.insert(own.end(), scopes[constraint].begin(), scopes[constraint].end());
        std::sort(own.begin(), own.end());
        own.erase(std::unique(own.begin(), own.end()), own.end());
        for (uint32_t axis : own) piece.box.push_back(setting(axis, current_[axis]));
        product.pieces.push_back(shared(std::move(piece)));
    }
    work_ += 100 + 20 * box.size();
    if (bytes_ > control.memory_limit) throw std::bad_alloc();
    return product;
}

uint32_t Paving::shared(Piece piece) {
    std::vector<uint32_t> words = piece.constraints;
    words.push_back(none);
    for (Setting each : piece.box) words.push_back(each.side);
    const std::string key(reinterpret_cast<const char*>(words.data()), 4 * words.size());
    const auto [entry, is_new] = known_.emplace(key, pieces_.size());
    if (is_new) pieces_.push_back(std::move(piece)), bytes_ += 2 * sizeof(Piece) + 4 * key.size();
    return entry->second;
}

// Bridge first: among the wide axes, one that helps to cut the piece in two. Else the widest
// one of the constraint that was broken.
uint32_t Paving::axis_to_split(const Piece& piece, uint32_t broken) {
    const Rows& scopes = contractor_.program().scopes;
    std::vector<Setting> open;
    for (Setting each : piece.box) {
        places_[each.axis] = is_open(each) ? static_cast<uint32_t>(open.size()) : none;
        if (is_open(each)) open.push_back(each);
    }
    if (open.empty()) return none;
    const auto count = static_cast<uint32_t>(open.size() + piece.constraints.size());
    const Rows graph = Rows::grouped(count, [&](auto add) {
        auto vertex = static_cast<uint32_t>(open.size());
        for (uint32_t constraint : piece.constraints) {
            for (uint32_t axis : scopes[constraint])
                if (places_[axis] != none) add(vertex, places_[axis]), add(places_[axis], vertex);
            ++vertex;
        }
    });
    const std::vector<uint32_t> largest = largest_parts(graph);
    const auto span = [&](Setting each) { return side_of(each).second - side_of(each).first; };
    const auto width = [&](Setting each) {
        const Axis& axis = axes_[each.axis];
        return axis.is_real ? axis.share(side_of(each))
                            : static_cast<double>(span(each)) / static_cast<double>(axis.last);
    };
    const Span scope = scopes[broken];
    double widest = 0;
    for (uint32_t axis : scope)
        if (places_[axis] != none) widest = std::max(widest, width(open[places_[axis]]));
    std::tuple<uint32_t, double, bool, size_t, uint32_t> best{0, 0, false, 0, none};
    for (uint32_t at = 0; at < open.size(); ++at) {
        uint32_t left = span(open[at]) == 1 ? largest[at] : count;
        for (uint32_t vertex : graph[at]) left = std::min(left, largest[vertex]);
        const uint32_t gain = 4 * left <= 3 * count ? count - left : 0;
        const bool is_broken = std::binary_search(scope.begin(), scope.end(), open[at].axis);
        if (width(open[at]) >= 0.6 * widest && (gain > 0 || is_broken))
            best =
                std::max(best, {gain, width(open[at]), is_broken, graph[at].size(), open[at].axis});
    }
    return std::get<4>(best);
}

void Paving::split(uint32_t number, uint32_t broken, Control& control) {
    Piece piece = pieces_[number];  // a copy, since new pieces may move it
    piece.split_axis = axis_to_split(piece, broken);
    piece.is_empty = piece.split_axis == none;  // a single point, and it failed
    for (size_t half = 0; half < 2 && !piece.is_empty; ++half) {
        for (Setting each : piece.box) current_[each.axis] = side_of(each);
        Side& side = current_[piece.split_axis];
        piece.cut = axes_[piece.split_axis].cut(side);
        side = half ? Side{piece.cut, side.second} : Side{side.first, piece.cut - 1};
        piece.halves[half] = settle(piece.box, piece.constraints, control);
    }
    pieces_[number] = std::move(piece);
}

void Paving::blame(const uint64_t* point, uint32_t constraint, uint32_t patience,
                   Control& control) {
    const auto cell = [&](uint32_t axis) { return axes_[axis].cell_of(point[axis]); };
    for (const Product* product = &root_;; work_ += 4) {
        const auto found =
            std::find_if(product->pieces.begin(), product->pieces.end(), [&](uint32_t at) {
                return std::binary_search(pieces_[at].constraints.begin(),
                                          pieces_[at].constraints.end(), constraint);
            });
        if (found == product->pieces.end()) return;
        Piece& piece = pieces_[*found];
        if (piece.split_axis != none) {
            product = &piece.halves[cell(piece.split_axis) >= piece.cut];
            continue;
        }
        // An earlier point of the same batch may have had this one's place cut away.
        const bool is_inside = std::all_of(piece.box.begin(), piece.box.end(), [&](Setting each) {
            return side_of(each).first <= cell(each.axis) &&
                   cell(each.axis) <= side_of(each).second;
        });
        if (is_inside && !piece.is_empty && ++piece.blame >= patience)
            split(*found, constraint, control);
        return;
    }
}

void Paving::place(uint64_t key, uint64_t first_block, size_t rows, const uint32_t* chosen,
                   uint64_t* points) const {
    sample::each_row({key, first_block, rows}, [&](size_t row, SplitMix& random) {
        for (size_t axis = 0; axis < axes(); ++axis)
            points[axis * rows + row] = grids_[axis].at(chosen[row * axes() + axis]).draw(random);
    });
}

}  // namespace fairdraw::boxes
