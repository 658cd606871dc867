#include "compile/contenders.hpp"

#include <mutex>

#include "compile/buckets.hpp"
#include "compile/case_split.hpp"
#include "compile/listing.hpp"
#include "compile/top_down.hpp"
#include "order/arrangement.hpp"
#include "simplify/simplify.hpp"

namespace fairdraw::compile {
namespace {

using Pick = Heuristic::Pick;
using Digits = Heuristic::Digits;

bool has_digits(const Formula& formula) {
    return std::any_of(formula.digit_info.begin(), formula.digit_info.end(),
                       [](DigitInfo info) { return info.significance > 0; });
}

bool has_role(const Formula& formula, Role role) {
    return std::find(formula.roles.begin(), formula.roles.end(), role) != formula.roles.end();
}

bool suits_buckets(const Formula& formula, const Budgets& budgets) {
    return budgets.most_bdd_nodes > 0 && Buckets::takes(formula);
}

// A BDD is often far smaller along one direction of a line than along the other. Each later
// attempt has another line, and twice the room.
void add_buckets(Portfolio& portfolio, const Formula& formula, size_t attempt, uint64_t opening,
                 const Budgets& budgets, Control& control) {
    struct Line {
        std::mutex mutex;
        std::optional<std::vector<uint32_t>> places;
    };
    const auto line = std::make_shared<Line>();
    const Buckets::Limits limits{budgets.most_bdd_nodes << attempt, budgets.join_growth};
    for (bool is_reversed : {false, true}) {
        const auto start = [=, &formula, &control] {
            std::unique_lock lock(line->mutex);
            if (!line->places) line->places = arrangement(formula, attempt, control);
            std::vector<uint32_t> places = *line->places;
            if (is_reversed)
                for (uint32_t& place : places) place = formula.variables() - 1 - place;
            lock.unlock();
            return std::make_unique<Buckets>(renumbered(formula, places), limits, control);
        };
        portfolio.add({start, opening});
    }
}

class Entries {
public:
    Entries(const Formula& formula, uint64_t spent, const Budgets& budgets, Control& control)
        : portfolio(2u + (formula.domains.size() > 0) + has_digits(formula), control),
          formula_(formula),
          with_definitions_(std::make_shared<Formula>(formula)),
          spent_(spent),
          budgets_(budgets),
          control_(control) {
        simplify::find_defined_variables(*with_definitions_, control);
    }

    Portfolio portfolio;

    // A search by the order alone is only as good as that order, so better ones replace it in time.
    void add_by_order() {
        constexpr auto& orders = Budgets::better_orders;
        const bool can_anneal = !has_role(*with_definitions_, Role::existential);
        const size_t count = can_anneal ? std::size(orders) : 1;
        for (size_t at = 0; at < count; ++at) {
            const uint64_t closing = at + 1 < count ? from(orders[at + 1].opening) : UINT64_MAX;
            uint64_t moves = orders[at].moves;
            if (at == 0) moves = std::min<uint64_t>(moves, 60 * formula_.size());
            const Heuristic heuristic{{8, {moves}, true}, Pick::by_order};
            const auto start = [formula = with_definitions_, heuristic, &control = control_] {
                return start_search(*formula, heuristic, control);
            };
            portfolio.add(
                {start, std::max(from(orders[at].opening), budgets_.top_down_opening), closing});
        }
    }

    // Under projection, these leave all hidden variables for last, even the defined ones.
    void add_other_heuristics() {
        const auto add = [&](Heuristic heuristic) {
            const auto start = [&formula = formula_, heuristic, &control = control_] {
                return start_search(formula, heuristic, control);
            };
            portfolio.add({start, budgets_.top_down_opening});
        };
        const bool is_wide = has_digits(formula_);
        add({plain_order, Pick::by_conflicts, 100, is_wide ? Digits::last : Digits::interleaved});
        if (formula_.domains.size() > 0) add({plain_order, Pick::fewest_values});
        if (is_wide) add({plain_order, Pick::by_order, 0, Digits::integer_by_integer});
    }

    void add_listing() {
        const auto start = [&formula = formula_, most = budgets_.most_listed, &control = control_] {
            return std::make_unique<Listing>(formula, most, control);
        };
        portfolio.add({start, late_opening(), UINT64_MAX, Portfolio::Kind::promising});
    }

    void add_later_buckets() {
        for (size_t attempt = 0; attempt < std::size(Budgets::bdd_openings); ++attempt) {
            const uint64_t opening = std::max(late_opening(), Budgets::bdd_openings[attempt]);
            add_buckets(portfolio, formula_, attempt, opening, budgets_, control_);
        }
    }

    void add_case_split() {
        const auto start = [formula = with_definitions_, limit = budgets_.first_case_search,
                            &control = control_] {
            return std::make_unique<CaseSplit>(*formula, limit, control);
        };
        portfolio.add({start, after_setting_up(budgets_.case_split_opening), UINT64_MAX,
                       Portfolio::Kind::parallel});
    }

private:
    uint64_t from(uint64_t opening) const { return opening - std::min(opening, spent_); }

    // No work is counted for setting a search up, so the top-down ones get as much first.
    uint64_t after_setting_up(uint64_t opening) const {
        return std::max(from(opening), Budgets::setting_up(formula_.size()));
    }

    // Most formulas that hide nothing are done within the brief search.
    uint64_t late_opening() const {
        return after_setting_up(has_role(formula_, Role::existential) ? 0 : budgets_.brief_search);
    }

    const Formula& formula_;
    const std::shared_ptr<Formula> with_definitions_;  // marks what the shown variables determine
    const uint64_t spent_;
    const Budgets& budgets_;
    Control& control_;
};

}  // namespace

bool is_clausal(const Formula& formula) {
    return formula.domains.size() == 0 && formula.linears.empty() && formula.tables.empty() &&
           !has_digits(formula);
}

std::optional<Circuit> first_bdds(const Formula& formula, const Budgets& budgets, Meter& meter,
                                  Control& control) {
    const uint64_t limit = std::min(Budgets::first_bdds, budgets.brief_search);
    if (!has_role(formula, Role::existential) || !suits_buckets(formula, budgets) ||
        Budgets::setting_up(formula.size()) > limit)
        return std::nullopt;
    Portfolio portfolio(2, control);
    add_buckets(portfolio, formula, 0, 0, budgets, control);
    return portfolio.run(limit, meter);
}

Portfolio portfolio_for(const Formula& formula, uint64_t spent, const Budgets& budgets,
                        Control& control) {
    Entries entries(formula, spent, budgets, control);
    entries.add_by_order();
    entries.add_other_heuristics();
    if (suits_buckets(formula, budgets)) entries.add_later_buckets();
    if (budgets.most_listed > 0) entries.add_listing();
    if (is_clausal(formula)) entries.add_case_split();
    return std::move(entries.portfolio);
}

}  // namespace fairdraw::compile
