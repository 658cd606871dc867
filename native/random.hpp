// Small generators whose output is the same on every machine.
#pragma once

#include <cstdint>

namespace fairdraw {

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

private:
    uint64_t state_;
};

}  // namespace fairdraw
