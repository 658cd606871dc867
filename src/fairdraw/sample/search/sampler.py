"""What the methods that search have in common."""

import itertools
from abc import abstractmethod
from collections.abc import Iterable, Iterator

import numpy as np

from fairdraw.circuit.compiled import Saved
from fairdraw.errors import UsageError, no_solution
from fairdraw.model.packed_rows import BLOCK, PackedRows, rows_within
from fairdraw.model.problem import Problem
from fairdraw.runtime.interpreter import cached_property
from fairdraw.runtime.job import Job, Stage
from fairdraw.sample.distinct import too_few_solutions
from fairdraw.sample.sampler import Sampler, growing_batches
from fairdraw.sample.search.searchable import Indices, Searchable
from fairdraw.sample.settings import Settings


class SearchSampler(Sampler):
    """Each draw starts with a new solver, so it depends on nothing but its seed."""

    guarantee = "none"

    def __init__(self, problem: Problem, settings: Settings, job: Job) -> None:
        super().__init__(problem, job)
        self.settings = settings

    @classmethod
    def prepare(cls, problem: Problem, settings: Settings, saved: Saved, job: Job) -> Sampler:
        return cls(problem, settings, job)

    @cached_property
    def searchable(self) -> Searchable:
        return Searchable(self.problem, (), self.job)

    @abstractmethod
    def found(self, total: int, seed: int, distinct: bool, job: Job) -> Iterator[Indices]:
        """Rows of digits, in batches of any size. It ends early only if the solutions run out."""

    def check(self) -> None:
        if self.problem.is_weighted:
            raise UsageError(f"the method {self.method} cannot follow weights; the exact ones do")
        _ = self.searchable

    def draw(self, rows: int, seed: int, distinct: bool = False) -> PackedRows:
        self.job.reserve(8 * rows * len(self.searchable.coding.digits))  # until they are packed
        stage = self.job.timed("Drawing", "samples", rows)
        return next(self._batches([rows], rows, seed, distinct, stage))

    def distinct(self, rows: int, seed: int) -> PackedRows:
        return self.draw(rows, seed, True)

    def stream(self, rows: int, seed: int) -> Iterator[PackedRows]:
        most = min(rows_within(2**22, self.columns), 8 * BLOCK)
        sizes = (size for _, size in growing_batches(rows, 1, most))
        batches = self._batches(sizes, rows, seed, False, self.job.timed())
        return itertools.chain([*itertools.islice(batches, 1)], batches)  # so that it fails at once

    def packed(self, digits: Indices) -> PackedRows:
        rows = self.searchable.coding.from_digits(digits) if len(digits) else self.columns.no_rows()
        return PackedRows.of(self.columns, rows, self.job)

    def _batches(
        self, sizes: Iterable[int], total: int, seed: int, distinct: bool, stage: Stage
    ) -> Iterator[PackedRows]:
        """The stage starts anew for each batch, so that each has the time limit to itself."""
        found, ready = self.found(total, seed, distinct, stage.stage()), 0
        waiting: list[Indices] = []
        for size in sizes:
            with stage:
                while ready < size:
                    if (more := next(found, None)) is None:
                        raise too_few_solutions(size, ready) if ready else no_solution()
                    waiting.append(more)
                    stage.check(min(ready := ready + len(more), size))
                rows = np.concatenate(waiting) if waiting else np.empty(0, np.uint32)
                waiting, ready, batch = [rows[size:]], ready - size, self.packed(rows[:size])
            yield batch
