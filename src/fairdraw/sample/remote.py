"""Draws on other processes. A task is a stretch of the seed's sequence, so any worker will do."""

import functools
import io
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from fairdraw.circuit.distribution import Distribution, distribution_of
from fairdraw.circuit.files.fdc import fdc_bytes, read_fdc
from fairdraw.model.packed_rows import PackedRows, PlainRows
from fairdraw.model.problem import Problem
from fairdraw.runtime.executors import Executor, spread
from fairdraw.runtime.job import Resources
from fairdraw.sample.rejection import RUN, Rejection

Result = TypeVar("Result")
Source = Distribution | Rejection

_BITS_PER_TASK = 2**27


class Remote:
    """`problem` has the circuit to draw from, or none where boxes serve."""

    def __init__(self, executor: Executor, problem: Problem, resources: Resources) -> None:
        self._executor, self._problem, self._resources = executor, problem, resources
        bits = max(int(problem.shown.widths.sum()), 2**9)
        self._step = RUN * max(1, _BITS_PER_TASK // (RUN * bits))

    def tables(self, rows: int, seed: int) -> Iterator[PackedRows]:
        kind = PlainRows if self._problem.compiled is None else PackedRows
        for planes, length in self._spread(_planes, rows, seed):
            yield kind(self._problem.shown, planes, length, self._resources)

    def parquet_files(self, rows: int, seed: int) -> Iterator[bytes]:
        """They come back as bytes, so the workers need no folder in common."""
        return self._spread(_parquet, rows, seed)

    def _spread(self, function: Callable[..., Result], rows: int, seed: int) -> Iterator[Result]:
        payload = fdc_bytes(self._problem, self._problem.compiled)
        starts = range(0, max(rows, 1), self._step)
        tasks = ((min(self._step, rows - first), seed, first) for first in starts)
        threads = self._resources.threads if self._executor is None else 1
        with self._resources.watcher("Drawing", "samples", rows) as watch:
            shared = payload, threads, self._resources.memory
            yield from spread(
                self._executor, function, shared, tasks, lambda done: watch(done * self._step)
            )


@functools.lru_cache(maxsize=1)
def _source(payload: bytes, threads: int, memory: int) -> Source:
    from fairdraw.sample.boxes.sampler import Boxes
    from fairdraw.sample.relax.sampler import Relaxation

    problem, resources = read_fdc(payload, "the model"), Resources(threads, memory)
    if problem.compiled is None:
        return Boxes(problem, resources, lambda _: None)
    if problem.compiled.relaxed is not None:
        return Relaxation(problem, problem.compiled, resources)
    return distribution_of(problem, problem.compiled, resources, weighted=True)


def _planes(shared: Any, rows: int, seed: int, first: int) -> tuple[Any, int]:
    return _source(*shared).draw(rows, seed, first).planes, rows


def _parquet(shared: Any, rows: int, seed: int, first: int) -> bytes:
    from fairdraw.formats.parquet import write_parquet

    table, file = _source(*shared).draw(rows, seed, first), io.BytesIO()
    write_parquet(file, table.columns, table.batches())
    return file.getvalue()
