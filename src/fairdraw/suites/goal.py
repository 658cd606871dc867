"""What a suite is to cover."""

import bisect
import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property, reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw import _native
from fairdraw.compile.optimising import Gap, near_optimum
from fairdraw.errors import LimitError, NoSolutionError, UsageError, shorten
from fairdraw.model.expressions import Value
from fairdraw.model.problem import Columns, Problem, Query, given_constraints, query_pairs
from fairdraw.modelling import Model, problem_of
from fairdraw.resources import Resources, check_timeout, whole_number
from fairdraw.sample.reading import Configurations, judged_rows
from fairdraw.sample.space import Space, sources_of, space_within
from fairdraw.search.searchable import Searchable

KINDS = ("concrete", "leaves")
MOST_VALUES = 4096


class Goal:
    """The valid combinations of values of `strength` of the `targets`."""

    def __init__(
        self,
        model: Model | Space,
        t: int,
        given: Query | None,
        over: Iterable[str] | None,
        only: str | None,
        resources: Resources,
        timeout: float | None,
        gap: Gap = None,
    ) -> None:
        conditions = [{name: value} for name, value in query_pairs(given or {})]
        self.resources, self._has_conditions = resources, bool(conditions)
        self.timeout = None if timeout is None else check_timeout(timeout)
        if isinstance(model, Space):
            self._space: Space | None = reduce(Space.given, conditions, model)
            problem = sources_of(self._space).problem.countable()
        else:
            with self.job("Optimising") as job:
                self._space, (problem, _) = (
                    None,
                    near_optimum(problem_of(model).countable(), gap, job),
                )
            shown = problem.shown
            added = [
                x for each in conditions for x in given_constraints(shown, shown.indices(each))
            ]
            problem = (
                problem.changed(constraints=(*problem.constraints, *added)) if added else problem
            )
        if problem.weights or problem.chains:  # they play no part, as in a count
            self._space, problem = None, problem.changed(weights={}, chains=())
        self.problem = problem
        self.positions = _target_positions(problem, over, only)
        self.targets = Columns(problem.shown.variables[at] for at in self.positions)
        self.strength = min(whole_number(t, "t", 1), len(self.targets))

    @contextmanager
    def job(self, task: str, unit: str = "", total: int | None = None) -> Iterator[_native.Job]:
        with self.resources.watcher(task, unit, total, self.timeout) as watch:
            yield self.resources.watched_job(watch)

    @cached_property
    def searchable(self) -> Searchable:
        return Searchable(self.problem, self.positions)

    @property
    def fits_counters(self) -> bool:
        """Whether the kernels' 64 bits can count the combinations."""
        return math.comb(self.targets.first_literals[-1], self.strength) < 2**60

    @property
    def space(self) -> Space:
        if self._space is None:
            self._space = self.space_of(self.problem)
        return self._space

    def space_of(self, problem: Problem) -> Space:
        return space_within(problem, self.resources, self.timeout)

    def require_solution(self) -> None:
        searchable, no_values = self.searchable, np.empty((1, 0), np.uint32)
        with self.job("Solving") as job:
            if not searchable.native.possible(no_values, searchable.expert(), job)[0]:
                given = " with the given values" * self._has_conditions
                raise NoSolutionError(f"the model has no solution{given}")

    def combination(self, values: Iterable[int]) -> dict[str, Value]:
        """From numbers that count through the values of all targets."""
        firsts, found = self.targets.first_literals, {}
        for value in sorted(values):
            variable = self.targets.variables[at := bisect.bisect(firsts, value) - 1]
            found[variable.name] = variable.values[value - firsts[at]]
        return found

    def read(self, table: Configurations | None) -> tuple[NDArray[Any], dict[int, list[str]]]:
        shown = self.problem.shown
        if table is None:
            return np.empty((0, len(shown)), shown.index_type), {}
        return judged_rows(table, self.problem, self.resources)


def _target_positions(problem: Problem, over: Iterable[str] | None, only: str | None) -> list[int]:
    shown = problem.shown
    listed = shown.names if over is None else [over] if isinstance(over, str) else over
    positions = set(range(len(shown)) if over is None else map(shown.position, listed))
    if only is not None:
        if only not in KINDS:
            raise UsageError(f"only takes {' or '.join(map(repr, KINDS))}, not {only!r}")
        kept = problem.concrete() if only == "concrete" else problem.leaves()
        positions = {at for at in positions if shown.names[at] in kept.shown.positions}
    if not positions:
        raise UsageError("there is no variable to cover")
    for variable in (shown.variables[at] for at in sorted(positions)):
        if variable.size > MOST_VALUES:
            cause = f"{shorten(variable.name)!r} has over {MOST_VALUES:,} values"
            raise LimitError(f"{cause}, too many to cover; name the variables to cover")
    return sorted(positions)
