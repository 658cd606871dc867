// No one heuristic suits every model, so several searches run side by side.
#pragma once

#include <memory>
#include <optional>

#include "compile/top_down.hpp"

namespace fairdraw::compile {

std::unique_ptr<Search> start_search(Formula formula, Heuristic heuristic, Control& control);

struct Entrant {
    const Formula* formula;
    Heuristic heuristic;
    std::unique_ptr<Search> search = nullptr;  // kept from one race to the next
};

// The circuit of the entrant that needs the least further work, if that is within `work_limit`.
// Which one ends first by the clock plays no part. The limit is lowered to the winner's work.
std::optional<Circuit> race(std::vector<Entrant>& entrants, uint64_t& work_limit, Control& control);

}  // namespace fairdraw::compile
