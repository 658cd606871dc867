"""A paving of one independent part of a problem, refined by its own rejections."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairdraw import _native
from fairdraw.circuit.distribution import Distribution
from fairdraw.errors import LimitError, NoSolutionError, shorten
from fairdraw.model.coding import Coding
from fairdraw.model.evaluation import evaluate, kind_for
from fairdraw.model.expressions import Expression, Variable
from fairdraw.model.packed_rows import BLOCK
from fairdraw.model.problem import Columns, Weights
from fairdraw.model.reals import Real
from fairdraw.runtime.job import Job
from fairdraw.runtime.seeds import seed_key
from fairdraw.sample.boxes.equalities import Elimination
from fairdraw.sample.boxes.program import is_listed, program_of
from fairdraw.sample.rejection import PILOT_ROW, Part

_GOOD_ACCEPTANCE = 0.7
_WORK_WORTH_REJECTING = 2_000_000  # divided by the acceptance
_MOST_WORK = 300_000_000  # some five seconds
_MOST_WORK_ON_AN_EQUALITY = 5_000_000
_CELL_DIGITS = 52  # so that every point of a real axis is a float

Component = tuple[list[Variable], list[Expression]]


class Axis(NamedTuple):
    """As in native/boxes/paving.hpp."""

    first: int
    last: int
    grain: float
    is_real: bool
    is_weighted: bool


class Candidates(NamedTuple):
    indices: list[NDArray[np.uint64]]  # by variable
    valid: NDArray[np.bool_]


class DensePart(Part):
    def __init__(self, variables: Sequence[Variable], number: int, job: Job) -> None:
        self.variables, self._number, self.job = variables, number, job

    @property
    def width(self) -> int:
        return 64 * len(self.variables)

    @property
    def largest_batch(self) -> int:
        return min(super().largest_batch, 2**15)  # what stays in cache

    def own_seed(self, seed: int, use: int = 0) -> int:
        return (seed << 32) + 2 * self._number + use

    @abstractmethod
    def candidates(self, seed: int, first_row: int, rows: int) -> Candidates: ...

    def accepted(self, seed: int, first_row: int, rows: int) -> int:
        return int(self.candidates(seed, first_row, rows).valid.sum())


class PavedPart(DensePart):
    def __init__(self, component: Component, weights: Weights, number: int, job: Job) -> None:
        variables, conditions = component
        super().__init__(variables, number, job)
        self._conditions, self._weights = conditions, weights
        self.solved = Elimination(variables, conditions, weights, job)

    def refine(self) -> None:
        free, job = self.solved.free, self.job
        program, self.ceiling = program_of(free, self.solved.conditions, job), Fraction(0)
        if (hull := program.hull(job)) is None:
            return
        self.axes = list(map(self._axis, free, hull))
        self._paving = paving = _native.Paving(program, list(self.axes), job)
        is_thin = any(x.operator == "sign" and x.data == "==" for x in self.solved.conditions)
        most_work, drawn, spent = _MOST_WORK_ON_AN_EQUALITY if is_thin else _MOST_WORK, 0, 0
        while self._weigh():
            # Each round makes about half as many splits as there were before it.
            nodes, rows = len(self._source.circuit.branch_starts), self.largest_batch
            batches = math.ceil(2 * nodes / rows)
            rows = min(rows, BLOCK * math.ceil(2 * nodes / BLOCK))
            spent += 100 * nodes + 300 * self._source.variables.first_literals[-1]
            for batch in range(batches):
                points, failing, (_, valid) = self._trial(0, PILOT_ROW + drawn, rows)
                hits, drawn = int(valid.sum()), drawn + rows
                work = paving.work + (spent := spent + rows * (4 * len(free) + len(failing) + 20))
                is_dear = hits >= 16 and hits / rows * work >= _WORK_WORTH_REJECTING
                if batch == 0 and (hits >= _GOOD_ACCEPTANCE * rows or is_dear):
                    return
                if batch == 0 and work >= most_work:
                    return self._settle_for_less(drawn, is_thin)
                patience = max(2, round(batches * failing.sum() / max(nodes / 2, 8)))
                paving.refine(points.T[~valid].copy(), failing.T[~valid].copy(), patience, job)
                job.check(drawn)
        if paving.lost_slivers:
            raise self._no_volume()

    def _axis(self, variable: Variable, bounds: tuple[float, float]) -> Axis:
        if not isinstance(variable, Real):
            first = 0 if is_listed(variable) else variable.low
            return Axis(first, variable.size - 1, 1, False, bool(self._weights.get(variable.name)))
        exponent = math.frexp(max(map(abs, bounds)))[1]
        grain = math.ldexp(1, max(exponent - _CELL_DIGITS, -1000))
        # Without its upper end, an axis from 0 to 1 has a power of two of cells.
        first, end = (math.ceil(each / grain) for each in bounds)
        if end <= first:
            raise self._no_volume()
        return Axis(first, end - first - 1, grain, True, False)

    def _weigh(self) -> bool:
        """Takes the paving as it stands. False if it is empty."""
        circuit, unit, heaviest = self._paving.circuit(self.job), Fraction(1), Fraction(1)
        weights: dict[str, dict[int, Any]] = {}
        for at, (variable, axis) in enumerate(zip(self.solved.free, self.axes, strict=True)):
            sides, listed = self._paving.sides(at), self._weights.get(variable.name)
            sizes = (listed.get(low, 1) if listed else high - low + 1 for low, high in sides)
            weights[str(at)] = dict(enumerate(sizes))
            unit *= Fraction(axis.grain)
            heaviest *= max([Fraction(1), *(listed or {}).values()])
        columns = Columns(Variable(name, range(len(each))) for name, each in weights.items())
        self._source = Distribution(circuit, Coding(columns), weights, self.job.stage())
        cells = self._source.weight
        self.ceiling = cells * unit
        self.heaviest_share = float(heaviest / max(cells, heaviest))
        return cells > 0

    def _settle_for_less(self, drawn: int, is_thin: bool) -> None:
        step, hits = self.largest_batch, 0
        for first in range(drawn, drawn + (step if is_thin else 2**21), step):
            self.job.check()
            if (hits := hits + self.accepted(0, PILOT_ROW + first, step)) >= 16:
                return
        if is_thin:
            raise self._no_volume()
        raise LimitError(
            f"the solutions for {self._names()} have no volume, or too little for boxes to find"
        )

    def _no_volume(self) -> NoSolutionError:
        return NoSolutionError(
            f"the solutions for {self._names()} have no volume, so none can be drawn uniformly; "
            "write an equality so that it defines one variable, or allow it some slack"
        )

    def _names(self) -> str:
        return shorten(", ".join(repr(variable.name) for variable in self.variables))

    def candidates(self, seed: int, first_row: int, rows: int) -> Candidates:
        return self._trial(seed, first_row, rows)[2]

    def solution_cells(self, rows: int) -> NDArray[np.uint64]:
        """At least one solution, and at most `rows`, each as a row of cells."""
        size, first, found = self.batch_size(rows), 0, np.zeros((0, 0), np.uint64)
        while not len(found):
            points, _, (_, valid) = self._trial(0, first, size)
            found, first = points.T[valid][:rows], first + size
        return found

    def _trial(
        self, seed: int, first_row: int, rows: int
    ) -> tuple[NDArray[np.uint64], NDArray[np.bool_], Candidates]:
        """With the cells by axis, and the failures by condition."""
        sides = self._source.draw(rows, self.own_seed(seed), first_row).indices().astype(np.uint32)
        points = np.empty((len(self.axes), rows), np.uint64)
        self._paving.place(seed_key(self.own_seed(seed, 1))[0], first_row // BLOCK, sides, points)
        return points, *self.judged(points)

    def judged(self, points: NDArray[np.uint64]) -> tuple[NDArray[np.bool_], Candidates]:
        rows = points.shape[1]
        indices = {
            id(variable): ((cells.view(np.int64) + axis.first) * axis.grain).view(np.uint64)
            if axis.is_real
            else cells
            for variable, axis, cells in zip(self.solved.free, self.axes, points, strict=True)
        }

        def value_of(root: Expression) -> NDArray[Any]:
            return np.broadcast_to(evaluate(root, lambda each: indices[id(each)]), rows)

        failing = np.empty((len(self.solved.conditions), rows), bool)
        for row, condition in zip(failing, self.solved.conditions, strict=True):
            np.logical_not(value_of(condition), out=row)
        valid = np.asarray(~failing.any(axis=0))
        for variable, definition in self.solved.definitions:
            indices[id(variable)], fits = _as_indices(variable, value_of(definition))
            valid &= fits
        # Solving for a variable rounds, so the last word is with the constraints as written.
        for condition in self._conditions if self.solved.definitions else ():
            valid &= value_of(condition) != 0
        return failing, Candidates([indices[id(v)] for v in self.variables], valid)


def _as_indices(variable: Variable, values: NDArray[Any]) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """And whether each value is one of the variable's."""
    if isinstance(variable, Real):
        floats = values.astype(float) + 0.0  # which turns -0.0 into 0.0
        fits = (variable.ends[0] <= floats) & (floats <= variable.ends[1])
        return floats.view(np.uint64), fits | (floats == 0) if variable.switch else fits
    values = values.astype(kind_for(variable.low, variable.high, int(abs(values).max(initial=0))))
    fits = (variable.low <= values) & (values <= variable.high)
    return np.where(fits, values - variable.low, 0).astype(np.uint64), fits
