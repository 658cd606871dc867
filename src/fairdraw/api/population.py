"""The solutions that a suite or a selection is chosen from, and the limits on that work."""

from contextlib import AbstractContextManager
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw import _native
from fairdraw.api.model import Model, problem_of
from fairdraw.api.space import Space, sources_of, space_within
from fairdraw.api.user_rows import Configurations, judged_rows
from fairdraw.compile.optimising import Gap, near_optimum
from fairdraw.errors import NoSolutionError, UsageError
from fairdraw.model.problem import Compiled, Problem, Query, given_constraints, query_pairs
from fairdraw.model.weights import exact_number
from fairdraw.runtime.job import Resources, check_timeout
from fairdraw.sample.search.searchable import Searchable


def read_effort(effort: object) -> float:
    if not 0 <= (amount := exact_number(effort, "effort")) <= 10**6:
        raise UsageError(f"effort must be a number from 0 to a million, not {effort}")
    return float(amount)


class Population:
    """Its problem has the conditions and any objective as constraints, and no weights."""

    def __init__(
        self,
        model: Model | Space,
        given: Query | None,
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
            self._space = None
            with self.job("Optimising") as job:
                problem, _ = near_optimum(problem_of(model).countable(), gap, job)
            shown = problem.shown
            added = [
                x for each in conditions for x in given_constraints(shown, shown.indices(each))
            ]
            if added:
                problem = problem.changed(constraints=(*problem.constraints, *added))
        if problem.weights or problem.chains:  # they play no part, as in a count
            self._space, problem = None, problem.changed(weights={}, chains=())
        self.problem = problem

    def job(
        self, task: str, unit: str = "", total: int | None = None
    ) -> AbstractContextManager[_native.Job]:
        return self.resources.job(task, unit, total, self.timeout)

    @property
    def compiled(self) -> Compiled | None:
        """If that is at hand."""
        if self._space is not None and sources_of(self._space).is_compiled:
            return sources_of(self._space).compiled
        known = self.problem.compiled
        return None if known is None or known.relaxed else known

    @property
    def space(self) -> Space:
        if self._space is None:
            self._space = self.space_of(self.problem)
        return self._space

    def space_of(self, problem: Problem) -> Space:
        return space_within(problem, self.resources, self.timeout)

    def require_solution(self, searchable: Searchable) -> None:
        no_values = np.empty((1, 0), np.uint32)
        with self.job("Solving") as job:
            if not searchable.native.possible(no_values, searchable.external_solver(), job)[0]:
                given = " with the given values" * self._has_conditions
                raise NoSolutionError(f"the model has no solution{given}")

    def read(self, table: Configurations | None) -> tuple[NDArray[Any], dict[int, list[str]]]:
        if table is None:
            return self.problem.shown.no_rows(), {}
        return judged_rows(table, self.problem, self.resources)
