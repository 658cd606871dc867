"""Clauses in bulk."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from fairdraw.runtime.interpreter import cached_property

Clause = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Clauses:
    """As in DIMACS: literals count variables from 1, and 0 ends a clause."""

    literals: NDArray[np.int32] = field(default_factory=lambda: np.zeros(0, np.int32))
    lines: NDArray[np.int64] = field(default_factory=lambda: np.zeros(0, np.int64))

    @classmethod
    def of(cls, clauses: Sequence[Clause]) -> "Clauses":
        literals = [literal for clause in clauses for literal in (*clause, 0)]
        return cls(np.array(literals, np.int32), np.zeros(len(clauses), np.int64))

    def __iter__(self) -> Iterator[Clause]:
        literals = self.literals.tolist()
        return (tuple(literals[a : b - 1]) for a, b in itertools.pairwise(self.starts.tolist()))

    @cached_property
    def starts(self) -> NDArray[np.intp]:
        return np.concatenate(([0], np.flatnonzero(self.literals == 0) + 1))

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, index: int) -> list[int]:
        clause: list[int] = self.literals[self.starts[index] : self.starts[index + 1] - 1].tolist()
        return clause

    def without(self, indices: Iterable[int]) -> "Clauses":
        is_kept = np.ones(len(self), bool)
        is_kept[list(indices)] = False
        return Clauses(self.literals[np.repeat(is_kept, np.diff(self.starts))], self.lines[is_kept])

    def text(self, index: int, names: Sequence[str]) -> str:
        literals = ("!" * (literal < 0) + names[abs(literal) - 1] for literal in self[index])
        return " | ".join(literals) or "the empty clause"
