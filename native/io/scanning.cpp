#include "io/scanning.hpp"

#include <algorithm>

namespace fairdraw::io {
namespace {

constexpr ptrdiff_t most_digits = 9;

bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }
bool is_blank(char letter) { return letter == ' ' || (letter >= '\t' && letter <= '\r'); }

// Whether the line held only integers.
bool scan_line(std::string_view line, uint32_t number, Scan& scan) {
    size_t count = scan.integer_count;
    for (const char *at = line.data(), *const end = at + line.size(); at != end;) {
        if (is_blank(*at)) {
            ++at;
            continue;
        }
        const bool is_negative = *at == '-';
        at += is_negative || *at == '+';
        const char* const first = at;
        uint32_t value = 0;
        for (; at != end && is_digit(*at); ++at)
            value = 10 * value + static_cast<uint32_t>(*at - '0');
        if (at == first || at - first > most_digits || (at != end && !is_blank(*at))) return false;
        scan.integers[count] = static_cast<int32_t>(value) * (is_negative ? -1 : 1);
        scan.integer_lines[count++] = number;
    }
    scan.integer_count = count;
    return true;
}

// Whether the line named a variable. Some tools mark the number of a helper with a `$`.
bool scan_name(std::string_view line, uint32_t number, Names& names) {
    const char *at = line.data(), *end = at + line.size();
    const auto skip = [&](auto matches) {
        const char* const first = at;
        while (at != end && matches(*at)) ++at;
        return at - first;
    };
    skip(is_blank);
    if (at == end || *at++ != 'c' || skip(is_blank) == 0) return false;
    uint32_t value = 0;
    const ptrdiff_t digits = skip([&](char letter) {
        if (is_digit(letter)) value = 10 * value + static_cast<uint32_t>(letter - '0');
        return is_digit(letter);
    });
    at += at != end && *at == '$';
    if (digits == 0 || digits > most_digits || skip(is_blank) == 0 || at == end) return false;
    while (is_blank(end[-1])) --end;
    names.numbers.push_back(value);
    names.lines.push_back(number);
    names.texts.append(at, end).push_back('\n');
    return true;
}

}  // namespace

void scan_integers(std::string_view text, Scan& scan, Names& names) {
    for (uint32_t number = 1; !text.empty(); ++number) {
        const std::string_view line = text.substr(0, text.find('\n'));
        text.remove_prefix(std::min(line.size() + 1, text.size()));
        if (scan_line(line, number, scan) || scan_name(line, number, names)) continue;
        scan.others.append(line).push_back('\n');
        scan.other_lines[scan.other_count++] = number;
    }
}

}  // namespace fairdraw::io
