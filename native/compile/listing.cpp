#include "compile/listing.hpp"

#include <cmath>

#include "compile/relabel.hpp"
#include "sat/decisions.hpp"

namespace fairdraw::compile {

Listing::Listing(Formula formula, uint64_t most_solutions, Control& control)
    : formula_(std::move(formula)),
      most_solutions_(most_solutions),
      control_(control),
      memory_(control),
      solver_(formula_, control, Solver::Focus::most_active) {
    std::vector<size_t> occurrences(formula_.variables());
    formula_.each_scope([&](Span scope) {
        for (Lit lit : scope) ++occurrences[var_of(lit)];
    });
    for (Var var = 0; var < formula_.variables(); ++var)
        if (formula_.roles[var] == Role::shown) shown_.push_back(var);
    std::stable_sort(shown_.begin(), shown_.end(),
                     [&](Var a, Var b) { return occurrences[a] > occurrences[b]; });
}

// Whether a solution has the decisions.
Answer Listing::ask(uint64_t work_limit, Solution& found) {
    Preferences none_preferred;
    spend(work_limit, work_);
    const Answer answer = solver_.search(decisions_, none_preferred, work_limit);
    work_ += 20 + decisions_.size();
    if (answer != Answer::yes) return answer;
    found.resize(words_for(formula_.variables()));
    for (Var var : shown_)
        if (solver_.holds(positive(var))) insert(found, var);
    work_ += 4 * formula_.variables();
    return answer;
}

Search::Status Listing::run(uint64_t work_limit) {
    while (!circuit_) {
        if (work() >= work_limit) return Status::paused;
        if (!has_solution_) {
            const Answer answer = ask(work_limit, solution_);
            has_solution_ = answer == Answer::yes;
            if (answer == Answer::no) circuit_ = Circuit::without_solutions();
            continue;
        }
        settle();
        if (position_ == shown_.size()) {
            close_solution();
            continue;
        }
        Solution other;
        decisions_.push_back(negation(literal_at(position_)));
        const Answer answer = ask(work_limit, other);
        decisions_.pop_back();
        if (answer == Answer::yes) fork(std::move(other));
        if (answer != Answer::unknown) ++position_;
        // Knuth's estimate of the size of a tree (1975), which is why a fork takes a random side.
        const double solutions = static_cast<double>(listed_ + 1) / (progress_ + share_of_path());
        if (solutions > static_cast<double>(most_solutions_)) return Status::given_up;
    }
    return Status::done;
}

// Passes the variables that the decisions force. The most active of the others comes next.
void Listing::settle() {
    solver_.assume(decisions_);
    const auto rest = shown_.begin() + static_cast<ptrdiff_t>(position_);
    const auto open = std::stable_partition(
        rest, shown_.end(), [&](Var var) { return !solver_.propagator().is_open(var); });
    work_ += 3 * (shown_.size() - position_);
    position_ = static_cast<size_t>(open - shown_.begin());
    const auto best = std::max_element(open, shown_.end(), [&](Var a, Var b) {
        return solver_.activity(a) < solver_.activity(b);
    });
    if (best != shown_.end()) std::rotate(open, best, best + 1);
}

// Of all solutions, if each fork halves them.
double Listing::share_of_path() const { return std::ldexp(1, -static_cast<int>(forks_.size())); }

void Listing::fork(Solution other) {
    if (random_.up_to(1) == 1) std::swap(solution_, other);
    decisions_.push_back(literal_at(position_));
    forks_.push_back({position_, std::move(other), {}});
}

// The solution in hand is the only one with the decisions. This goes on to the next open side.
void Listing::close_solution() {
    control_.check();
    memory_.resize(trace_.bytes() + nodes_.bytes() + solver_.propagator().bytes());
    ++control_.progress;
    ++listed_;
    progress_ += share_of_path();
    Branch branch = branch_to(shown_.size(), none);
    while (!forks_.empty() && forks_.back().other.empty()) {
        const uint32_t node = node_of(forks_.back().first_side, branch);
        const size_t position = forks_.back().position;
        forks_.pop_back();
        decisions_.pop_back();
        branch = branch_to(position, node);
    }
    if (forks_.empty()) {
        trace_.literals.add(branch.literals);
        if (branch.child != none) trace_.children.items.push_back(branch.child);
        trace_.children.close_row();
        circuit_ = relabel(trace_, trace_.close_node(), formula_, control_);
        return;
    }
    Fork& fork = forks_.back();
    fork.first_side = std::move(branch);
    solution_ = std::exchange(fork.other, {});
    decisions_.back() = literal_at(fork.position);
    position_ = fork.position + 1;
}

// With the literals of the solution in hand, from the last fork to before `end`.
Listing::Branch Listing::branch_to(size_t end, uint32_t child) const {
    Branch branch{{}, child};
    for (size_t at = forks_.empty() ? 0 : forks_.back().position; at < end; ++at)
        if (!formula_.labels[literal_at(at)].empty()) branch.literals.push_back(literal_at(at));
    return branch;
}

uint32_t Listing::node_of(const Branch& first, const Branch& second) {
    const bool is_in_order =
        std::tie(first.literals, first.child) < std::tie(second.literals, second.child);
    const Branch* const sides[] = {is_in_order ? &first : &second, is_in_order ? &second : &first};
    key_.clear();
    const auto put = [&](Span words) {
        const auto* bytes = reinterpret_cast<const uint8_t*>(words.begin());
        key_.insert(key_.end(), bytes, bytes + sizeof(uint32_t) * words.size());
    };
    for (const Branch* side : sides) {
        const uint32_t head[] = {side->child, static_cast<uint32_t>(side->literals.size())};
        put({head, head + 2});
        put(side->literals);
    }
    work_ += 100 + key_.size();
    if (const uint32_t entry = nodes_.find(key_); entry != none) return nodes_.node(entry);
    for (const Branch* side : sides) {
        trace_.literals.extend(side->literals);
        if (side->child != none) trace_.children.items.push_back(side->child);
        trace_.close_branch();
    }
    return nodes_.node(nodes_.add(key_)) = trace_.close_node();
}

Circuit Listing::circuit() { return std::move(*circuit_); }

}  // namespace fairdraw::compile
