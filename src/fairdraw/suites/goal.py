"""What a suite is to cover."""

import bisect
import math
from collections.abc import Iterable

from fairdraw.api.model import Model
from fairdraw.api.population import MOST_VALUES, Population
from fairdraw.api.space import Space
from fairdraw.errors import LimitError, UsageError, check_choice, shorten, whole_number
from fairdraw.model.problem import Columns, Problem, Query
from fairdraw.model.values import Value
from fairdraw.objectives.near_optimum import Gap
from fairdraw.runtime.interpreter import cached_property
from fairdraw.runtime.job import Job
from fairdraw.sample.search.searchable import Searchable

KINDS = ("concrete", "leaves")


class Goal(Population):
    """The valid combinations of values of `strength` of the `targets`."""

    def __init__(
        self,
        model: Model | Space,
        t: int,
        given: Query | None,
        over: Iterable[str] | None,
        only: str | None,
        job: Job,
        gap: Gap = None,
    ) -> None:
        super().__init__(model, given, job, gap)
        self.positions = _target_positions(self.problem, over, only)
        self.targets = Columns(self.problem.shown.variables[at] for at in self.positions)
        self.strength = min(whole_number(t, "t", 1), len(self.targets))

    @cached_property
    def searchable(self) -> Searchable:
        return Searchable(self.problem, self.positions, self.job)

    @property
    def fits_counters(self) -> bool:
        """Whether the kernels' 64 bits can count the combinations."""
        return math.comb(self.targets.first_literals[-1], self.strength) < 2**60

    def combination(self, values: Iterable[int]) -> dict[str, Value]:
        """From numbers that count through the values of all targets."""
        firsts, found = self.targets.first_literals, {}
        for value in sorted(values):
            variable = self.targets.variables[at := bisect.bisect(firsts, value) - 1]
            found[variable.name] = variable.values[value - firsts[at]]
        return found


def _target_positions(problem: Problem, over: Iterable[str] | None, only: str | None) -> list[int]:
    shown = problem.shown
    listed = shown.names if over is None else [over] if isinstance(over, str) else over
    positions = set(range(len(shown)) if over is None else map(shown.position, listed))
    if only is not None:
        check_choice("kind of feature", only, KINDS)
        kept = problem.concrete() if only == "concrete" else problem.leaves()
        positions = {at for at in positions if shown.names[at] in kept.shown.positions}
    if not positions:
        raise UsageError("there is no variable to cover")
    for variable in (shown.variables[at] for at in sorted(positions)):
        if variable.size > MOST_VALUES:
            cause = f"{shorten(variable.name)!r} has over {MOST_VALUES:,} values"
            raise LimitError(f"{cause}, too many to cover; name the variables to cover")
    return sorted(positions)
