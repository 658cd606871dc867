// Reads the lines of a text that hold only integers, as most lines of a DIMACS file do.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace fairdraw::io {

// Each array has room for half as many numbers as the text has bytes, and one more.
struct Scan {
    int32_t* integers;  // of up to nine digits
    uint32_t* integer_lines;
    uint32_t* other_lines;
    size_t integer_count = 0, other_count = 0;
    std::string others{};  // the lines that hold anything else, each with its line feed
};

void scan_integers(std::string_view text, Scan& scan);

}  // namespace fairdraw::io
