// Variables by how much they took part in recent conflicts (Moskewicz and others, 2001).
#pragma once

#include "formula/formula.hpp"

namespace fairdraw::sat {

// A binary heap. It only adds, multiplies and divides, so every machine makes the same choices.
class Activities {
public:
    explicit Activities(Var variables)
        : activities_(variables), heap_(numbers_below(variables)), places_(heap_) {}

    double of(Var var) const { return activities_[var]; }

    void insert(Var var) {
        if (places_[var] != none) return;
        heap_.push_back(var);
        lift(var, heap_.size() - 1);
    }

    // Removes the most active one.
    Var pop() {
        const Var top = heap_[0], last = heap_.back();
        heap_.pop_back();
        if (!heap_.empty()) sink(last);
        places_[top] = none;
        return top;
    }

    // Each conflict counts a little more than the one before.
    void note_conflict(Span involved) {
        constexpr double decay = 0.98, too_large = 1e100;
        for (Var var : involved) {
            activities_[var] += bump_;
            if (places_[var] != none) lift(var, places_[var]);
        }
        bump_ /= decay;
        if (bump_ < too_large) return;
        for (double& activity : activities_) activity /= too_large;
        bump_ /= too_large;
    }

private:
    void put(Var var, size_t place) {
        heap_[place] = var;
        places_[var] = static_cast<uint32_t>(place);
    }

    void lift(Var var, size_t place) {
        for (; place > 0 && activities_[heap_[(place - 1) / 2]] < activities_[var];
             place = (place - 1) / 2)
            put(heap_[(place - 1) / 2], place);
        put(var, place);
    }

    // From the top.
    void sink(Var var) {
        size_t place = 0;
        for (size_t child = 1; child < heap_.size(); place = child, child = 2 * place + 1) {
            if (child + 1 < heap_.size())
                child += activities_[heap_[child + 1]] > activities_[heap_[child]];
            if (activities_[heap_[child]] <= activities_[var]) break;
            put(heap_[child], place);
        }
        put(var, place);
    }

    std::vector<double> activities_;
    std::vector<Var> heap_;
    std::vector<uint32_t> places_;  // by variable: in the heap, or `none`
    double bump_ = 1;
};

}  // namespace fairdraw::sat
