"""A distance between solutions.

Its raw form is a sum of whole numbers, one for each variable. For a Euclidean one, that is squared.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.errors import UsageError
from fairdraw.model.coding import Coding
from fairdraw.model.diversity import check_measure
from fairdraw.model.packed_rows import column_values
from fairdraw.model.problem import Columns
from fairdraw.model.weights import exact_number

Reals = NDArray[np.float64]


class Metric:
    def __init__(
        self,
        columns: Columns,
        distance: str,
        aggregate: str,
        scales: Mapping[str, Any] | None,
        over: Iterable[str] | None,
    ) -> None:
        check_measure(distance, aggregate)
        self.columns, self.distance, self.aggregate = columns, distance, aggregate
        names = columns.names if over is None else [over] if isinstance(over, str) else over
        factors = dict.fromkeys(map(columns.position, names), Fraction(1))
        if not isinstance(scales := scales or {}, Mapping):
            raise UsageError("scales must be a dict of numbers by name")
        for name, scale in scales.items():
            if (factor := exact_number(scale, f"the scale of {name!r}")) < 0:
                raise UsageError(f"the scale of {name!r} must not be negative")
            if (position := columns.position(name)) in factors:
                factors[position] = factor ** (2 if self.is_squared else 1)
        self._unit = math.lcm(*(each.denominator for each in factors.values()))
        self.factors = {at: int(x * self._unit) for at, x in sorted(factors.items()) if x}
        if max([self._unit, *self.factors.values()]) > 1e100:
            raise UsageError("the scales are too large or too fine")

    @property
    def is_squared(self) -> bool:
        return self.distance == "euclidean"

    def final(self, raw: Any) -> Any:
        return np.sqrt(raw / float(self._unit)) if self.is_squared else raw / float(self._unit)

    def score(self, raw: Reals) -> float:
        if self.aggregate == "min":
            return float(self.final(raw.min())) if len(raw) else 0.0
        return math.fsum(self.final(raw)) if self.is_squared else float(self.final(raw.sum()))

    def is_counted(self, position: int) -> bool:
        """Whether any two values are 1 apart."""
        return self.distance == "hamming" or self.columns.variables[position].value_type is not int

    def _gaps(self, position: int, some: NDArray[Any], others: NDArray[Any]) -> Reals:
        """Between each two of these value indices."""
        if self.is_counted(position):
            return np.asarray(np.not_equal.outer(some, others), float)
        a, b = (column_values(self.columns.variables[position], x) for x in (some, others))
        gaps: Reals = (
            (np.maximum.outer(a, b) - np.minimum.outer(a, b)).view(np.uint64).astype(float)
        )
        return gaps * gaps if self.is_squared else gaps

    def between(self, some: NDArray[Any], others: NDArray[Any]) -> Reals:
        """The raw distance from each of some rows to each of the others."""
        flags = [at for at in self.factors if self.columns.variables[at].is_boolean]
        factors = np.array([self.factors[at] for at in flags], float)
        a, b = some[:, flags].astype(float), others[:, flags].astype(float)
        raw: Reals = (a * factors) @ (1 - b).T + ((1 - a) * factors) @ b.T
        for at in sorted(self.factors.keys() - flags):
            raw += float(self.factors[at]) * self._gaps(at, some[:, at], others[:, at])
        return raw

    def pairwise(self, rows: NDArray[Any]) -> Reals:
        return self.between(rows, rows)[np.triu_indices(len(rows), 1)]

    def ceiling(self, k: int, values: Mapping[int, Sequence[int]]) -> float:
        """No k rows with just these value indices score more (after Plotkin, 1960)."""
        pairs, raw = math.comb(k, 2), 0.0
        for at, factor in self.factors.items():
            variable = self.columns.variables[at]
            listed = values.get(at, range(variable.size))
            if self.is_counted(at):
                each, spare = divmod(k, kinds := len(listed[:k]))
                raw += factor * (pairs - kinds * math.comb(each, 2) - spare * each)
            else:
                ends = [variable.low, variable.high]
                if at in values:
                    ends = [variable.numbers[x] for x in listed]
                span = max(ends) - min(ends)
                raw += factor * (k * k // 4) * (span * span if self.is_squared else span)
        mean = raw / max(pairs, 1)
        if self.aggregate == "min":
            return float(self.final(np.floor(mean)))
        return float(pairs * self.final(mean) if self.is_squared else self.final(raw))


class Parts:
    """What each literal of the digits adds to the raw distance from a row. No target is split."""

    def __init__(self, metric: Metric, coding: Coding) -> None:
        digits, self._is_squared = coding.digits, metric.is_squared
        self.firsts = np.array(digits.first_literals[:-1], np.intp)
        self._owners = np.repeat(np.arange(len(digits)), digits.sizes)
        self._numbers = np.arange(len(self._owners), dtype=float)
        self._factors, self._caps = np.zeros(len(self._owners)), np.ones(len(self._owners))
        for at, factor in metric.factors.items():
            variable, first = metric.columns.variables[at], self.firsts[coding.starts[at]]
            self._factors[own := slice(first, first + variable.size)] = factor
            if not metric.is_counted(at):
                self._numbers[own] = [number - variable.low for number in variable.numbers]
                self._caps[own] = np.inf
        # By digit, about the most that it adds.
        self.spans = np.maximum.reduceat(self(np.zeros(len(digits), np.intp)), self.firsts)

    def __call__(self, row: NDArray[Any]) -> Reals:
        gaps = np.minimum(
            abs(self._numbers - self._numbers[self.firsts + row][self._owners]), self._caps
        )
        parts: Reals = self._factors * (gaps * gaps if self._is_squared else gaps)
        return parts
