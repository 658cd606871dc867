"""The rows of a table constraint."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.runtime.interpreter import cached_property


def integer_array(numbers: Any) -> NDArray[Any]:
    """As int64 where that holds them, and otherwise as Python's own integers."""
    try:
        return np.array(numbers, np.int64)
    except OverflowError:
        return np.array(numbers, object)


@dataclass(frozen=True, eq=False)
class Tuples:
    cells: NDArray[Any]  # [row, column]
    wild: NDArray[np.bool_]  # the cells that match any value

    @classmethod
    def of(cls, rows: Sequence[Sequence[int | None]], arity: int) -> "Tuples":
        """None is a wildcard."""
        shape = (len(rows), arity)
        wild = np.array([[cell is None for cell in row] for row in rows], bool).reshape(shape)
        return cls(integer_array([[c or 0 for c in row] for row in rows]).reshape(shape), wild)

    @classmethod
    def plain(cls, cells: NDArray[Any]) -> "Tuples":
        return cls(cells, np.zeros(cells.shape, bool))

    def rows(self) -> list[list[int | None]]:
        listed: list[list[int | None]] = np.where(self.wild, None, self.cells).tolist()  # type: ignore[call-overload]
        return listed

    @cached_property
    def _by_pattern(self) -> dict[tuple[int, ...], set[tuple[int, ...]]]:
        """For each set of columns that some rows fix, the values that they fix them to."""
        patterns = np.unique(self.wild, axis=0) if self.wild.any() else self.wild[:1]
        return {
            tuple(np.flatnonzero(~pattern).tolist()): set(
                map(tuple, self.cells[(self.wild == pattern).all(axis=1)][:, ~pattern].tolist())
            )
            for pattern in patterns
        }

    def match(self, columns: Sequence[NDArray[Any]]) -> NDArray[np.bool_]:
        """For each position in the equally long `columns`, whether some row has those values."""
        found = np.zeros(len(columns[0]), bool)
        for fixed, known in self._by_pattern.items():
            candidates = zip(*(columns[at].tolist() for at in fixed), strict=True)
            found |= np.fromiter(map(known.__contains__, candidates), bool) if fixed else True
        return found
