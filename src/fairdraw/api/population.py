"""The solutions that a suite or a selection is chosen from, and the limits on that work."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.api.model import Model, loaded_of
from fairdraw.api.space import Space, planner_of, space_of
from fairdraw.api.user_rows import judged_rows
from fairdraw.circuit.annotated import Annotated
from fairdraw.circuit.compiled import Compiled, Loaded
from fairdraw.errors import UsageError, no_solution
from fairdraw.model.problem import Query, given_constraints, query_pairs
from fairdraw.model.weights import exact_number
from fairdraw.objectives.near_optimum import Gap, near_optimum
from fairdraw.plan.planner import Planner
from fairdraw.plan.reuse import planner_for, with_given
from fairdraw.runtime.interpreter import cached_property
from fairdraw.runtime.job import Job
from fairdraw.sample.search.searchable import Searchable
from fairdraw.solving.validity import Faults
from fairdraw.tables.rows import Configurations, Rows

MOST_VALUES = 4096  # of a variable whose values are taken one by one


def read_effort(effort: object) -> float:
    if not 0 <= (amount := exact_number(effort, "effort")) <= 10**6:
        raise UsageError(f"effort must be a number from 0 to a million, not {effort}")
    return float(amount)


class Population:
    """Its problem has the conditions and any objective as constraints, and no weights."""

    def __init__(
        self, model: Model | Space, given: Query | None, job: Job, gap: Gap = None
    ) -> None:
        conditions = [{name: value} for name, value in query_pairs(given or {})]
        self.job, self._has_conditions = job, bool(conditions)
        self._known: Planner | None = None
        if isinstance(model, Space):
            whole = planner_of(model)
            self.job = job.with_efforts(whole.job.efforts)
            indices = [x for each in conditions for x in whole.problem.shown.conditions(each)]
            self._known = with_given(whole, indices)
            problem = self._known.problem.countable()
            loaded = Loaded(problem, self._known.saved)
        else:
            loaded = loaded_of(model)
            with job.timed("Optimising") as stage:
                problem = near_optimum(loaded.problem.countable(), gap, stage)
            for each in map(problem.shown.conditions, conditions):
                problem = problem.requiring(*given_constraints(problem.shown, each))
        if problem.is_weighted:  # they play no part, as in a count
            self._known, problem = None, problem.unweighted()
        self.problem, self._saved = loaded.changed(problem)

    @property
    def annotated(self) -> Annotated | None:
        """The whole circuit of a space or a saved file, if that is at hand or nearly so."""
        if self._known is not None and (circuit := self._known.nearby_circuit):
            return circuit if circuit.is_whole else None
        saved = self._saved
        return Annotated(self.problem, saved, self.job) if isinstance(saved, Compiled) else None

    @cached_property
    def space(self) -> Space:
        return space_of(self._known or planner_for(Loaded(self.problem, self._saved), self.job))

    def require_solution(self, searchable: Searchable) -> None:
        no_values = np.empty((1, 0), np.uint32)
        with self.job.timed("Solving") as job:
            if not searchable.native.possible(no_values, job)[0]:
                raise no_solution(" with the given values" * self._has_conditions)

    def read(self, table: Configurations | Rows | None) -> tuple[NDArray[Any], Faults]:
        """As whole rows of value indices."""
        if table is None:
            return self.problem.shown.no_rows(), {}
        treatment = "they are completed, with features left out where that is possible"
        rows, invalid = judged_rows(table, self.problem, self.job, treatment)
        return rows.indices, invalid
