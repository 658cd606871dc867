// Writes a paving as a circuit, so that the exact sampler chooses among its boxes.
#include <queue>
#include <utility>

#include "boxes/paving.hpp"

namespace fairdraw::boxes {

class Paving::Export {
public:
    explicit Export(Paving& paving)
        : paving_(paving), options_(paving.pieces_.size()), uses_(paving.pieces_.size()) {}

    Circuit run(Control& control) {
        for (uint32_t number : children_first()) {
            control.check();
            const Piece& piece = paving_.pieces_[number];
            std::vector<Option>& own = options_[number];
            if (piece.split_axis != none) {
                for (const Product& half : piece.halves) add_options(half, own);
            } else if (!piece.is_empty) {
                own.emplace_back();
                for (Setting each : piece.box)
                    if (paving_.is_open(each)) include(each, own.back());
            }
            if (uses_[number] > 1) join(own);
        }
        std::vector<Option> top;
        add_options(paving_.root_, top);
        join(top);
        if (top.empty())
            circuit_ = Circuit::without_solutions();
        else
            add_node(top.data(), 1);
        std::vector<uint32_t> firsts{0};
        circuit_.domain_sizes.clear();
        for (const std::vector<Side>& sides : paving_.sides_) {
            circuit_.domain_sizes.push_back(static_cast<uint32_t>(sides.size()));
            firsts.push_back(firsts.back() + circuit_.domain_sizes.back());
        }
        for (uint32_t& literal : circuit_.literals.items)
            literal = firsts[settings_[literal].axis] + settings_[literal].side;
        return std::move(circuit_);
    }

private:
    // The volume, as a share of the whole, only shapes the trees. The odds come from exact counts.
    struct Option {
        double volume = 1;
        std::vector<uint32_t> literals, children;  // a literal is a place in `settings_`, for now

        void include(const Option& other) {
            volume *= other.volume;
            literals.insert(literals.end(), other.literals.begin(), other.literals.end());
            children.insert(children.end(), other.children.begin(), other.children.end());
        }
    };

    std::vector<uint32_t> children_first() {
        std::vector<uint32_t> order;
        std::vector<std::pair<uint32_t, bool>> pending;
        for (uint32_t number : paving_.root_.pieces) pending.emplace_back(number, false);
        while (!pending.empty()) {
            const auto [number, is_ready] = pending.back();
            pending.pop_back();
            if (is_ready) order.push_back(number);
            if (is_ready || uses_[number]++ > 0) continue;
            pending.emplace_back(number, true);
            for (const Product& half : paving_.pieces_[number].halves)
                for (uint32_t child : half.pieces) pending.emplace_back(child, false);
        }
        return order;
    }

    void include(Setting setting, Option& option) {
        const auto [low, high] = paving_.side_of(setting);
        if (paving_.axes_[setting.axis].is_weighted && low < high) {
            std::vector<Option> cells(high - low + 1);
            for (uint64_t cell = low; cell <= high; ++cell)
                include(paving_.setting(setting.axis, {cell, cell}), cells[cell - low]);
            join(cells);
            return option.include(cells[0]);
        }
        option.volume *= paving_.axes_[setting.axis].share({low, high});
        option.literals.push_back(static_cast<uint32_t>(settings_.size()));
        settings_.push_back(setting);
    }

    // A lone piece that nothing shares hands its boxes up, to be part of one larger choice.
    void add_options(const Product& product, std::vector<Option>& options) {
        const auto is_void = [&](uint32_t number) { return options_[number].empty(); };
        if (product.is_empty || std::any_of(product.pieces.begin(), product.pieces.end(), is_void))
            return;
        Option common;
        for (Setting each : product.settings) include(each, common);
        if (product.pieces.size() == 1 && uses_[product.pieces[0]] == 1) {
            for (Option& option : std::exchange(options_[product.pieces[0]], {})) {
                option.include(common);
                options.push_back(std::move(option));
            }
            return;
        }
        for (uint32_t number : product.pieces) {
            join(options_[number]);
            common.include(options_[number][0]);
        }
        options.push_back(std::move(common));
    }

    // Leaves one option for all of them, by pairing the two smallest again and again (Huffman).
    void join(std::vector<Option>& options) {
        if (options.size() < 2) return;
        using Entry = std::pair<double, size_t>;
        std::priority_queue<Entry, std::vector<Entry>, std::greater<>> smallest;
        for (size_t at = 0; at < options.size(); ++at) smallest.emplace(options[at].volume, at);
        while (smallest.size() > 1) {
            Option pair[2];
            for (Option& each : pair) {
                each = std::move(options[smallest.top().second]);
                smallest.pop();
            }
            options.push_back({pair[0].volume + pair[1].volume, {}, {add_node(pair, 2)}});
            smallest.emplace(options.back().volume, options.size() - 1);
        }
        options = {options.back()};
        options.shrink_to_fit();
    }

    uint32_t add_node(const Option* options, size_t count) {
        for (const Option* option = options; option != options + count; ++option) {
            circuit_.literals.add(option->literals);
            circuit_.children.add(option->children);
        }
        return circuit_.close_node();
    }

    Paving& paving_;
    Circuit circuit_;
    std::vector<Setting> settings_;
    std::vector<std::vector<Option>> options_;  // by piece; none if it is empty
    std::vector<uint32_t> uses_;
};

Circuit Paving::circuit(Control& control) { return Export(*this).run(control); }

}  // namespace fairdraw::boxes
