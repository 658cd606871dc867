"""Draws on other processes. A task is a stretch of the seed's sequence, so any worker will do."""

import dataclasses
import functools
import io
from collections.abc import Callable, Iterator
from typing import Any

from fairdraw.circuit.files.fdc import fdc_bytes, from_fdc_bytes
from fairdraw.circuit.files.redacting import without_strings
from fairdraw.compile.engines import ANY_ENGINE
from fairdraw.model.packed_rows import PackedRows
from fairdraw.plan.planner import Planner
from fairdraw.runtime.executors import Executor, spread, worker_limits
from fairdraw.runtime.job import Job, Limits
from fairdraw.sample.sampler import RUN, Sampler
from fairdraw.sample.settings import Settings

_BITS_PER_TASK = 2**27


class Remote:
    def __init__(self, planner: Planner, executor: Executor) -> None:
        sampler = planner.sampler
        sampler.check()
        self._empty = sampler.stretch(0, 0, 0, sampler.job)  # fails for one that has no stretches
        self._sampler, self._executor = sampler, executor
        self._settings = planner.settings._replace(method=sampler.method)

    def stream(self, rows: int, seed: int) -> Iterator[PackedRows]:
        for planes, length in self._spread(_planes, rows, seed):
            yield dataclasses.replace(self._empty, planes=planes, length=length)

    def parquet_files(self, rows: int, seed: int) -> Iterator[bytes]:
        """They come back as bytes, so the workers need no folder in common."""
        return self._spread(_parquet, rows, seed)

    def _spread(self, function: Callable[..., Any], rows: int, seed: int) -> Iterator[Any]:
        sampler, executor = self._sampler, self._executor
        limits = worker_limits(executor, sampler.job)._replace(timeout=None)
        shared = fdc_bytes(without_strings(sampler.problem), sampler.saved), self._settings, limits
        row_bits = max(int(sampler.columns.widths.sum()), 2**9)
        step = RUN * max(1, _BITS_PER_TASK // (RUN * row_bits))
        tasks = ((min(step, rows - first), seed, first) for first in range(0, max(rows, 1), step))
        with sampler.job.stage("Drawing", "samples", rows) as job:
            for done, result in enumerate(spread(executor, function, shared, tasks, job)):
                job.check(done * step)
                yield result


@functools.lru_cache(maxsize=1)
def _sampler(payload: bytes, settings: Settings, limits: Limits) -> Sampler:
    problem, saved = from_fdc_bytes(payload, "the model")
    return Planner(problem, Job(*limits), settings, ANY_ENGINE, saved).sampler


def _planes(shared: Any, rows: int, seed: int, first: int) -> tuple[Any, int]:
    sampler = _sampler(*shared)
    return sampler.stretch(rows, seed, first, sampler.job).planes, rows


def _parquet(shared: Any, rows: int, seed: int, first: int) -> bytes:
    from fairdraw.tables.parquet import write_parquet

    sampler, file = _sampler(*shared), io.BytesIO()
    drawn = sampler.stretch(rows, seed, first, sampler.job)
    write_parquet(file, drawn.columns, drawn.batches())
    return file.getvalue()
