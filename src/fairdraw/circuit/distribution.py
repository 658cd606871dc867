"""A circuit under one set of weights: its total, its marginals, and draws from it."""

import itertools
import math
import operator
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw import _native
from fairdraw.circuit.lowest_terms import fractions_of
from fairdraw.model.coding import Coding
from fairdraw.model.expressions import Variable
from fairdraw.model.packed_rows import BLOCK, PackedRows, rows_within
from fairdraw.model.problem import Columns, Query, Weights
from fairdraw.model.weights import whole_weights
from fairdraw.runtime.interpreter import cached_property
from fairdraw.runtime.job import Job
from fairdraw.runtime.seeds import seed_key

STORED_DIGITS = 64
LONG_WEIGHTS = 4096  # bits in all, beyond which drawing tries to do without the exact totals


class Distribution:
    """`indicators` has the weights of the variables that follow the coding's digits."""

    def __init__(
        self,
        circuit: _native.Circuit,
        coding: Coding,
        weights: Weights,
        job: Job,
        indicators: Sequence[Sequence[Fraction]] = (),
    ) -> None:
        self.circuit, self.coding, self.job = circuit, coding, job
        self.columns, self.variables = coding.columns, coding.digits
        if indicators:
            taken = Columns((*coding.columns.variables, *coding.digits.variables))
            names = [taken.unused_name(f"indicator {number}") for number in range(len(indicators))]
            added = map(Variable, names, (range(len(each)) for each in indicators))
            self.variables = Columns((*coding.digits.variables, *added))
            amounts = (dict(enumerate(each)) for each in indicators)
            weights = {**weights, **dict(zip(names, amounts, strict=True))}
        self.weights, self._units = whole_weights(self.variables, weights)

    @cached_property
    def annotation(self) -> _native.Annotation:
        with self.job.stage("Counting") as job:
            return _native.Annotation(self.circuit, self.weights, job)

    @cached_property
    def total(self) -> int:
        """In whole units."""
        if min(self.weights, default=0) < 0:  # only a total is ever asked of such weights
            magnitudes, signs = list(map(abs, self.weights)), [x < 0 for x in self.weights]
            with self.job.stage("Counting") as job:
                return self.circuit.signed_total(magnitudes, signs, job)
        return self.annotation.total()

    @cached_property
    def unit(self) -> Fraction:
        return Fraction(
            math.prod(common**times for common, _, times in self._units),
            math.prod(scale**times for _, scale, times in self._units),
        )

    @property
    def weight(self) -> Fraction:
        """The total, as the user's weights have it."""
        return self.total * self.unit

    @property
    def is_empty(self) -> bool:
        return self._rounding_sampler is None and self.total == 0

    @cached_property
    def literal_totals(self) -> list[int]:
        with self.job.stage("Counting by feature") as job:
            return self.annotation.marginals(job)

    def value_totals(self, position: int, indices: range) -> list[int]:
        """For each of these value indices of a variable, the weight of the solutions with it."""
        coding = self.coding
        if not coding.is_split(position):
            first = coding.literals_of(position).start
            return self.literal_totals[first + indices.start : first + indices.stop]
        totals: list[int] = []
        with self.job.stage("Counting by value") as job:
            for start in indices[:: 2**16]:
                batch = range(start, min(start + 2**16, indices.stop))
                queries = [coding.value_literals(position, index) for index in batch]
                totals += self.annotation.counts(queries, job)
        return totals

    def counts(self, queries: Iterable[Query]) -> list[int]:
        literals = list(map(self.coding.literals, queries))
        with self.job.stage("Counting", "counts", len(literals)) as job:
            return self.annotation.counts(literals, job)

    def size_marks(self) -> list[bool]:
        """For each literal, whether it adds to a solution's size."""
        marked = set(self.coding.true_literals.values())
        return [literal in marked for literal in range(self.variables.first_literals[-1])]

    def odds(self, totals: list[int]) -> list[Fraction]:
        """Each of these over the total."""
        reduced = fractions_of(totals, self.total, self.job)
        return [reduced[total] for total in totals]

    @cached_property
    def _by_part(self) -> tuple[list[int], list[int], list[int]]:
        with self.job.stage("Counting by feature") as job:
            return self.annotation.marginals_by_part(job)

    def literal_odds(self, literals: Sequence[int]) -> list[Fraction]:
        weights, parts, totals = self._by_part
        asked = defaultdict(list)
        for literal in literals:
            asked[parts[literal]].append(weights[literal])
        with self.job.stage("Reducing fractions") as job:
            reduced = {part: fractions_of(own, totals[part], job) for part, own in asked.items()}
        return [reduced[parts[literal]][weights[literal]] for literal in literals]

    @cached_property
    def float_weights(self) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
        """By literal, as a mantissa and a power of 2."""
        whole = self.weights or [1] * self.variables.first_literals[-1]
        shifts = [max(weight.bit_length() - 64, 0) for weight in whole]
        mantissas = list(map(operator.rshift, whole, shifts))
        return np.array(mantissas, float), np.array(shifts, np.int64)

    @cached_property
    def float_odds(self) -> list[float] | None:
        """By literal. None if no solution weighs more than 0."""
        with self.job.stage("Counting by feature") as job:
            odds, total, _ = _native.float_marginals(self.circuit, *self.float_weights, job)
        return odds.tolist() if total else None

    @cached_property
    def heaviest(self) -> int:
        """The greatest weight of any one solution, in whole units."""
        if max(self.weights, default=1) == 1:
            return 1
        return self.annotation.heaviest(self.weights, self.job)

    @cached_property
    def support_size(self) -> int:
        """How many solutions weigh more than 0."""
        return _native.Annotation(self.circuit, [min(w, 1) for w in self.weights], self.job).total()

    def find(self, positions: Iterable[int]) -> Iterator[tuple[NDArray[Any], list[int], list[int]]]:
        """The solutions at these positions, with the starts and lengths of their intervals.

        Batches start small and grow, so the first solution comes at once.
        """
        remaining, size = iter(positions), 4
        while batch := list(itertools.islice(remaining, size)):
            rows = np.empty((len(batch), len(self.variables)), np.uint32)
            starts, lengths = self.annotation.find(batch, rows, self.job)
            yield self.coding.from_digits(rows[:, : len(self.coding.digits)]), starts, lengths
            size = min(2 * size, rows_within(2**18, self.variables))

    def locate(self, row: NDArray[Any]) -> int | None:
        """Where the interval of this row of value indices starts, if it is a solution."""
        return self.annotation.locate(self.coding.to_digits(row[np.newaxis])[0].astype(np.uint32))

    @cached_property
    def _sampler(self) -> _native.BlockSampler:
        with self.job.stage("Preparing to draw") as job:
            return _native.BlockSampler(self.annotation, STORED_DIGITS, job)

    @cached_property
    def _rounding_sampler(self) -> _native.BlockSampler | None:
        """It draws the same rows as the other, where it can prove that."""
        if sum((weight >> 1).bit_length() for weight in self.weights) <= LONG_WEIGHTS:
            return None
        with self.job.stage("Preparing to draw") as job:
            return _native.BlockSampler.by_rounding(self.circuit, self.weights, STORED_DIGITS, job)

    def draw(self, rows: int, seed: int, first_row: int = 0, job: Job | None = None) -> PackedRows:
        """Part of the seed's endless sequence. `first_row` is a multiple of BLOCK."""
        planes = PackedRows.allocate(self.variables, rows, self.job).planes
        order = seed_key(seed), first_row // BLOCK, planes, job or self.job.stage()
        if rows and not ((quick := self._rounding_sampler) and quick.draw(*order)):
            self._sampler.draw(*order)
        planes = planes[:, : self.columns.widths.sum()]  # without those of the indicators
        return PackedRows(self.columns, np.ascontiguousarray(planes), rows, self.job)
