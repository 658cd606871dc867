// Maps a component's key to its circuit node. Keys are compared in full: a hash collision would
// otherwise be a wrong count.
#pragma once

#include <cstring>

#include "util/hash.hpp"
#include "util/rows.hpp"

namespace fairdraw::util {

class Cache {
public:
    using Key = std::vector<uint8_t>;

    // The entry that has `key`, or `none`.
    uint32_t find(const Key& key) const {
        const uint32_t hash = hash_of(key);
        uint32_t index = heads_[hash & (heads_.size() - 1)];
        for (; index != none; index = entries_[index].next) {
            const Entry& entry = entries_[index];
            if (entry.hash == hash && entry.key_size == key.size() &&
                std::memcmp(&keys_[entry.key_start], key.data(), key.size()) == 0)
                break;
        }
        return index;
    }

    // Adds an entry whose node is yet to be set.
    uint32_t add(const Key& key) {
        if (entries_.size() == heads_.size()) {
            if (heads_.size() > none / 2) throw std::bad_alloc();
            heads_.assign(2 * heads_.size(), none);
            for (uint32_t index = 0; index < size(); ++index) link(index);
        }
        entries_.push_back({keys_.size(), static_cast<uint32_t>(key.size()), hash_of(key), 0, 0});
        keys_.insert(keys_.end(), key.begin(), key.end());
        link(size() - 1);
        return size() - 1;
    }

    uint32_t& node(uint32_t entry) { return entries_[entry].node; }
    uint32_t size() const { return static_cast<uint32_t>(entries_.size()); }
    size_t bytes() const { return bytes_of(heads_) + bytes_of(entries_) + bytes_of(keys_); }

    // Removes the newest entries. Chains list newest first, so each is the head of its chain.
    void truncate(uint32_t keep) {
        for (; size() > keep; entries_.pop_back()) {
            heads_[entries_.back().hash & (heads_.size() - 1)] = entries_.back().next;
            keys_.resize(entries_.back().key_start);
        }
    }

private:
    struct Entry {
        size_t key_start;
        uint32_t key_size, hash, next, node;
    };

    static uint32_t hash_of(const Key& key) {
        uint64_t hash = key.size();
        size_t position = 0;
        for (uint64_t word; position + sizeof word <= key.size(); position += sizeof word) {
            std::memcpy(&word, &key[position], sizeof word);
            hash = mix(hash, word);
        }
        uint64_t tail = 0;
        for (; position < key.size(); ++position) tail = tail << 8 | key[position];
        return short_hash(mix(hash, tail));
    }

    void link(uint32_t index) {
        uint32_t& head = heads_[entries_[index].hash & (heads_.size() - 1)];
        entries_[index].next = head;
        head = index;
    }

    std::vector<uint32_t> heads_ = std::vector<uint32_t>(16, none);
    std::vector<Entry> entries_;
    std::vector<uint8_t> keys_;
};

}  // namespace fairdraw::util
