// Disjoint boxes that cover a problem's solutions, refined where samples fail (Ziat and Pépin,
// 2025). Once some constraints hold all over a box, the others may fall into independent pieces.
// Equal pieces are shared, so a paving of n pieces can stand for exponentially many boxes.
#pragma once

#include <map>
#include <string>
#include <unordered_map>

#include "boxes/axis.hpp"
#include "boxes/contraction.hpp"
#include "circuit/circuit.hpp"

namespace fairdraw::boxes {

class Paving {
public:
    Paving(Program program, std::vector<Axis> axes, Control& control);

    size_t axes() const { return axes_.size(); }
    size_t constraints() const { return contractor_.program().roots.size(); }
    const std::vector<Side>& sides(uint32_t axis) const { return sides_.at(axis); }
    const Axis& axis(uint32_t at) const { return axes_.at(at); }
    uint64_t work() const { return contractor_.work() + work_; }

    // Blames the outer box in which a point, given by value indices, broke `constraint`. Splits
    // it at `patience`.
    void blame(const uint64_t* point, uint32_t constraint, uint32_t patience, Control& control);
    // Its variables are the axes, and their values are sides. Each choice among boxes is a
    // Huffman tree by volume. A weighted axis has only sides of one cell.
    Circuit circuit(Control& control);
    // Sets points[axis][row] to the index of a uniform value in the side chosen[row][axis].
    void place(uint64_t key, uint64_t first_block, size_t rows, const uint32_t* chosen,
               uint64_t* points) const;

private:
    struct Setting {
        uint32_t axis, side;
    };
    // Sides on which no constraint is left, times independent pieces. With no piece, an inner box.
    struct Product {
        bool is_empty = false;
        std::vector<Setting> settings;
        std::vector<uint32_t> pieces;
    };
    // An outer box until it is split. Axes of one cell belong to its parents, and are listed only
    // since its constraints depend on them.
    struct Piece {
        std::vector<uint32_t> constraints;
        std::vector<Setting> box;
        uint32_t blame = 0, split_axis = none;
        uint64_t cut = 0;  // the first cell of the upper half
        bool is_empty = false;
        Product halves[2] = {};
    };
    class Export;

    Side side_of(Setting setting) const { return sides_[setting.axis][setting.side]; }
    bool is_open(Setting setting) const { return side_of(setting).first < side_of(setting).second; }
    Setting setting(uint32_t axis, Side side);
    Product settle(const std::vector<Setting>& box, std::vector<uint32_t> constraints,
                   Control& control);
    bool contract(const std::vector<Setting>& box, std::vector<uint32_t>& constraints,
                  Control& control);
    uint32_t shared(Piece piece);
    uint32_t axis_to_split(const Piece& piece, uint32_t broken);
    void split(uint32_t piece, uint32_t broken, Control& control);

    Contractor contractor_;
    std::vector<Axis> axes_;
    std::vector<std::vector<Side>> sides_;
    std::vector<std::vector<Grid>> grids_;  // by axis and side
    std::vector<std::map<Side, uint32_t>> side_numbers_;
    std::vector<Piece> pieces_;
    std::unordered_map<std::string, uint32_t> known_;
    Product root_;
    std::vector<Side> current_;     // by axis, while a box is being settled
    std::vector<uint32_t> places_;  // by axis: where it stands in that box
    uint64_t work_ = 0, bytes_ = 0;
};

}  // namespace fairdraw::boxes
