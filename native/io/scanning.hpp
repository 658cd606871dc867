// Reads the lines of a text that hold only integers, as most lines of a DIMACS file do.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace fairdraw::io {

// Each array has room for half as many numbers as the text has bytes, and one more.
struct Scan {
    int32_t* integers;  // of up to nine digits
    uint32_t* integer_lines;
    uint32_t* other_lines;
    size_t integer_count = 0, other_count = 0;
    std::string others{};  // the lines that hold anything else, each with its line feed
};

// The comments `c NUMBER NAME`, with which a DIMACS file names its variables.
struct Names {
    std::vector<uint32_t> numbers, lines;
    std::string texts;  // each with a line feed, and no blanks round it
};

void scan_integers(std::string_view text, Scan& scan, Names& names);

}  // namespace fairdraw::io
