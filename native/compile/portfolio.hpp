// No one way suits every formula, so several searches take turns, and each goes on where it paused.
#pragma once

#include <deque>
#include <optional>

#include "compile/meter.hpp"
#include "compile/search.hpp"

namespace fairdraw::compile {

// The searches run side by side in rounds, which grow with the work so far. What each gets in a
// round follows from the rounds before, and the first to end wins. So the circuit depends on no
// clock, and not on the number of threads.
class Portfolio {
public:
    enum class Kind {
        plain,
        promising,  // it gives up soon where it does not suit, so to last is a good sign
        parallel,   // it spreads over the threads by itself
    };
    struct Entry {
        std::function<std::unique_ptr<Search>()> start;
        uint64_t opening = 0;           // the portfolio's work at which it joins
        uint64_t closing = UINT64_MAX;  // at which it leaves, unless its end is in sight
        Kind kind = Kind::plain;
    };

    // A round has a turn for each of the `lanes`, of which there are at least two.
    Portfolio(size_t lanes, Control& control) : lanes_(lanes), control_(control) {}

    void add(Entry entry) { contenders_.push_back({std::move(entry)}); }
    // Goes on until a search is done, or until the work of a lane has reached `work_limit`.
    std::optional<Circuit> run(uint64_t work_limit, Meter& meter);
    // Of the search that has got furthest.
    double progress() const;

private:
    struct Mark {
        uint64_t work;
        double progress;
    };
    struct Contender {
        Entry entry;
        std::unique_ptr<Search> search = nullptr;
        Search::Status status = Search::Status::paused;
        uint64_t allowed = 0;      // in all, to its present search
        uint64_t latest_work = 0;  // of its latest turn
        std::deque<Mark> marks{};  // after each of its latest turns

        bool is_promising() const { return entry.kind == Kind::promising && search != nullptr; }
        double work_ahead() const;
        void take_turn(uint64_t work);
    };

    bool is_end_in_sight(const Contender& contender) const;
    std::vector<Contender*> open_contenders(bool parallel);
    bool put_favourite_first(std::vector<Contender*>& running) const;
    std::vector<uint64_t> next_turns(size_t running, uint64_t work_limit, uint64_t allowed) const;
    Contender* run_side_by_side(uint64_t work_limit, Meter& meter);
    Contender* run_parallel(uint64_t turn, Meter& meter);

    size_t lanes_;
    Control& control_;
    std::vector<Contender> contenders_;
    uint64_t work_ = 0;
};

}  // namespace fairdraw::compile
