#include "solvers/completer.hpp"

#include "sat/decisions.hpp"

namespace fairdraw::solvers {
namespace {

using sample::block_samples;
using sample::block_words;

size_t word_of(size_t row, size_t plane, size_t planes) {
    return (row / block_samples * planes + plane) * block_words + row % block_samples / 64;
}

Answer judge(Solver& solver, Span lits, uint64_t work_limit) {
    Preferences none_preferred;
    return solver.search(lits, none_preferred, work_limit);
}

// After a no: some of the assumptions that are enough for it. Each is left out in turn, and stays
// out if the rest are refuted with little work. A shorter core rules out more candidates.
std::vector<Lit> short_core(Solver& solver, uint64_t work_of_a_test) {
    std::vector<Lit> core = solver.core(), needed, lits;
    while (!core.empty()) {
        const Lit doubted = core.back();
        core.pop_back();
        lits = needed;
        lits.insert(lits.end(), core.begin(), core.end());
        if (judge(solver, lits, solver.work() + work_of_a_test) != Answer::no) {
            needed.push_back(doubted);
            continue;
        }
        const std::vector<Lit> used = solver.core();
        erase_if(core, [&](Lit lit) { return std::count(used.begin(), used.end(), lit) == 0; });
    }
    return needed;
}

}  // namespace

void Completer::read_row(const uint64_t* candidates, size_t row, std::vector<Lit>& lits) const {
    lits.clear();
    for (size_t plane = 0; plane < support_.size(); ++plane) {
        const bool holds = candidates[word_of(row, plane, support_.size())] & bit_of(row);
        lits.push_back(positive(support_[plane]) + !holds);
    }
}

// A task is a word of 64 rows. The solver's state may depend on the thread, but its answers cannot:
// the support determines every output.
void Completer::complete(const uint64_t* candidates, size_t blocks, size_t wanted, uint64_t* valid,
                         uint64_t* out, Control& control) const {
    std::vector<std::unique_ptr<Solver>> solvers(control.jobs);
    std::vector<std::atomic<uint32_t>> passed(blocks * block_words);  // by word, once it is done
    parallel_for(passed.size(), control, [&](size_t word, unsigned worker) {
        size_t earlier = 0;
        for (size_t before = 0; before < word; ++before) earlier += passed[before];
        if (earlier >= wanted) return;
        if (!solvers[worker])
            solvers[worker] =
                std::make_unique<Solver>(formula_, control, Solver::Focus::most_active);
        Solver& solver = *solvers[worker];
        const auto holds = [&](Lit lit) { return lit == always || solver.holds(lit); };
        std::vector<Lit> lits;
        for (size_t row = 64 * word; row < 64 * (word + 1); ++row) {
            read_row(candidates, row, lits);
            if (judge(solver, lits, UINT64_MAX) == Answer::no) continue;
            valid[word] |= bit_of(row);
            for (uint32_t plane = 0; plane < outputs_.size(); ++plane)
                if (std::any_of(outputs_[plane].begin(), outputs_[plane].end(), holds))
                    out[word_of(row, plane, outputs_.size())] |= bit_of(row);
        }
        passed[word] = ones(valid[word]);
    });
}

Completer::Pilot Completer::pilot(const uint64_t* candidates, size_t rows, size_t most_cuts,
                                  uint64_t work_limit, Control& control) const {
    Solver solver(formula_, control, Solver::Focus::most_active);
    std::vector<uint32_t> positions(formula_.variables());
    for (uint32_t at = 0; at < support_.size(); ++at) positions[support_[at]] = at;
    Pilot pilot;
    std::vector<Lit> lits;
    const auto is_false = [&](Lit lit) { return ((lits[var_of(lit)] ^ lit) & 1) == 1; };
    const auto breaks_a_cut = [&] {
        for (uint32_t index = 0; index < pilot.cuts.size(); ++index)
            if (std::all_of(pilot.cuts[index].begin(), pilot.cuts[index].end(), is_false))
                return true;
        return false;
    };
    for (; pilot.judged < rows && (most_cuts == 0 || pilot.cuts.size() < most_cuts);
         ++pilot.judged) {
        control.check();
        read_row(candidates, pilot.judged, lits);
        const uint64_t before = solver.work();
        const Answer answer =
            before < work_limit ? judge(solver, lits, work_limit) : Answer::unknown;
        if (answer == Answer::unknown) break;
        const uint64_t work = solver.work() - before + 4 * lits.size();
        (answer == Answer::yes ? pilot.passing_work : pilot.failing_work) += work;
        pilot.passed += answer == Answer::yes;
        if (answer == Answer::yes || most_cuts == 0 || breaks_a_cut()) continue;
        for (Lit lit : short_core(solver, 2 * work))
            pilot.cuts.items.push_back(positive(positions[var_of(lit)]) + (~lit & 1));
        pilot.cuts.close_row();
    }
    pilot.work = solver.work() + 20 * formula_.size();
    return pilot;
}

}  // namespace fairdraw::solvers
