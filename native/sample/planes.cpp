#include "sample/planes.hpp"

#include <cstring>
#include <numeric>

namespace fairdraw::sample {
namespace {

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "planes are read byte by byte");
constexpr size_t block_bytes = block_samples / 8;

// Transposes the 8 by 8 bytes in each column of words, by swapping ever smaller squares.
void transpose_tile(uint64_t (&tile)[8][block_words]) {
    uint64_t mask = 0xffffffff;
    for (size_t side = 4; side > 0; side /= 2, mask ^= mask << 8 * side) {
        for (size_t row = 0; row < 8; ++row) {
            if (row & side) continue;
            for (size_t word = 0; word < block_words; ++word) {
                const uint64_t swap = (tile[row][word] >> 8 * side ^ tile[row + side][word]) & mask;
                tile[row][word] ^= swap << 8 * side;
                tile[row + side][word] ^= swap;
            }
        }
    }
}

// From [plane][byte] to [byte][plane], in rows of `stride`: a sample's bits then lie side by side.
FAIRDRAW_VECTORISED void transpose(const uint64_t* block, size_t planes, size_t stride,
                                   uint8_t* octets) {
    uint64_t tile[8][block_words] = {};
    for (size_t first = 0; first < planes; first += 8) {
        std::memcpy(tile, block + first * block_words,
                    std::min<size_t>(8, planes - first) * block_bytes);
        transpose_tile(tile);
        for (size_t byte = 0; byte < block_bytes; ++byte)
            std::memcpy(octets + byte * stride + first, &tile[byte % 8][byte / 8], 8);
    }
}

FAIRDRAW_VECTORISED void extract_bits(const uint8_t* __restrict octets, size_t count, unsigned bit,
                                      uint8_t* __restrict bits) {
    const auto mask = static_cast<uint8_t>(1 << bit);
    for (size_t index = 0; index < count; ++index) bits[index] = (octets[index] & mask) != 0;
}

template <class Index>
void join_bits(const uint8_t* octets, Span widths, unsigned bit, Index* row) {
    for (uint32_t width : widths) {
        uint64_t index = 0;
        for (uint32_t place = 0; place < width; ++place)
            index |= (uint64_t{*octets++} >> bit & 1) << place;
        *row++ = static_cast<Index>(index);
    }
}

}  // namespace

Rows planes_by_literal(const std::vector<uint32_t>& domain_sizes) {
    Rows planes;
    uint32_t first = 0;
    for (uint32_t size : domain_sizes) {
        for (uint32_t value = 0; value < size; ++value) {
            for (uint32_t place = 0; place < planes_for(size); ++place)
                if (value >> place & 1) planes.items.push_back(first + place);
            planes.close_row();
        }
        first += planes_for(size);
    }
    return planes;
}

template <class Index> void unpack(const PackedSamples& samples, Index* rows, Control& control) {
    const size_t variables = samples.widths.size();
    const size_t planes = std::accumulate(samples.widths.begin(), samples.widths.end(), size_t{0});
    const size_t stride = (planes + 7) / 8 * 8;
    // Long runs of blocks keep two threads from faulting on the same huge page.
    constexpr size_t run = 8 * block_samples;
    parallel_for((samples.count + run - 1) / run, control, [&](size_t index, unsigned) {
        std::vector<uint8_t> octets(stride * block_bytes);
        const size_t last = std::min(samples.count, (index + 1) * run);
        for (size_t sample = index * run; sample < last; ++sample) {
            const size_t lane = sample % block_samples;
            if (lane == 0)
                transpose(samples.words + sample / 64 * planes, planes, stride, octets.data());
            const uint8_t* source = octets.data() + lane / 8 * stride;
            Index* row = rows + sample * variables;
            if (sizeof(Index) == 1 && planes == variables)
                extract_bits(source, planes, lane % 8, reinterpret_cast<uint8_t*>(row));
            else
                join_bits(source, samples.widths, lane % 8, row);
        }
    });
}

template void unpack(const PackedSamples&, uint8_t*, Control&);
template void unpack(const PackedSamples&, uint16_t*, Control&);
template void unpack(const PackedSamples&, uint32_t*, Control&);
template void unpack(const PackedSamples&, uint64_t*, Control&);

}  // namespace fairdraw::sample
