#include "selections/archive.hpp"

namespace fairdraw::selections {

Archive::Archive(const Rows& variables, std::vector<int64_t> gains, size_t objectives)
    : floor(objectives, INT64_MIN),
      variables_(variables),
      gains_(std::move(gains)),
      size_(objectives),
      base_(objectives) {
    require(size_ > 0 && gains_.size() == variables.items.size() * size_,
            "the arrays do not match");
    for (uint32_t at = 0; at < variables.size(); ++at) {
        const int64_t *first = &gains_[variables.starts[at] * size_],
                      *last = first + variables[at].size() * size_;
        if (!std::equal(first + size_, last, first))
            counted_.push_back(at);
        else
            for (size_t index = 0; index < size_; ++index) base_[index] += first[index];
    }
}

void Archive::find_ceiling(const Propagator& propagator) {
    ceiling_ = base_;
    tops_.assign(counted_.size() * size_, INT64_MIN);
    int64_t* top = tops_.data();
    for (uint32_t at : counted_) {
        for (uint32_t value : Range{variables_.starts[at], variables_.starts[at + 1]})
            for (size_t index = 0; index < size_ && !propagator.is_false(variables_.items[value]);
                 ++index)
                top[index] = std::max(top[index], gains_[value * size_ + index]);
        for (int64_t& sum : ceiling_) sum += *top++;
        work_ += variables_[at].size() * size_;
    }
}

// A point that is out of reach in all objectives but one must be passed in that one.
bool Archive::raise_needs() {
    needs_ = floor;
    work_ += points_.size() * size_;
    for (const Point& point : points_) {
        size_t open = 0, last = 0;
        for (size_t index = 0; index < size_; ++index)
            if (ceiling_[index] > point[index]) ++open, last = index;
        if (open == 0) return false;
        if (open == 1) needs_[last] = std::max(needs_[last], point[last] + 1);
    }
    return std::equal(needs_.begin(), needs_.end(), ceiling_.begin(), std::less_equal<>());
}

Filter::Status Archive::prune(const Propagator& propagator, std::vector<Lit>& lost) {
    find_ceiling(propagator);
    if (!raise_needs()) return Status::broken;
    const int64_t* top = tops_.data();
    for (uint32_t at : counted_) {
        for (uint32_t value : Range{variables_.starts[at], variables_.starts[at + 1]}) {
            const Lit lit = variables_.items[value];
            for (size_t index = 0; index < size_ && propagator.is_open(var_of(lit)); ++index)
                if (ceiling_[index] - top[index] + gains_[value * size_ + index] < needs_[index])
                    lost.push_back(lit);
        }
        top += size_;
    }
    return Status::open;
}

void Archive::offer(const Propagator& propagator) {
    find_ceiling(propagator);
    if (!raise_needs()) return;
    for (size_t at = points_.size(); at-- > 0;) {
        if (!std::equal(ceiling_.begin(), ceiling_.end(), points_[at].begin(),
                        std::greater_equal<>()))
            continue;
        points_[at].swap(points_.back()), rows_[at].swap(rows_.back());
        points_.pop_back(), rows_.pop_back();
    }
    points_.push_back(ceiling_);
    append_values(propagator, variables_, rows_.emplace_back());
}

}  // namespace fairdraw::selections
