"""All that the hashing methods ask of a solver, and our own answer to it."""

import math
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from fairdraw import _native
from fairdraw.runtime.job import Job
from fairdraw.sample.search.hashes import BucketTable, Congruences, Hash, joined
from fairdraw.sample.search.searchable import Indices, Searchable

_NO_BUCKETS = np.empty(0, np.uint32)


class BlackBox(Protocol):
    def solutions(self, hashes: Sequence[Hash], limit: float = math.inf) -> Indices:
        """Up to `limit` that pass the hashes, in any order."""

    def exclude(self, row: Indices) -> None:
        """This is not a solution from now on."""


class OwnSolver:
    """Keeps what it has propagated for as long as calls start with the same tables."""

    def __init__(self, searchable: Searchable, job: Job) -> None:
        self._cell, self._job = _native.Cell(searchable.native, job), job
        self._posted: list[BucketTable] = []

    def _post(self, hashes: Sequence[Hash]) -> bool:
        """False if propagation shows that no solution passes."""
        tables = [each for each in hashes if isinstance(each, BucketTable)]
        kept = min(len(tables), len(self._posted))
        while kept and tables[kept - 1] is not self._posted[kept - 1]:  # both are stacks
            kept -= 1
        self._cell.retract(kept)
        self._posted = tables
        for scope, buckets, rows in tables[kept:]:
            self._cell.post_table(scope, np.concatenate([_NO_BUCKETS, *buckets]), rows)
        if len(tables) < len(hashes):
            self._cell.post_congruences(*joined([x for x in hashes if isinstance(x, Congruences)]))
        return self._cell.is_consistent()

    def open_variables(self, hashes: Sequence[Hash]) -> Indices | None:
        """Those that propagation leaves several values. None if it leaves no solution."""
        return self._cell.open_variables() if self._post(hashes) else None

    def solutions(self, hashes: Sequence[Hash], limit: float = math.inf) -> Indices:
        self._post(hashes)
        return self._cell.solutions(int(min(limit, 2**62)), self._job)

    def count(self, hashes: Sequence[Hash]) -> int:
        self._post(hashes)
        return self._cell.count(2**62, self._job)

    def exclude(self, row: Indices) -> None:
        self._posted = []
        self._cell.exclude(row.tolist())
