"""Candidates from shuffles, subsets and a small circuit, and the checks on what those leave out."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from fairdraw import _native
from fairdraw.circuit.annotated import Annotated
from fairdraw.circuit.compiled import SavedPart
from fairdraw.model.evaluation import evaluate, evaluation_work
from fairdraw.model.expressions import Variable
from fairdraw.model.packed_rows import BLOCK
from fairdraw.model.problem import Weights
from fairdraw.model.weights import heaviest, heaviest_row, weights_at
from fairdraw.runtime.interpreter import cached_property
from fairdraw.runtime.job import Job
from fairdraw.sample.direct.flags import Lifting
from fairdraw.sample.direct.shuffles import Shuffle
from fairdraw.sample.parts import Candidates, DensePart, Randomness, Table
from fairdraw.sample.rejection import ENOUGH_HITS, PILOT_ROW, REQUEST

# What work counts for until a draw has passed. Where direct draws serve, that comes soon.
UNPROMISING = 4
_WORK_A_CELL = 2


class DirectPart(DensePart):
    """Draws as `saved` says. The shuffles and the lifting are those of its structures."""

    def __init__(
        self,
        saved: SavedPart,
        shuffles: list[Shuffle],
        lifting: Lifting,
        weights: Weights,
        number: int,
        job: Job,
    ) -> None:
        super().__init__(saved.variables, number, job)
        assert saved.structures is not None
        self.saved, self._checks = saved, saved.structures.checked
        self._shuffles, self._lifting, self._weights = shuffles, lifting, weights
        self._lines = {variable: at for at, variable in enumerate(saved.variables)}
        self._circuit = Annotated(lifting.problem, saved.circuit, job).weighted
        self._weighted = {v: weights[v.name] for v in thinned_variables(shuffles, weights)}
        self.rejects = bool(self._checks or self._weighted or any(x.rejects for x in shuffles))

    @cached_property
    def ceiling(self) -> Fraction:  # type: ignore[override]
        """Drawing does without it, since long weights make it slow to work out."""
        shuffles = math.prod(shuffle.ceiling for shuffle in self._shuffles)
        tops = heaviest_row(self._weighted, self._weights)
        return shuffles * tops * self._circuit.weight * self._lifting.unit

    @property
    def is_empty(self) -> bool:
        factors = self._lifting.unit, heaviest_row(self._weighted, self._weights)
        return not all((*factors, *(x.ceiling for x in self._shuffles))) or self._circuit.is_empty

    @property
    def heaviest_share(self) -> float:  # type: ignore[override]
        return float(min(heaviest_row(self.variables, self._weights) / self.ceiling, Fraction(1)))

    def pilot(self) -> Iterator[int]:
        """Steps, until enough candidates have passed. The last is for a request's rejections."""
        calls, per_row = evaluation_work(self._checks)
        per_row += _WORK_A_CELL * len(self.variables)
        hits = rows = 0
        while self.rejects and not self.is_empty and hits < ENOUGH_HITS:
            self.job.check()
            size = min(max(rows, BLOCK), self.largest_batch)
            hits, rows = hits + self.accepted(1, PILOT_ROW + rows, size), rows + size
            yield (calls + size * per_row) * (1 if hits else UNPROMISING)
        if hits:
            self.acceptance = hits / rows
            # Two rivals each get this much, and it is spent on top of the drawing.
            yield REQUEST * per_row * (rows - hits) // hits // 3

    def candidates(self, seed: int, first_row: int, rows: int) -> Candidates:
        randomness, lifting = self.randomness(seed, first_row), self._lifting
        table, valid = np.empty((len(self.variables), rows), self.index_type), np.ones(rows, bool)

        def fill(variables: Sequence[Variable], lines: Any) -> None:
            table[[self._lines[variable] for variable in variables]] = lines

        for number, shuffle in enumerate(self._shuffles):
            lines, may_stand = shuffle.draw(randomness.branch(0).branch(number), rows)
            for variable, line in zip(shuffle.variables, lines, strict=True):
                table[self._lines[variable]] = line
            valid &= may_stand
        if len(lifting.problem.declared):
            drawn = self._circuit.draw(rows, *randomness.branch(1).branch(0)).indices().T
            fill(lifting.kept, drawn[: len(lifting.kept)])
            for number, (each, line) in enumerate(
                zip(lifting.classes, drawn[len(lifting.kept) :], strict=True)
            ):
                sizes = line.astype(np.uint64) + np.uint64(each.low)
                fill(each.variables, each.draw(sizes, randomness.branch(2).branch(number)))
        for number, (variable, listed) in enumerate(self._weighted.items()):
            indices = table[self._lines[variable]]
            valid &= _thinned(variable, listed, indices, randomness.branch(3).branch(number))
        for condition in self._checks:
            valid &= evaluate(condition, lambda variable: table[self._lines[variable]]) != 0
        return Candidates(table, valid)


def thinned_variables(shuffles: list[Shuffle], weights: Weights) -> list[Variable]:
    """The shuffled variables whose weights are met by rejection. A weight of 0 is a condition."""
    shuffled = (variable for shuffle in shuffles for variable in shuffle.variables)
    return [v for v in shuffled if set(weights.get(v.name, {}).values()) - {0, 1}]


def _thinned(variable: Variable, listed: Any, indices: Table, randomness: Randomness) -> Any:
    """Keeps each row with the odds of its weight against the heaviest, exactly.

    A uniform number is set against those odds 63 bits at a time, until the two differ.
    """
    values, places = np.unique(indices, return_inverse=True)
    most = heaviest(variable, listed)
    odds = [weight / most for weight in weights_at(listed, values.tolist())]
    kept, is_open = np.zeros(len(indices), bool), np.ones(len(indices), bool)
    words, depth = np.empty((1, len(indices)), np.uint64), 0
    while is_open.any():
        digits, odds = zip(*(divmod(each * 2**63, 1) for each in odds), strict=True)  # type: ignore[assignment]
        _native.draw_uniform(randomness.branch(depth).start, [2**63 - 1], words)
        limits = np.array(digits, np.uint64)[places]
        kept |= is_open & (words[0] < limits)
        is_open, depth = is_open & (words[0] == limits), depth + 1
    return kept
