// Small generators whose output is the same on every machine.
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>

namespace fairdraw::util {

// SplitMix64 (Steele, Lea and Flood, 2014).
class SplitMix {
public:
    explicit SplitMix(uint64_t state) : state_(state) {}

    uint64_t next() {
        uint64_t word = state_ += 0x9e3779b97f4a7c15;
        word = (word ^ word >> 30) * 0xbf58476d1ce4e5b9;
        word = (word ^ word >> 27) * 0x94d049bb133111eb;
        return word ^ word >> 31;
    }

    // Exactly uniform from 0 to `last` (Lemire, 2019).
    uint64_t up_to(uint64_t last) {
        if (last == 0 || last == UINT64_MAX) return last & next();
        for (const uint64_t count = last + 1;;) {
            const auto scaled = static_cast<unsigned __int128>(next()) * count;
            const auto rest = static_cast<uint64_t>(scaled);
            if (rest >= count || rest >= -count % count) return static_cast<uint64_t>(scaled >> 64);
        }
    }

    // Above 0, and up to 1.
    double fraction() { return static_cast<double>((next() >> 11) + 1) * 0x1p-53; }

    template <class Items> auto pick(const Items& items) { return items[up_to(items.size() - 1)]; }
    // std::shuffle differs between libraries.
    template <class Items> void shuffle(Items& items) {
        for (size_t count = items.size(); count > 1; --count)
            std::swap(items[count - 1], items[up_to(count - 1)]);
    }

private:
    uint64_t state_;
};

}  // namespace fairdraw::util
