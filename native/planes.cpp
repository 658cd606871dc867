#include "planes.hpp"

#include <numeric>

namespace fairdraw {
namespace {

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "planes are read byte by byte");
constexpr size_t block_bytes = block_samples / 8;

// From [plane][byte] to [byte][plane]: a sample's bits then lie side by side, one to a byte.
void transpose(const uint8_t* block, size_t planes, uint8_t* octets) {
    constexpr size_t tile = 64;
    for (size_t first = 0; first < planes; first += tile)
        for (size_t byte = 0; byte < block_bytes; ++byte)
            for (size_t plane = first; plane < std::min(planes, first + tile); ++plane)
                octets[byte * planes + plane] = block[plane * block_bytes + byte];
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
    // Long runs of blocks keep two threads from faulting on the same huge page.
    constexpr size_t run = 8 * block_samples;
    parallel_for((samples.count + run - 1) / run, control, [&](size_t index, unsigned) {
        std::vector<uint8_t> octets(planes * block_bytes);
        const size_t last = std::min(samples.count, (index + 1) * run);
        for (size_t sample = index * run; sample < last; ++sample) {
            const size_t lane = sample % block_samples;
            if (lane == 0) {
                const uint64_t* block = samples.words + sample / 64 * planes;
                transpose(reinterpret_cast<const uint8_t*>(block), planes, octets.data());
            }
            const uint8_t* source = octets.data() + lane / 8 * planes;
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

}  // namespace fairdraw
