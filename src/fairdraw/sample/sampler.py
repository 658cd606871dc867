"""What every way to draw offers."""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, ClassVar

from fairdraw.circuit.compiled import Saved
from fairdraw.errors import UsageError
from fairdraw.model.packed_rows import PackedRows, packed_bytes
from fairdraw.model.problem import Problem
from fairdraw.runtime.executors import Executor
from fairdraw.runtime.job import Job
from fairdraw.runtime.turns import Steps
from fairdraw.sample.distinct import skipping_repeats
from fairdraw.sample.estimates import Estimate
from fairdraw.sample.settings import Settings

RUN = 2**14  # rows; a stretch of a seed's sequence starts at a multiple of this


class Sampler(ABC):
    """Each seed stands for an endless sequence of solutions, which no limit has any part in.

    A sampler that can start anywhere in that sequence defines `stretch`, and with that can draw,
    stream, draw distinct rows and run on workers. Any other defines the first three itself.
    """

    method: ClassVar[str]
    guarantee: ClassVar[str]  # 'exact', 'near-uniform' or 'none'
    parameters: ClassVar[tuple[str, ...]] = ()  # the settings that a user may give it
    can_estimate: ClassVar[bool] = False
    estimates_soon: ClassVar[bool] = False  # often in less time than a short compile takes
    is_quick_to_adapt: ClassVar[bool] = False  # whether `adapted` takes less work than `prepare`
    saved: Saved = None  # from which `prepare` makes it again, with no compiling
    most_streamed = RUN  # rows in a batch

    def __init__(self, problem: Problem, job: Job) -> None:
        self.problem, self.columns, self.job = problem, problem.shown, job

    @classmethod
    def prepare(cls, problem: Problem, settings: Settings, saved: Saved, job: Job) -> "Sampler":
        """Makes the sampler for a user who has named its method, or from what it has saved."""
        return cls(problem, job)

    @classmethod
    def steps(cls, problem: Problem, job: Job) -> Steps["Sampler"]:
        """Makes the sampler in turns, as `auto` needs. It returns None if it gives up."""
        raise NotImplementedError

    def adapted(self, problem: Problem) -> "Sampler | None":
        """A sampler for its problem with other weights or more conditions, if it can make one."""
        return None

    def sharing(self, executor: Executor) -> "Sampler | None":
        """A sampler that hands work to the executor itself, if it does not divide by stretches."""
        return None

    @abstractmethod
    def check(self) -> None:
        """Raises if there is nothing that it can draw. It comes before any draw."""

    def stretch(self, rows: int, seed: int, first: int, job: Job) -> PackedRows:
        raise UsageError(f"the method {self.method} draws in one process, and in one part")

    def draw(self, rows: int, seed: int) -> PackedRows:
        self.job.reserve(packed_bytes(self.columns, rows))
        with self.job.stage("Drawing", "samples", rows) as job:
            return self.stretch(rows, seed, 0, job)

    def stream(self, rows: int, seed: int) -> Iterator[PackedRows]:
        """The rows of `draw`, in batches of a few megabytes."""
        batches = growing_batches(rows, min(RUN, self.most_streamed), self.most_streamed)
        return (self.stretch(size, seed, first, self.job) for first, size in batches)

    def can_draw_distinct(self, rows: int) -> bool:
        """Whether it can draw so many distinct rows. If not, the whole circuit draws them."""
        return True

    def distinct(self, rows: int, seed: int) -> PackedRows:
        runs = (self.stretch(min(rows, RUN), seed, x, self.job) for x in itertools.count(0, RUN))
        return skipping_repeats(self.columns, runs, rows, self.job)

    def fraction(self, share: Any, seed: int) -> PackedRows:
        raise UsageError("only the method linmod takes a fraction, in place of n")

    def acceptance(self) -> float | None:
        """Roughly what share of its draws pass, if it rejects any."""
        return None

    def estimate_total(self, seed: int) -> Estimate:
        """The total weight, if it `can_estimate`."""
        raise NotImplementedError


def growing_batches(rows: int, size: int, most: int) -> Iterator[tuple[int, int]]:
    """The first row and the size of each. They double, so that the first rows come soon."""
    first = 0
    while first < rows:
        yield first, min(size, rows - first)
        first, size = first + size, min(2 * size, most)
