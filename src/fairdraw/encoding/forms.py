"""Integers as the encoder holds them: sums of multiples of listed integers."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from numpy.typing import NDArray

from fairdraw.model.tuples import integer_array


class Listed:
    """An integer with a literal for each value, exactly one of which holds. The values ascend.

    A Boolean, and so a binary digit, is one with the values 0 and 1.
    """

    def __init__(self, values: Sequence[int], literals: Sequence[int]) -> None:
        self.values, self.literals = list(values), list(literals)
        self.thresholds: list[int] | None = None  # for each value but the least: at least this

    def __len__(self) -> int:
        return len(self.values)


class Form(NamedTuple):
    """constant + the sum of factor * atom. Constraints elsewhere keep it from `low` to `high`."""

    constant: int
    atoms: dict[Listed, int]
    low: int
    high: int

    @classmethod
    def of(cls, value: int | Listed) -> "Form":
        if isinstance(value, int):
            return cls(value, {}, value, value)
        if len(value) == 1:
            return cls.of(value.values[0])
        return cls(0, {value: 1}, value.values[0], value.values[-1])

    @property
    def cells(self) -> int:
        """The number of ways to give each atom a value."""
        return math.prod(map(len, self.atoms))

    def literals(self) -> list[int]:
        return [literal for atom in self.atoms for literal in atom.literals]

    def bounded(self, low: int, high: int) -> "Form":
        low, high = max(low, self.low), min(high, self.high)
        return self._replace(low=low, high=high) if low <= high else self

    def grid(self) -> NDArray[Any]:
        """Its value for each choice of values, with an axis for each atom."""
        reach = abs(self.constant) + sum(
            abs(factor) * max(atom.values[-1], -atom.values[0], 1)
            for atom, factor in self.atoms.items()
        )
        kind = integer_array([2 * reach]).dtype
        grid = integer_array(self.constant).astype(kind)
        for atom, factor in self.atoms.items():
            grid = grid[..., None] + integer_array(atom.values).astype(kind) * factor
        return grid


def combined(addends: Iterable[tuple[int, Form]], constant: int = 0) -> Form:
    atoms: dict[Listed, int] = {}
    low = high = constant
    for factor, form in addends:
        low += min(factor * form.low, factor * form.high)
        high += max(factor * form.low, factor * form.high)
        constant += factor * (form.constant if form.low < form.high else form.low)
        for atom, own in form.atoms.items() if form.low < form.high else ():
            atoms[atom] = atoms.get(atom, 0) + factor * own
    atoms = {atom: factor for atom, factor in atoms.items() if factor}
    ends = [sorted((k * atom.values[0], k * atom.values[-1])) for atom, k in atoms.items()]
    least, most = constant + sum(a for a, _ in ends), constant + sum(b for _, b in ends)
    return Form(constant, atoms, least, most).bounded(low, high)


def difference(a: Form, b: Form) -> Form:
    return combined([(1, a), (-1, b)])
