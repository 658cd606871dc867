"""How the user's variables appear in a circuit: each whole, or if wide, as its binary digits."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.model.expressions import Expression, Variable
from fairdraw.model.problem import Columns, Query, query_pairs
from fairdraw.runtime.interpreter import cached_property


class Coding:
    """`digits` are the circuit's variables. Those of a `split` variable spell its value index.

    They come least significant first, so packed samples look the same whichever are split.
    """

    def __init__(self, columns: Columns, split: frozenset[str] = frozenset()) -> None:
        self.columns, self.split_names = columns, split  # which may name hidden variables too
        self.split = [at for at, name in enumerate(columns.names) if name in split] if split else []
        self.digits = columns
        self._counts = dict(
            zip(self.split, columns.widths[self.split].tolist() if split else (), strict=True)
        )
        if self.split:
            self.digits = Columns(
                digit for position in range(len(columns)) for digit in self._digits_of(position)
            )

    def _digits_of(self, position: int) -> list[Variable]:
        variable = self.columns.variables[position]
        if position not in self._counts:
            return [variable]
        names = (f"{variable.name} bit {place}" for place in range(self._counts[position]))
        return [Variable(self.columns.unused_name(name)) for name in names]

    def is_split(self, position: int) -> bool:
        return position in self._counts

    @cached_property
    def owners(self) -> NDArray[np.intp]:
        """For each digit, the position of its variable."""
        counts = np.ones(len(self.columns), np.intp)
        counts[self.split] = list(self._counts.values())
        return np.repeat(np.arange(len(counts)), counts)

    @cached_property
    def starts(self) -> list[int]:
        """For each variable, the position of its first digit; then the number of digits."""
        found: list[int] = np.searchsorted(self.owners, range(len(self.columns) + 1)).tolist()
        return found

    def places(self, position: int) -> range:
        return range(self.starts[position], self.starts[position + 1])

    def spelling(self, position: int, index: int) -> list[tuple[int, int]]:
        """The digits' positions and values that say that a variable has this value index."""
        if not self.is_split(position):
            return [(self.starts[position], index)]
        return [(digit, index >> place & 1) for place, digit in enumerate(self.places(position))]

    def literals_of(self, position: int) -> range:
        """One for each value of a variable that is not split."""
        digit = self.starts[position]
        return range(*self.digits.first_literals[digit : digit + 2])

    def value_literals(self, position: int, index: int) -> list[int]:
        firsts = self.digits.first_literals
        return [firsts[digit] + value for digit, value in self.spelling(position, index)]

    @cached_property
    def true_literals(self) -> dict[str, int]:
        """For each Boolean variable, the literal that says it is true."""
        pairs = zip(self.columns.variables, self.starts, strict=False)
        return {v.name: self.digits.first_literals[at] + 1 for v, at in pairs if v.is_boolean}

    def literals(self, query: Query) -> list[int]:
        if not self.split:
            return self.columns.literals(query)
        located = ((self.columns.position(name), value) for name, value in query_pairs(query))
        return [
            literal
            for at, value in located
            for literal in self.value_literals(at, self.columns.variables[at].index_of(value))
        ]

    def conditions(self) -> list[Expression]:
        """What each literal of the digits says about the user's variables."""
        said: list[Expression] = []
        for position, variable in enumerate(self.columns.variables):
            if not self.is_split(position):
                said += [Expression("is", (variable,), index) for index in range(variable.size)]
                continue
            for place in range(self._counts[position]):
                is_clear = ((variable - variable.low) & 1 << place) == 0
                said += [is_clear, ~is_clear]
        return said

    def to_digits(self, rows: NDArray[Any]) -> NDArray[Any]:
        if not self.split:
            return rows
        spread = rows[:, self.owners]
        for position, count in self._counts.items():
            places = slice(self.starts[position], self.starts[position + 1])
            spread[:, places] = spread[:, places] >> np.arange(count, dtype=rows.dtype) & 1
        return spread.astype(np.uint32)

    def from_digits(self, rows: NDArray[Any]) -> NDArray[Any]:
        if not self.split:
            return rows.astype(self.columns.index_type)
        places = np.arange(len(self.owners)) - np.array(self.starts)[self.owners]
        worth = rows.astype(np.uint64) << places.astype(np.uint64)
        return np.add.reduceat(worth, self.starts[:-1], axis=1).astype(self.columns.index_type)
