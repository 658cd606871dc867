#include "io/render.hpp"

#include <charconv>
#include <cstring>
#include <stdexcept>

#include "util/bits.hpp"

namespace fairdraw::io {
namespace {

FAIRDRAW_VECTORISED void render_booleans(const uint8_t* __restrict row, size_t count,
                                         const uint16_t* __restrict false_tokens,
                                         const uint16_t* __restrict true_tokens,
                                         char* __restrict text) {
    for (size_t index = 0; index < count; ++index) {
        const uint16_t no = false_tokens[index], yes = true_tokens[index];
        const uint16_t token = row[index] ? yes : no;
        std::memcpy(text + 2 * index, &token, 2);
    }
}

constexpr size_t longest_number = 21;

char* write_number(__int128 number, char* text) {
    if (number < 0) *text++ = '-';
    const auto magnitude = static_cast<uint64_t>(number < 0 ? -number : number);
    return std::to_chars(text, text + longest_number, magnitude).ptr;
}

}  // namespace

Renderer::Renderer(const std::vector<std::vector<std::string>>& tokens, Offsets offsets)
    : offsets_(std::move(offsets)) {
    require(offsets_.size() == tokens.size(), "the lists do not match");
    for (const std::vector<std::string>& values : tokens) {
        size_t longest = 0;
        for (const std::string& token : values) {
            bytes_ += token;
            starts_.push_back(bytes_.size());
            longest = std::max(longest, token.size());
        }
        const bool is_number = offsets_[variables()].has_value();
        require(!is_number || values.size() == 2, "a number needs two tokens");
        firsts_.push_back(starts_.size() - 1);
        longest_row_ += is_number ? 2 * longest + longest_number : longest;
        if (is_number || values.size() != 2 || values[0].size() != 2 || values[1].size() != 2)
            continue;
        std::memcpy(&false_tokens_.emplace_back(), values[0].data(), 2);
        std::memcpy(&true_tokens_.emplace_back(), values[1].data(), 2);
    }
    bytes_.append(stride, '\0');
}

template <class Index> size_t Renderer::render(const Index* rows, size_t count, char* text) const {
    char* end = text;
    const size_t width = variables(), *const firsts = firsts_.data(),
                 *const starts = starts_.data();
    const char* const bytes = bytes_.data();
    const auto write_token = [&](size_t token) {
        const size_t start = starts[token], length = starts[token + 1] - start;
        for (size_t done = 0; done < length; done += stride)
            std::memcpy(end + done, bytes + start + done, stride);
        end += length;
    };
    for (const Index* row = rows; count-- > 0; row += width) {
        if (sizeof(Index) == 1 && true_tokens_.size() == width) {
            render_booleans(reinterpret_cast<const uint8_t*>(row), width, false_tokens_.data(),
                            true_tokens_.data(), end);
            end += 2 * width;
            continue;
        }
        for (size_t variable = 0; variable < width; ++variable) {
            if (offsets_[variable]) {
                write_token(firsts[variable]);
                end = write_number(*offsets_[variable] + row[variable], end);
                write_token(firsts[variable] + 1);
            } else if (row[variable] < firsts[variable + 1] - firsts[variable]) {
                write_token(firsts[variable] + row[variable]);
            } else {
                throw std::out_of_range("a value index is outside its domain");
            }
        }
    }
    return static_cast<size_t>(end - text);
}

template size_t Renderer::render(const uint8_t*, size_t, char*) const;
template size_t Renderer::render(const uint16_t*, size_t, char*) const;
template size_t Renderer::render(const uint32_t*, size_t, char*) const;
template size_t Renderer::render(const uint64_t*, size_t, char*) const;

}  // namespace fairdraw::io
