"""A problem in the form that the native searches take."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw import _native
from fairdraw.encoding.lowering import Lowering
from fairdraw.model.coding import Coding
from fairdraw.model.expressions import Expression
from fairdraw.model.problem import Columns, Problem
from fairdraw.runtime.job import Job
from fairdraw.runtime.seeds import seed_key
from fairdraw.sample.search.external_solver import ExternalSolver

Indices = NDArray[np.uint32]


class Searchable:
    """`targets` are the positions of the shown variables whose single values matter."""

    def __init__(
        self, problem: Problem, targets: Sequence[int], job: Job, lowering: Lowering | None = None
    ) -> None:
        self.problem, self._targets = problem, list(targets)
        self.lowering = lowering = lowering or Lowering(problem, job)
        self.coding = (
            lowering.coding if problem.projection is None else Coding(problem.shown, lowering.split)
        )
        ends = self.coding.digits.first_literals[1:]
        self.variables = np.insert(lowering.shown_booleans(), ends, 0)
        names = problem.shown.names
        values = self._values([problem.declared.positions[names[at]] for at in targets])
        external = functools.partial(ExternalSolver, problem, lowering.gates)
        patience = job.efforts.own_solver
        self.native = _native.Searcher(lowering.formula, self.variables, values, patience, external)

    def _values(self, positions: list[int]) -> NDArray[np.int32]:
        lowering, coding = self.lowering, self.lowering.coding
        if not coding.split:
            return _value_literals(coding.digits, np.array(positions, np.intp), lowering.booleans)
        literals = []
        for variable in (coding.columns.variables[at] for at in positions):
            tests = (Expression("is", (variable,), index) for index in range(variable.size))
            literals += [*map(lowering.literal, tests), 0]
        return np.array(literals, np.int32)

    def digits(self, rows: NDArray[Any]) -> Indices:
        return np.ascontiguousarray(self.coding.to_digits(rows), np.uint32)

    def targeted(self, rows: NDArray[Any]) -> Indices:
        return np.ascontiguousarray(rows[:, self._targets], np.uint32)

    def solutions(
        self,
        earlier: NDArray[Any],
        count: int,
        seed: int,
        job: Job,
        commonalities: list[float] | None = None,
    ) -> NDArray[Any]:
        """Up to `count` new ones, by RandomSearch.

        With a commonality for each value of each target, they are found by FrequencyDiff.
        """
        known = self.digits(earlier), self.targeted(earlier)
        key = seed_key(seed)[0]
        found = self.native.solutions(*known, count, commonalities, key, job)
        return self.coding.from_digits(found)


def _value_literals(
    columns: Columns, positions: NDArray[np.intp], booleans: NDArray[np.int32]
) -> NDArray[np.int32]:
    """The Booleans of the variables at these ascending positions, each list ended by a zero."""
    is_listed = np.zeros(len(columns), bool)
    is_listed[positions] = True
    listed = booleans[np.repeat(is_listed, columns.sizes)]
    return np.insert(listed, np.cumsum(columns.sizes[positions], dtype=np.intp), 0)
