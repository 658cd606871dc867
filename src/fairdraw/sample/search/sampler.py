"""Draws from a problem by one of the methods that search."""

import itertools
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from fairdraw import _native
from fairdraw.errors import NoSolutionError, UsageError
from fairdraw.formats.numbers import integer_text
from fairdraw.model.packed_rows import BLOCK, PackedRows, room_for, rows_within
from fairdraw.model.problem import Problem
from fairdraw.model.weights import exact_number
from fairdraw.runtime.job import Resources, Watch
from fairdraw.runtime.seeds import seed_key
from fairdraw.sample.search.hashing import Hashing
from fairdraw.sample.search.searchable import Indices, Searchable
from fairdraw.sample.settings import Settings

_NONE = "the model has no solution"


class SearchSampler:
    """Each draw starts with a new solver, so it depends on nothing but its seed."""

    def __init__(
        self, problem: Problem, settings: Settings, resources: Resources, timeout: float | None
    ) -> None:
        if problem.weights or problem.chains:
            raise UsageError(
                f"the method {settings.method} cannot follow weights; the exact ones do"
            )
        self.method = settings.method
        self._settings, self._resources, self._timeout = settings, resources, timeout
        self.join_graph = None
        if self.method in ("ijgp", "mbe"):
            from fairdraw.sample.search.join_graph import JoinGraph

            with resources.watcher("Building the join graph", timeout=timeout) as watch:
                loops = self.method == "ijgp"
                self.join_graph = JoinGraph(problem, settings.i, resources, watch, loops=loops)
        self._searchable = (
            self.join_graph.searchable if self.join_graph else Searchable(problem, ())
        )

    def draw(
        self, rows: int, seed: int, task: str | None = None, *, distinct: bool = False
    ) -> PackedRows:
        room_for(self._searchable.problem.shown, rows, self._resources)
        return next(self._tables([rows], rows, seed, task, distinct))

    def stream(self, rows: int, seed: int) -> Iterator[PackedRows]:
        """Batches grow, so the first rows come soon."""

        def sizes() -> Iterator[int]:
            left, size = rows, 1
            while left:
                yield min(size, left)
                left, size = left - min(size, left), min(2 * size, most)

        most = min(rows_within(2**22, self._searchable.problem.shown), 8 * BLOCK)
        tables = self._tables(sizes(), rows, seed, None, distinct=False)
        return itertools.chain([*itertools.islice(tables, 1)], tables)  # so that it fails at once

    def fraction(self, wanted: Any, seed: int) -> PackedRows:
        if not 0 < (share := exact_number(wanted, "fraction")) <= 1:
            raise UsageError(f"fraction must be above 0 and at most 1, not {wanted}")
        with self._resources.watcher("Listing a cell", timeout=self._timeout) as watch:
            if (rows := self._hashing(seed, watch).fraction(share)) is None:
                raise NoSolutionError(_NONE)
            return self._packed(rows)

    def _packed(self, digits: Indices) -> PackedRows:
        coding = self._searchable.coding
        rows = coding.from_digits(digits) if len(digits) else coding.columns.no_rows()
        return PackedRows.of(coding.columns, rows, self._resources)

    def _tables(
        self, sizes: Iterable[int], total: int, seed: int, task: str | None, distinct: bool
    ) -> Iterator[PackedRows]:
        """Each table has the time limit to itself."""
        found = self._rows(total, seed, lambda _: watch(ready), distinct)
        batches: list[Indices] = []
        ready = 0
        for size in sizes:
            with self._resources.watcher(task, "samples", size, self._timeout) as watch:
                while ready < size:
                    if (batch := next(found, None)) is None:
                        raise too_few_solutions(size, ready) if ready else NoSolutionError(_NONE)
                    batches.append(batch)
                    watch(min(ready := ready + len(batch), size))
                rows = np.concatenate(batches) if batches else np.empty(0, np.uint32)
                batches, ready, table = [rows[size:]], ready - size, self._packed(rows[:size])
            yield table

    def _hashing(self, seed: int, watch: Watch) -> Hashing:
        job = self._resources.watched_job(watch)
        return Hashing(self._searchable, self._settings.solver, seed, job, watch)

    def _rows(self, total: int, seed: int, watch: Watch, distinct: bool) -> Iterator[Indices]:
        """It ends early only if the solutions run out."""
        own = self._settings
        if own.method == "linmod":
            yield from self._hashing(seed, watch).cell_by_cell(distinct=distinct)
        elif own.method in ("tables", "linmod-eq"):
            hashing = self._hashing(seed, watch)
            cut = hashing.tables(own.v, own.p) if own.method == "tables" else hashing.equality
            yield from hashing.one_by_one(
                cut, own.kappa, dichotomic=own.dichotomic, distinct=distinct
            )
        else:
            job, done = self._resources.watched_job(watch), 0
            walk = self.walk(seed, watch)
            while len(
                rows := walk.solutions(min(done // 8 + 1, total - done, BLOCK), distinct, job)
            ):
                done += len(rows)
                yield rows

    def walk(self, seed: int, watch: Watch) -> _native.Descent:
        searchable, job = self._searchable, self._resources.watched_job(watch)
        walk = _native.Descent(
            searchable.native, searchable.external_solver(), seed_key(seed)[0], job
        )
        if self.join_graph:
            self.join_graph.guide(walk, self._settings.p, job)
        return walk


def too_few_solutions(wanted: int, available: int, kind: str = "") -> NoSolutionError:
    return NoSolutionError(
        f"{integer_text(wanted)} distinct samples were asked for, "
        f"but the number of solutions{kind} is {integer_text(available)}"
    )
