"""One independent part of a problem with reals or wide products, and the cover of its solutions."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.errors import LimitError, NoSolutionError, shorten
from fairdraw.model.evaluation import accurate_value, evaluate, kind_for
from fairdraw.model.expressions import Expression, Variable, variables_of
from fairdraw.model.packed_rows import BLOCK
from fairdraw.model.problem import Weights
from fairdraw.model.reals import Real
from fairdraw.model.traversal import nodes_of
from fairdraw.model.weights import heaviest_row
from fairdraw.runtime.job import Job
from fairdraw.sample.boxes.equalities import Elimination
from fairdraw.sample.boxes.linear import verdict_almost_everywhere, verdict_everywhere
from fairdraw.sample.boxes.paving import Paving, equalities_in
from fairdraw.sample.boxes.rewriting import FALSE, TRUE
from fairdraw.sample.boxes.simplices import Simplex, simplices_in
from fairdraw.sample.parts import Candidates, Component, DensePart, Table
from fairdraw.sample.rejection import ENOUGH_HITS, PILOT_ROW

_GOOD_ACCEPTANCE = 0.7
_WORK_WORTH_REJECTING = 2_000_000  # divided by the acceptance
_MOST_WORK = 300_000_000  # some five seconds
_MOST_WORK_ON_AN_EQUALITY = 5_000_000
_FEW_REALS = 5  # of which boxes make a good cover at once
_LONGEST_PILOT = 2**21
_MOST_IN_SLIVERS = Fraction(1, 100)  # of the volume


class Region(DensePart):
    """Candidates come from simplices and boxes, over the variables that no equality defines.

    They are judged once, by the conditions that are left over those. The other variables follow.
    """

    _paving: Paving
    _lines: list[int]  # the conditions that it knows of

    def __init__(
        self,
        component: Component,
        weights: Weights,
        number: int,
        job: Job,
        spares_pins: bool = False,
    ) -> None:
        super().__init__(component.variables, number, job)
        self.written, self._weights = component.conditions, weights
        self.solved, self.ceiling = Elimination(component, weights, job, spares_pins), Fraction(0)
        if self.solved.is_refuted:
            return
        # What boxes are cut by. Draws are judged by the conditions as they are.
        self._coarse = self._decided(verdict_almost_everywhere)
        if any(condition is FALSE for condition in self._coarse):
            if any(condition is FALSE for condition in self._decided(verdict_everywhere)):
                return
            raise self._no_volume()
        self._is_thin = bool(equalities_in(self._coarse))
        self._choose_cover()
        if self.ceiling == 0 and self._paving.has_slivers:
            raise self._no_volume()
        if self.ceiling > 0:
            self._check_slivers()

    @property
    def width(self) -> int:
        return 64 * len(self.variables)

    def _decided(self, verdict: Callable[[Expression], bool | None]) -> list[Expression]:
        """The conditions, with true or false in the place of each comparison that has a verdict."""
        decided = []
        for condition in self.solved.conditions:
            verdicts = ((node, verdict(node)) for node in nodes_of(condition))
            values = {id(x): (FALSE, TRUE)[holds] for x, holds in verdicts if holds is not None}
            decided.append(
                self.solved.rewriter.rewritten(condition, values) if values else condition
            )
        return decided

    def _choose_cover(self) -> None:
        """Simplices cost nothing to make. Boxes are for where too few of their draws pass."""
        simplices = simplices_in(self.solved.conditions)
        if simplices:
            self._cover_with(simplices)
            rows = 4 * ENOUGH_HITS if len(self.solved.free) <= _FEW_REALS else 1000 * ENOUGH_HITS
            if self.ceiling == 0 or self._passes(rows):
                return
            kept = self._paving, self._lines, self.ceiling
        self._cover_with([])
        if simplices and kept[-1] < self.ceiling:
            self._simplices, (self._paving, self._lines, self.ceiling) = simplices, kept
        rows = self.largest_batch if self._is_thin else _LONGEST_PILOT
        if self.ceiling > 0 and not self._passes(rows):
            if self._is_thin:
                raise self._no_volume()
            cause = "have no volume, or too little for boxes to find"
            raise LimitError(f"the solutions for {self._names()} {cause}")

    def _cover_with(self, simplices: list[Simplex]) -> None:
        """And with boxes for the other variables, under the conditions that have only those."""
        taken = {real for simplex in simplices for real in simplex.variables}
        scopes = map(variables_of, self.solved.conditions)
        self._simplices = simplices
        self._lines = [at for at, scope in enumerate(scopes) if taken.isdisjoint(scope)]
        others = [variable for variable in self.solved.free if variable not in taken]
        self._paving = Paving(
            others, [self._coarse[at] for at in self._lines], self._weights, self.job
        )
        self._refine()
        self.ceiling = self._paving.ceiling * self.solved.unit
        for simplex in simplices:
            self.ceiling *= simplex.volume

    def _refine(self) -> None:
        paving, conditions = self._paving, [self.solved.conditions[at] for at in self._lines]
        most_work, drawn = _MOST_WORK_ON_AN_EQUALITY if self._is_thin else _MOST_WORK, 0
        while paving.ceiling > 0 and conditions:
            # Each round makes about half as many splits as there were before it.
            batches = math.ceil(2 * paving.nodes / self.largest_batch)
            rows = min(self.largest_batch, BLOCK * math.ceil(2 * paving.nodes / BLOCK))
            for batch in range(batches):
                points = paving.draw(self.randomness(1, PILOT_ROW + drawn), rows)
                failing = _failing(
                    conditions, dict(zip(paving.variables, points, strict=True)), rows
                )
                hits, drawn = rows - int(failing.any(axis=0).sum()), drawn + rows
                work = paving.work + drawn * (4 * len(points) + len(failing) + 20)
                is_dear = hits >= 16 and hits / rows * work >= _WORK_WORTH_REJECTING
                if batch == 0 and (hits >= _GOOD_ACCEPTANCE * rows or is_dear or work >= most_work):
                    return
                patience = max(2, round(batches * failing.sum() / max(paving.nodes / 2, 8)))
                paving.blame(points, failing, patience)
                self.job.check(drawn)
            paving.weigh()

    def _passes(self, most_rows: int) -> bool:
        """Whether a pilot of about so many candidates finds enough solutions."""
        hits = drawn = 0
        while hits < ENOUGH_HITS * max(drawn / most_rows, 1) / 2:
            if drawn >= most_rows:
                return False
            self.job.check()
            size = min(max(drawn, BLOCK), self.largest_batch)
            hits, drawn = hits + self.accepted(2, PILOT_ROW + drawn, size), drawn + size
        return True

    def _check_slivers(self) -> None:
        doubtful = self._paving.sliver_weight() / self._paving.ceiling
        if doubtful and doubtful > _MOST_IN_SLIVERS * Fraction(self.acceptance):
            raise NoSolutionError(
                f"the solutions for {self._names()} have no volume, or are too thin for floats to "
                "measure; give them more room, or move their range nearer to 0"
            )

    def _no_volume(self) -> NoSolutionError:
        return NoSolutionError(
            f"the solutions for {self._names()} have no volume, so none can be drawn uniformly; "
            "write an equality so that it defines one variable, allow it some slack, "
            "or use when= for a real that is 0 in some cases"
        )

    def _names(self) -> str:
        return shorten(", ".join(repr(variable.name) for variable in self.variables))

    @property
    def heaviest_share(self) -> float:  # type: ignore[override]
        """Roughly, where a real shows in every row. It is then next to nothing."""
        reals = [variable for variable in self.solved.free if variable.kind]
        if any(real is own for real in reals for own in self.variables):
            return 2.0**-40 if self._simplices else 1 / self._paving.most_floats
        idle = math.prod(x.bounds[1] - x.bounds[0] for x in reals if isinstance(x, Real))
        most: Fraction = heaviest_row(self.solved.free, self._weights) * idle * self.solved.unit
        return float(min(most / self.ceiling, Fraction(1)))

    def candidates(self, seed: int, first_row: int, rows: int) -> Candidates:
        return self.judged(*self.points(seed, first_row, rows))

    def points(self, seed: int, first_row: int, rows: int) -> tuple[dict[Variable, Table], Any]:
        """The value indices of each free variable, and which rows may stand."""
        randomness, valid = self.randomness(seed, first_row), np.ones(rows, bool)
        drawn = self._paving.draw(randomness, rows) if self._paving.variables else ()
        points = dict(zip(self._paving.variables, drawn, strict=True))
        for number, simplex in enumerate(self._simplices, 2):
            values, may_stand = simplex.draw(randomness.branch(number), rows)
            points.update(zip(simplex.variables, values.view(np.uint64), strict=True))
            valid &= may_stand
        return points, valid

    def judged(self, points: dict[Variable, Table], valid: NDArray[np.bool_]) -> Candidates:
        valid = valid & ~_failing(self.solved.conditions, points, len(valid)).any(axis=0)
        table = np.empty((len(self.variables), len(valid)), np.uint64)
        for line, variable in zip(table, self.variables, strict=True):
            if (definition := self.solved.definitions.get(variable)) is None:
                line[:] = points[variable]
            else:
                line[:] = _as_indices(variable, definition, points.__getitem__)
        return Candidates(table, valid)


def _failing(conditions: list[Expression], points: dict[Variable, Table], rows: int) -> Any:
    failing = np.empty((len(conditions), rows), bool)
    for line, condition in zip(failing, conditions, strict=True):
        line[:] = evaluate(condition, points.__getitem__) == 0
    return failing


def _as_indices(
    variable: Variable, definition: Expression, indices_of: Callable[[Variable], Table]
) -> Table:
    """The conditions keep it within its bounds, and so only rounding can take it past one."""
    values = accurate_value(definition, indices_of)
    if isinstance(variable, Real):
        floats = np.clip(values.astype(float), *variable.ends)
        if variable.switch is not None:
            floats = np.where(values == 0, 0, floats)
        return np.asarray(floats + 0.0).view(np.uint64)  # which turns -0.0 into 0.0
    values = values.astype(kind_for(variable.low, variable.high, int(abs(values).max(initial=0))))
    fits = (variable.low <= values) & (values <= variable.high)
    return np.where(fits, values - variable.low, 0).astype(np.uint64)
