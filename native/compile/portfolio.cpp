#include "compile/portfolio.hpp"

#include <cmath>

#include "util/budgets.hpp"

namespace fairdraw::compile {
namespace {

using Status = Search::Status;

constexpr size_t remembered_turns = 9;
constexpr size_t without_favourite = 2;  // searches that simply run side by side
constexpr double sight = 16;  // an end is in sight if it is within so many times the work so far
constexpr double close_sight = 2;

uint64_t turn_after(uint64_t work) { return std::max(Budgets::portfolio_turn, work / 16); }

}  // namespace

// At the pace of its latest turns. Its whole past would mislead: a branch that fails at once is
// half of a search tree.
double Portfolio::Contender::work_ahead() const {
    if (marks.size() < 3) return INFINITY;
    const auto at_pace = [&](Mark from, Mark to) -> double {
        if (to.progress <= from.progress) return INFINITY;
        const double ahead = 1 - marks.back().progress;
        return static_cast<double>(to.work - from.work) * ahead / (to.progress - from.progress);
    };
    const Mark middle = marks[marks.size() / 2];
    return std::max(at_pace(marks.front(), middle), at_pace(middle, marks.back()));
}

void Portfolio::Contender::take_turn(uint64_t work) {
    if (!search) search = entry.start();
    const uint64_t before = search->work();
    status = search->run(allowed += work);
    latest_work = search->work() - before;
    if (marks.empty() || marks.back().work < search->work())
        marks.push_back({search->work(), search->progress()});
    if (marks.size() > remembered_turns) marks.pop_front();
    if (status != Status::given_up) return;
    search = search->successor();
    if (!search) return;
    status = Status::paused;
    allowed = 0;
    marks.clear();
}

bool Portfolio::is_end_in_sight(const Contender& contender) const {
    return contender.work_ahead() < sight * static_cast<double>(work_);
}

std::vector<Portfolio::Contender*> Portfolio::open_contenders(bool parallel) {
    std::vector<Contender*> open;
    for (Contender& each : contenders_)
        if (work_ >= each.entry.opening && (each.entry.kind == Kind::parallel) == parallel)
            open.push_back(&each);
    return open;
}

// Whether there is one: the search with the nearest end in sight, or else a promising one. To come
// before a promising one, the end must be close.
bool Portfolio::put_favourite_first(std::vector<Contender*>& running) const {
    auto favourite = std::min_element(running.begin(), running.end(), [](auto* a, auto* b) {
        return a->work_ahead() < b->work_ahead();
    });
    const auto promising =
        std::find_if(running.begin(), running.end(), std::mem_fn(&Contender::is_promising));
    const double reach = promising == running.end() ? sight : close_sight;
    if ((*favourite)->work_ahead() >= reach * static_cast<double>(work_)) favourite = promising;
    if (favourite == running.end()) return false;
    std::rotate(running.begin(), favourite, favourite + 1);
    return true;
}

// Of the rounds that can run with no wait between them. While two searches have a thread each,
// there is nothing to decide until another joins or leaves. Waiting would slow an easy formula.
std::vector<uint64_t> Portfolio::next_turns(size_t running, uint64_t work_limit,
                                            uint64_t allowed) const {
    const bool are_apart = running <= std::min<size_t>(without_favourite, control_.jobs);
    uint64_t end = are_apart ? std::min(work_limit, 2 * work_ + 16 * Budgets::portfolio_turn) : 0;
    for (const Contender& each : contenders_) {
        const Entry& entry = each.entry;
        const bool is_open = work_ >= entry.opening && entry.kind != Kind::parallel;
        end = std::min(end, is_open ? entry.closing : entry.opening);
    }
    std::vector<uint64_t> turns{turn_after(work_)};
    for (uint64_t taken = turns[0]; work_ + taken < end; taken += turns.back()) {
        if (taken + turn_after(work_ + taken) > allowed) break;
        turns.push_back(turn_after(work_ + taken));
    }
    return turns;
}

// The searches share the lanes, of which a favourite has one to itself. None is left out, since a
// cache can make the second half of a search far quicker than the first. Returns a winner, or null.
Portfolio::Contender* Portfolio::run_side_by_side(uint64_t work_limit, Meter& meter) {
    std::vector<Contender*> running = open_contenders(false);
    const uint64_t allowed = meter.wait_for();
    std::vector<uint64_t> turns = next_turns(running.size(), work_limit, allowed);
    const size_t favourites = running.size() > without_favourite && put_favourite_first(running);
    const size_t others = std::max(running.size(), lanes_) - favourites;
    // Many short turns fill a thread unevenly, so they get less, or the favourite would wait.
    const size_t shared_quarters = favourites ? 3 * (lanes_ - 1) : 4 * lanes_;

    // A place is a round and then a search. Nothing after the place of the winner needs to run.
    std::atomic<size_t> winning_place{SIZE_MAX};
    std::mutex mutex;
    parallel_for(running.size(), control_, [&](size_t at, unsigned) {
        Contender& each = *running[at];
        for (size_t round = 0; round < turns.size() && each.status == Status::paused; ++round) {
            const size_t place = round * running.size() + at;
            if (place > winning_place) return;
            const uint64_t turn = turns[round];
            each.take_turn(at < favourites ? turn : turn * shared_quarters / (4 * others));
            const std::lock_guard lock(mutex);
            if (each.status == Status::done && place < winning_place) winning_place = place;
        }
    });
    Contender* winner = nullptr;
    if (winning_place != SIZE_MAX) {
        winner = running[winning_place % running.size()];
        turns.resize(winning_place / running.size() + 1);
        turns.back() = std::min(turns.back(), winner->latest_work);
    }
    const uint64_t work = std::accumulate(turns.begin(), turns.end(), uint64_t{0});
    meter.charge(work);
    work_ += work;
    return winner;
}

// A search that spreads over the threads gets as much as two lanes, unless the others look hopeful.
// It has no cache that could speed it up later, so its progress can be trusted, and earns it more.
Portfolio::Contender* Portfolio::run_parallel(uint64_t turn, Meter& meter) {
    bool is_any_promising = false, is_any_near = false;
    for (const Contender* each : open_contenders(false)) {
        is_any_promising |= each->is_promising();
        is_any_near |= is_end_in_sight(*each);
    }
    for (Contender* each : open_contenders(true)) {
        const double progress = each->search ? each->search->progress() : 0;
        double turns = is_any_promising || is_any_near ? 0.125 : 2;
        if (progress > 0 && !is_any_promising) turns = 2 + 6 * progress;
        const auto work = static_cast<uint64_t>(turns * static_cast<double>(turn));
        meter.wait_for();
        each->take_turn(work);
        meter.charge(each->latest_work);
        if (each->status == Status::done) return each;
    }
    return nullptr;
}

double Portfolio::progress() const {
    double furthest = 0;
    for (const Contender& each : contenders_)
        if (each.search) furthest = std::max(furthest, each.search->progress());
    return furthest;
}

std::optional<Circuit> Portfolio::run(uint64_t work_limit, Meter& meter) {
    while (work_ < work_limit) {
        erase_if(contenders_, [&](const Contender& each) {
            const bool is_late = work_ >= each.entry.closing && !is_end_in_sight(each);
            return each.status == Status::given_up || is_late;
        });
        Contender* winner = run_side_by_side(work_limit, meter);
        if (!winner && work_ < work_limit) winner = run_parallel(turn_after(work_), meter);
        if (!winner) continue;
        const std::unique_ptr<Search> search = std::move(winner->search);
        contenders_.clear();  // which frees their memory first
        return search->circuit();
    }
    return std::nullopt;
}

}  // namespace fairdraw::compile
