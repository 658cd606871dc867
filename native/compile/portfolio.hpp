// No one heuristic suits every model, so several searches run side by side.
#pragma once

#include <memory>
#include <optional>

#include "compile/meter.hpp"
#include "compile/top_down.hpp"

namespace fairdraw::compile {

std::unique_ptr<TopDown> start_search(Formula formula, Heuristic heuristic, Control& control);

struct Configuration {
    const Formula* formula;
    Heuristic heuristic;
    std::unique_ptr<TopDown> search = nullptr;  // kept from one round to the next
};

// The circuit of the configuration that needs the least further work, if that is within
// `work_limit`. Which one ends first by the clock plays no part. The meter counts the
// winner's work, or else the limit.
std::optional<Circuit> run_portfolio(std::vector<Configuration>& configurations,
                                     uint64_t work_limit, Meter& meter, Control& control);

}  // namespace fairdraw::compile
