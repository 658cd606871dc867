// Flat storage for many short lists.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <new>
#include <numeric>
#include <stdexcept>
#include <vector>

#include "namespaces.hpp"

namespace fairdraw::util {

// A read-only view of consecutive items.
template <class Item> struct View {
    View() = default;
    View(const Item* from, const Item* to) : first(from), last(to) {}
    View(const std::vector<Item>& items) : View(items.data(), items.data() + items.size()) {}

    const Item* begin() const { return first; }
    const Item* end() const { return last; }
    size_t size() const { return static_cast<size_t>(last - first); }
    bool empty() const { return first == last; }
    Item operator[](size_t index) const { return first[index]; }
    std::vector<Item> copy() const { return {first, last}; }

    const Item *first = nullptr, *last = nullptr;
};
using Span = View<uint32_t>;

// The numbers from `first` up to but not including `last`, for use in a for loop.
struct Range {
    uint32_t first, last;

    struct Iterator {
        uint32_t value;
        uint32_t operator*() const { return value; }
        void operator++() { ++value; }
        bool operator!=(Iterator other) const { return value != other.value; }
    };
    Iterator begin() const { return {first}; }
    Iterator end() const { return {last}; }
    uint32_t size() const { return last - first; }
};

template <class T> size_t bytes_of(const std::vector<T>& items) {
    return items.capacity() * sizeof(T);
}

// Row r is items[starts[r] .. starts[r + 1]). Items pushed since the last row form the open row.
struct Rows {
    std::vector<uint32_t> starts{0};
    std::vector<uint32_t> items;

    uint32_t size() const { return static_cast<uint32_t>(starts.size() - 1); }
    Span operator[](size_t row) const {
        return {items.data() + starts[row], items.data() + starts[row + 1]};
    }
    void extend(Span more) { items.insert(items.end(), more.begin(), more.end()); }
    void close_row() {
        if (items.size() > std::numeric_limits<uint32_t>::max()) throw std::bad_alloc();
        const auto end = static_cast<uint32_t>(items.size());
        starts.push_back(end);  // GCC inlines this overload, and not the one for temporaries
    }
    void reserve_like(const Rows& other) {
        starts.reserve(other.starts.size());
        items.reserve(other.items.size());
    }
    void reopen_row() { starts.pop_back(); }
    void add(Span row) {
        extend(row);
        close_row();
    }
    void add_all(const Rows& other) {
        const auto shift = static_cast<uint32_t>(items.size());
        extend(other.items);
        if (items.size() > std::numeric_limits<uint32_t>::max()) throw std::bad_alloc();
        for (size_t row = 1; row < other.starts.size(); ++row)
            starts.push_back(shift + other.starts[row]);
    }
    void truncate(size_t rows) {
        starts.resize(rows + 1);
        items.resize(starts.back());
    }
    size_t bytes() const { return bytes_of(starts) + bytes_of(items); }

    // Groups items by row. `each` is called twice, and passes every (row, item) to its argument.
    template <class Each> static Rows grouped(size_t rows, Each each) {
        Rows result;
        result.starts.assign(rows + 2, 0);
        each([&](uint32_t row, uint32_t) { ++result.starts[row + 2]; });
        for (size_t row = 2; row < rows + 2; ++row) result.starts[row] += result.starts[row - 1];
        result.items.resize(result.starts.back());
        each([&](uint32_t row, uint32_t item) { result.items[result.starts[row + 1]++] = item; });
        result.starts.pop_back();
        return result;
    }

    // For each item below `count`, the rows that have it.
    Rows inverted(size_t count) const {
        return grouped(count, [&](auto add) {
            for (uint32_t row = 0; row < size(); ++row)
                for (uint32_t item : (*this)[row]) add(item, row);
        });
    }
};

inline std::vector<uint32_t> numbers_below(size_t count) {
    std::vector<uint32_t> numbers(count);
    std::iota(numbers.begin(), numbers.end(), 0);
    return numbers;
}

// As in C++20.
template <class Item, class Test> void erase_if(std::vector<Item>& items, Test test) {
    items.erase(std::remove_if(items.begin(), items.end(), test), items.end());
}

inline void require(bool condition, const char* fault) {
    if (!condition) throw std::invalid_argument(fault);
}

constexpr uint32_t none = std::numeric_limits<uint32_t>::max();

}  // namespace fairdraw::util
