#include "compile/top_down.hpp"

#include "compile/relabel.hpp"
#include "simplify/simplify.hpp"

namespace fairdraw::compile {
namespace {

constexpr uint32_t false_node = 0;

}  // namespace

TopDown::TopDown(Formula formula, Heuristic heuristic, Control& control)
    : control_(control),
      memory_(control),
      order_(order::find_order(formula, heuristic.order, control)),
      formula_(order::renumbered(std::move(formula), order_.places)),
      propagator_(formula_),
      components_(formula_, propagator_),
      branching_(formula_, order_, heuristic, propagator_, components_),
      free_nodes_(formula_.variables(), none),
      learns_(heuristic.pick != Heuristic::Pick::fewest_values) {
    trace_.close_node();  // false_node
    frames_.push_back({components_.whole(), none, 0, 1, false, 0, 0, 0, 0, false});
    open_branch();
}

Search::Status TopDown::run(uint64_t work_limit) {
    constexpr uint64_t report_interval = 1 << 18;
    for (uint64_t next_report = 0; root_ == none; work_ += 32) {
        if (work() >= work_limit) return Status::paused;
        if (work() >= next_report) {
            report();
            next_report = work() + report_interval;
        }
        if (branch_failed_ || waiting_.size() == frames_.back().first_waiting) {
            close_branch();
        } else {
            const Component component = waiting_.back();
            waiting_.pop_back();
            visit(component);
        }
    }
    report();
    return Status::done;
}

// As if all options of a decision took the same work, and all of that were in the last and largest
// component of a branch.
double TopDown::progress() const {
    double done = 0, share = 1;
    for (size_t at = 0; at < frames_.size(); ++at) {
        const Frame& frame = frames_[at];
        const bool is_last = at + 1 == frames_.size();
        const size_t untried =
            (is_last ? options_.size() : frames_[at + 1].first_option) - frame.first_option;
        share /= static_cast<double>(frame.options);
        done += share * static_cast<double>(frame.options - untried - 1);
        if (!is_last && frames_[at + 1].first_waiting > frame.first_waiting) break;
    }
    return done;
}

void TopDown::visit(const Component& component) {
    components_.write_key(component, key_);
    if (const uint32_t entry = cache_.find(key_); entry != none)
        return add_child(cache_.node(entry));
    components_.focus(component);
    const bool needs_solution = !branching_.shows_any(component);
    const size_t first_option = options_.size();
    branching_.choose(component, needs_solution, options_);
    components_.unfocus(component);
    drafts_.close_branch();  // the parent's, reopened once this component is done
    frames_.push_back({component, cache_.add(key_), first_option, options_.size() - first_option,
                       needs_solution, drafts_.branches(), 0, 0, 0, false});
    open_branch();
}

void TopDown::open_branch() {
    Frame& frame = frames_.back();
    frame.cache_mark = cache_.size();
    frame.first_waiting = waiting_.size();
    frame.component_mark = components_.mark();
    frame.has_siblings = false;
    if (frames_.size() == 1) {
        branch_failed_ = !propagator_.consistent();
    } else {
        branch_failed_ = !propagate_decision(options_.back());
        options_.pop_back();
    }
    if (branch_failed_) return;

    free_.clear();
    assigned_.clear();
    components_.split(frame.component, assigned_, free_, waiting_);
    for (Lit lit : assigned_)
        if (!formula_.labels[lit].empty()) drafts_.literals.items.push_back(lit);
    for (Var var : free_)
        if (formula_.roles[var] == Role::shown) drafts_.children.items.push_back(free_node(var));
    frame.has_siblings = waiting_.size() > frame.first_waiting + 1;
    // Small components come off the stack first: if one has no solution, less work is lost.
    std::sort(waiting_.begin() + static_cast<ptrdiff_t>(frame.first_waiting), waiting_.end(),
              [](const Component& a, const Component& b) {
                  return std::pair(a.vertices, b.first) > std::pair(b.vertices, a.first);
              });
}

// The search never jumps back, so a learned clause would miss the moment at which it became unit.
// It is asserted again in each new branch instead, for as long as its level stands.
bool TopDown::propagate_decision(Lit decision) {
    constexpr size_t most_asserting = 256;
    const bool reasons_void = propagator_.forget();
    erase_if(asserting_, [&](const AssertingClause& clause) {
        return clause.level > propagator_.level() ||
               (reasons_void && clause.reason.kind == Reason::clause);
    });
    work_ += asserting_.size();
    propagator_.open_level();
    propagator_.assign(decision);
    for (const AssertingClause& clause : asserting_) {
        if (propagator_.is_false(clause.lit)) return false;
        if (!propagator_.is_true(clause.lit)) propagator_.assign(clause.lit, clause.reason);
    }
    if (propagator_.propagate()) return true;

    if (!learns_) return false;
    if (asserting_.size() == most_asserting) asserting_.erase(asserting_.begin());
    asserting_.push_back(propagator_.learn());
    branching_.note_conflict(propagator_.involved());
    has_learned_ = true;
    return false;
}

void TopDown::add_child(uint32_t node) {
    if (node == false_node)
        branch_failed_ = true;
    else
        drafts_.children.items.push_back(node);
}

void TopDown::close_branch() {
    Frame& frame = frames_.back();
    if (branch_failed_) {
        drafts_.truncate(drafts_.branches());
        waiting_.resize(frame.first_waiting);
        // Learned clauses hold for the whole formula. Beside a component with no solution they
        // may have cut real solutions from the others (Sang and others, 2004).
        if (frame.has_siblings && has_learned_) cache_.truncate(frame.cache_mark);
    } else {
        drafts_.close_branch();
    }
    components_.release(frame.component_mark);
    if (frames_.size() > 1) propagator_.backtrack(propagator_.level() - 1);

    if (options_.size() > frame.first_option && (branch_failed_ || !frame.needs_solution))
        return open_branch();
    options_.resize(frame.first_option);
    const uint32_t node = close_frame();
    if (frames_.empty()) {
        root_ = node;
        return;
    }
    drafts_.literals.reopen_row();
    drafts_.children.reopen_row();
    branch_failed_ = false;
    add_child(node);
}

uint32_t TopDown::close_frame() {
    const Frame& frame = frames_.back();
    for (uint32_t draft = frame.first_draft; draft < drafts_.branches(); ++draft) {
        trace_.literals.add(drafts_.literals[draft]);
        trace_.children.add(drafts_.children[draft]);
    }
    const uint32_t node = frame.first_draft < drafts_.branches() ? trace_.close_node() : false_node;
    drafts_.truncate(frame.first_draft);
    if (frame.entry != none) cache_.node(frame.entry) = node;
    frames_.pop_back();
    return node;
}

uint32_t TopDown::free_node(Var var) {
    if (free_nodes_[var] == none) {
        for (Lit lit : {positive(var), negation(positive(var))}) {
            trace_.literals.items.push_back(lit);
            trace_.close_branch();
        }
        free_nodes_[var] = trace_.close_node();
    }
    return free_nodes_[var];
}

void TopDown::report() {
    control_.check();
    control_.progress += trace_.nodes() - reported_nodes_;
    reported_nodes_ = trace_.nodes();
    memory_.resize(trace_.bytes() + drafts_.bytes() + cache_.bytes() + components_.bytes() +
                   propagator_.bytes());
}

Circuit TopDown::circuit() { return relabel(trace_, root_, formula_, control_); }

std::unique_ptr<TopDown> start_search(Formula formula, Heuristic heuristic, Control& control) {
#ifdef FAIRDRAW_CHECKED
    simplify::Widths widths{5, 3};  // so that small test formulas are split too
#else
    simplify::Widths widths{128, 8};
#endif
    // Where a decision settles a whole domain, constraints as wide as a domain are no burden.
    if (formula.domains.size() > 0) widths.widest = largest_domain;
    simplify::split_wide_constraints(formula, widths, control);
    return std::make_unique<TopDown>(std::move(formula), heuristic, control);
}

}  // namespace fairdraw::compile
