// Many short lists that grow. They share a few large blocks: one allocation each would take longer
// than propagating an easy formula does.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <vector>

namespace fairdraw::util {

template <class Item> class Lists {
public:
    // Its items stay where they are until it grows.
    struct List {
        Item* items = nullptr;
        uint32_t size = 0, capacity = 0;

        Item* begin() const { return items; }
        Item* end() const { return items + size; }
    };

    explicit Lists(size_t count) : lists_(count) {}

    List& operator[](size_t index) { return lists_[index]; }
    void push(size_t index, Item item) {
        List& list = lists_[index];
        if (list.size == list.capacity) grow(list);
        list.items[list.size++] = item;
    }
    void clear_each() {
        for (List& list : lists_) list.size = 0;
    }

private:
    __attribute__((noinline)) void grow(List& list) {
        if (list.capacity > UINT32_MAX / 2) throw std::bad_alloc();
        const uint32_t capacity = std::max(2 * list.capacity, 4u);
        if (capacity > spare_) {
            const size_t size = std::max<size_t>(capacity, 2 * lists_.size());
            next_ = blocks_.emplace_back(std::unique_ptr<Item[]>(new Item[size])).get();
            spare_ = size;
        }
        std::copy(list.begin(), list.end(), next_);
        list = {next_, list.size, capacity};
        next_ += capacity;
        spare_ -= capacity;
    }

    std::vector<List> lists_;
    std::vector<std::unique_ptr<Item[]>> blocks_;
    Item* next_ = nullptr;
    size_t spare_ = 0;
};

}  // namespace fairdraw::util
