"""The odds that an audit expects, from the exact answers of a space."""

import itertools
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw import _native
from fairdraw.circuit.annotated import Annotated
from fairdraw.circuit.distribution import Distribution
from fairdraw.model.coding import Coding
from fairdraw.model.packed_rows import different_rows
from fairdraw.model.problem import Problem
from fairdraw.model.weights import logarithm, weights_at
from fairdraw.runtime.interpreter import cached_property

Reals = NDArray[np.float64]


def log_weights(problem: Problem, rows: NDArray[Any]) -> Reals:
    shown, logs = problem.shown, np.zeros(len(rows))
    for name, weights in problem.weights.items():
        if name in shown.positions:
            indices, places = np.unique(rows[:, shown.positions[name]], return_inverse=True)
            logs += np.array(list(map(logarithm, weights_at(weights, indices.tolist()))))[places]
    for chain in problem.chains:
        positions = [shown.positions[name] for name in chain.names]
        for pair in itertools.pairwise(positions):
            first, second = (shown.variables[at].values for at in pair)
            steps, places = np.unique(rows[:, pair], axis=0, return_inverse=True)
            own = [
                logarithm(chain.weights.get((first[a], second[b]), 0)) for a, b in steps.tolist()
            ]
            logs += np.array(own)[places.ravel()]
    return logs


def sizes_of(problem: Problem, rows: NDArray[Any]) -> NDArray[np.intp]:
    """How many Booleans are true."""
    is_boolean = np.array([each.is_boolean for each in problem.shown.variables], bool)
    return np.asarray(np.count_nonzero(rows[:, is_boolean], axis=1))


def value_tallies(coding: Coding, rows: NDArray[Any]) -> NDArray[np.intp]:
    """For each value of each digit, the rows that have it."""
    digits, firsts = coding.to_digits(rows), np.array(coding.digits.first_literals)
    tallies = np.zeros(firsts[-1], np.intp)
    for start in range(0, len(rows), step := 2**22 // len(firsts) + 1):
        literals = digits[start : start + step] + firsts[:-1]
        tallies += np.bincount(literals.ravel(), minlength=firsts[-1])
    return tallies


class Target:
    def __init__(self, annotated: Annotated) -> None:
        self.problem, self.coding = annotated.problem, annotated.coding
        self._plain, self._source = annotated.plain, annotated.weighted
        self.count = self._plain.total

    @property
    def value_odds(self) -> Reals:
        totals = self._source.literal_totals[: self.coding.digits.first_literals[-1]]
        return np.array([each / self._source.total for each in totals])

    @cached_property
    def solution_odds(self) -> Reals:
        """By rank."""
        if not self.problem.is_weighted:
            return np.full(self.count, 1 / self.count)
        batches = self._plain.find(range(self.count))
        return np.concatenate([self.odds(rows) for rows, _, _ in batches])

    def odds(self, rows: NDArray[Any]) -> Reals:
        total = logarithm(self._source.weight)
        return np.exp(log_weights(self.problem, rows) - total)

    def _starts(self, source: Distribution, rows: NDArray[Any], unit: int | None) -> NDArray[Any]:
        distinct, places = different_rows(rows)
        starts: list[Any] = []
        with source.job.stage("Ranking", "rows", len(distinct)) as job:
            for row in self.coding.to_digits(distinct).astype(np.uint32):
                start: Any = source.annotation.locate(np.ascontiguousarray(row))
                starts.append(start if unit is None else start / unit)
                job.check(len(starts))
        return np.array(starts)[places]

    def ranks(self, rows: NDArray[Any]) -> NDArray[np.intp]:
        return self._starts(self._plain, rows, None)

    def odds_before(self, rows: NDArray[Any]) -> Reals | None:
        """Of all solutions of a lower rank. None if the weights need a circuit of their own."""
        source = self._source
        if source.circuit is not self._plain.circuit:
            return None
        return self._starts(source, rows, source.total)

    def size_odds(self) -> Reals:
        possible = (source := self._source).annotation.possible_part()
        with source.job.stage("Counting by size", "nodes") as job:
            annotation = _native.Annotation(possible, source.weights, job)
            _, largest, first, shares = annotation.size_shares(source.size_marks(), job)
        return np.pad(shares, (first, largest + 1 - first - len(shares)))

    def expected_repeats(self, rows: int) -> float | None:
        """None where heavy solutions make the number too erratic to test."""
        source, pairs = self._source, rows * (rows - 1) // 2
        if not self.problem.is_weighted:
            if self.count > 10**6 * rows or not pairs:
                return pairs / self.count
            return rows + self.count * math.expm1(rows * math.log1p(-1 / self.count))
        if 100 * rows * source.heaviest > source.total:
            return None
        with source.job.stage("Counting") as job:
            squares = _native.Annotation(source.circuit, [x * x for x in source.weights], job)
        return pairs * squares.total() / source.total**2
