// Turns rows of value indices into text, for every line-based output format.
#pragma once

#include <optional>
#include <string>

#include "util/rows.hpp"

namespace fairdraw::io {

class Renderer {
public:
    // tokens[variable][value index] is that cell's text, with its separators. But a variable with
    // an offset is written as its index plus that, between its two tokens.
    using Offsets = std::vector<std::optional<__int128>>;
    Renderer(const std::vector<std::vector<std::string>>& tokens, Offsets offsets);

    size_t variables() const { return firsts_.size() - 1; }
    // Enough room for `count` rows.
    size_t capacity(size_t count) const { return count * longest_row_ + stride; }
    // Returns the length of the text. Throws std::out_of_range for an index that has no token.
    template <class Index> size_t render(const Index* rows, size_t count, char* text) const;

private:
    static constexpr size_t stride = 16;  // tokens are copied in whole strides

    Offsets offsets_;
    std::vector<size_t> firsts_{0};  // by variable: its first token
    std::vector<size_t> starts_{0};  // by token
    std::string bytes_;
    size_t longest_row_ = 0;
    // Where every variable has two tokens of two bytes, as in a CSV of Booleans: those tokens.
    std::vector<uint16_t> false_tokens_, true_tokens_;
};

}  // namespace fairdraw::io
