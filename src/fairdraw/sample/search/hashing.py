"""Samplers that cut a small cell out of the solutions by random constraints, and list it."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from fairdraw.errors import UsageError, no_solution
from fairdraw.model.packed_rows import PackedRows
from fairdraw.model.weights import exact_number
from fairdraw.runtime.job import Job
from fairdraw.runtime.seeds import Rng
from fairdraw.sample.search.black_box import BlackBox, OwnSolver
from fairdraw.sample.search.hashes import (
    Hash,
    modulus_for,
    random_cell,
    random_congruences,
    random_table,
)
from fairdraw.sample.search.sampler import SearchSampler
from fairdraw.sample.search.searchable import Indices, Searchable
from fairdraw.sample.settings import Settings

_SMALLEST_CELL, _LARGEST_CELL = 64, 2**16

# Takes the hashes so far. None means that they are known to leave no solution.
NextHash = Callable[[list[Hash]], Hash | None]


class Hashing:
    """A cell is sorted before it is drawn from, so the samples are the same on any solver."""

    def __init__(self, searchable: Searchable, solver: str, seed: int, job: Job) -> None:
        self._sizes, self._rng, self._job = searchable.coding.digits.sizes, Rng(seed), job
        self._modulus = modulus_for(self._sizes)
        self._own = OwnSolver(searchable, job)
        self._box: BlackBox = self._own
        if solver == "cp-sat":
            from fairdraw.sample.search.cpsat import CpSat

            self._box = CpSat(searchable, job)

    def _exclude(self, rows: Indices) -> None:
        for row in rows:
            for box in {self._own, self._box}:
                box.exclude(row)

    def _shuffled(self, rows: Indices) -> Indices:
        ordered = rows[np.lexsort(rows.T)] if rows.shape[1] else rows
        return ordered[self._rng.order(len(rows))]

    def tables(self, v: int, p: Fraction) -> NextHash:
        def next_table(hashes: list[Hash]) -> Hash | None:
            if (variables := self._own.open_variables(hashes)) is None:
                return None
            return random_table(self._rng.some(variables, v), self._sizes, p, self._rng)

        return next_table

    def equality(self, _: list[Hash]) -> Hash:
        return random_congruences([0], len(self._sizes), self._modulus, self._rng)

    def one_by_one(
        self, next_hash: NextHash, settings: Settings, *, distinct: bool
    ) -> Iterator[Indices]:
        """TableSampling (Vavrille, Truchet and Prud'homme, 2021), for any kind of hash."""
        kappa, dichotomic = settings.kappa, settings.dichotomic
        first = self._box.solutions([], kappa)
        while len(first):
            yield (row := self._shuffled(self._narrowed(first, next_hash, kappa, dichotomic))[:1])
            if distinct:
                self._exclude(row)
                first = self._box.solutions([], kappa)

    def _narrowed(self, cell: Indices, next_hash: NextHash, kappa: int, doubles: bool) -> Indices:
        """Adds hashes until fewer than `kappa` solutions are left, but always at least one."""
        hashes: list[Hash] = []
        count = 1
        while len(cell) == kappa:
            self._job.check()
            kept, viable = len(hashes), count
            for made in range(count):
                if (added := next_hash(hashes)) is None:
                    viable = made - 1
                    break
                hashes.append(added)
            while count:
                if count <= viable and len(
                    found := self._box.solutions(hashes[: kept + count], kappa)
                ):
                    cell = found
                    break
                count //= 2
            del hashes[kept + count :]
            count = 2 * count if doubles and count else 1
        return cell

    def _cell(self, least: Fraction, limit: float = np.inf) -> tuple[Indices, Fraction]:
        cut = random_cell(least, len(self._sizes), self._modulus, self._rng)
        return self._box.solutions([cut], limit), cut.share

    def fraction(self, wanted: Fraction) -> Indices | None:
        """LinMod-s (Pesant, Quimper and Verhaeghe, 2022). None if the model has no solution.

        The cell is thinned, so that each solution is in it with just the wanted probability.
        """
        if not len(self._box.solutions([], 1)):
            return None
        rows, share = self._cell(wanted)
        return self._shuffled(rows)[self._rng.hits(wanted / share, len(rows))]

    def cell_by_cell(self, *, distinct: bool) -> Iterator[Indices]:
        """LinMod-s on ever larger cells, whose sizes also estimate the number of solutions."""
        rows, share = self._cell(Fraction(1), size := _SMALLEST_CELL)
        while len(rows) == size:
            rows, share = self._cell(share / 8, size)
        seen, searched = len(rows), share
        while share < 1 or len(rows):
            rows, share = self._cell(min(size * searched / max(seen, 1), Fraction(1)))
            seen, searched = seen // 2 + len(rows), searched / 2 + share
            size = min(2 * size, _LARGEST_CELL)
            if distinct:
                yield self._shuffled(rows)
                self._exclude(rows)
            elif share == 1 and len(rows):
                rows = self._shuffled(rows)
                while True:
                    yield rows[self._rng.numbers(len(rows), _SMALLEST_CELL**2)]
            else:
                yield self._with_repeats(self._shuffled(rows), int(seen / searched))

    def _with_repeats(self, rows: Indices, total: int) -> Indices:
        """A cell has no solution twice. Independent draws among `total` now and then do."""
        picks, fresh, total = [], 0, min(max(total, len(rows)), 2**64)
        while fresh < len(rows):
            picks.append(min(self._rng.below(total), fresh))
            fresh += picks[-1] == fresh
        return rows[picks]


class HashingSampler(SearchSampler):
    def hashing(self, seed: int, job: Job) -> Hashing:
        return Hashing(self.searchable, self.settings.solver, seed, job)


class TableSampler(HashingSampler):
    method, parameters = "tables", ("kappa", "v", "p", "dichotomic", "solver")

    def found(self, total: int, seed: int, distinct: bool, job: Job) -> Iterator[Indices]:
        hashing, own = self.hashing(seed, job), self.settings
        yield from hashing.one_by_one(hashing.tables(own.v, own.p), own, distinct=distinct)


class EqualitySampler(HashingSampler):
    method, parameters = "linmod-eq", ("kappa", "dichotomic", "solver")

    def found(self, total: int, seed: int, distinct: bool, job: Job) -> Iterator[Indices]:
        hashing = self.hashing(seed, job)
        yield from hashing.one_by_one(hashing.equality, self.settings, distinct=distinct)


class LinModSampler(HashingSampler):
    method, guarantee, parameters = "linmod", "near-uniform", ("solver",)

    def found(self, total: int, seed: int, distinct: bool, job: Job) -> Iterator[Indices]:
        yield from self.hashing(seed, job).cell_by_cell(distinct=distinct)

    def fraction(self, share: Any, seed: int) -> PackedRows:
        if not 0 < (wanted := exact_number(share, "fraction")) <= 1:
            raise UsageError(f"fraction must be above 0 and at most 1, not {share}")
        with self.job.timed("Listing a cell") as job:
            if (rows := self.hashing(seed, job).fraction(wanted)) is None:
                raise no_solution()
            return self.packed(rows)
