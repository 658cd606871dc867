"""Gets rows from a planner's sampler, in this process or on an executor."""

import contextlib
import dataclasses
import functools
import io
from collections.abc import Callable, Iterator
from typing import Any

from fairdraw.circuit.files.fdc import fdc_bytes, from_fdc_bytes
from fairdraw.circuit.files.redacting import without_strings
from fairdraw.compile.engines import ANY_ENGINE
from fairdraw.model.packed_rows import PackedRows, packed_bytes
from fairdraw.plan.advice import for_samples
from fairdraw.plan.planner import Planner
from fairdraw.runtime.executors import Executor, spread, worker_limits
from fairdraw.runtime.job import Job, Limits
from fairdraw.sample.exact import ExactSampler
from fairdraw.sample.sampler import RUN, Sampler
from fairdraw.sample.settings import Settings

_BITS_PER_TASK = 2**27


def drawn(
    planner: Planner, n: int, seed: int, distinct: bool, executor: Executor
) -> tuple[Sampler, PackedRows]:
    """The rows, and the sampler that gave them. An `executor` replaces the planner's own."""
    sampler, executor = planner.sampler, executor or planner.engine.executor
    sampler.check()
    if distinct and not sampler.can_draw_distinct(n):
        sampler = ExactSampler(planner.circuit())
        sampler.check()
    if executor and (shared := sampler.sharing(executor)):
        sampler, executor = shared, None
    if distinct:
        return sampler, sampler.distinct(n, seed)
    if executor:
        planner.job.reserve(packed_bytes(sampler.columns, n))
        return sampler, PackedRows.joined(Remote(planner, executor).stream(n, seed), n)
    is_search = sampler.guarantee != "exact"
    with planner.advising(for_samples) if is_search else contextlib.nullcontext():
        return sampler, sampler.draw(n, seed)


def streamed(planner: Planner, n: int, seed: int) -> Iterator[PackedRows]:
    sampler, executor = planner.sampler, planner.engine.executor
    sampler.check()
    if executor is None or n == 0:
        return sampler.stream(n, seed)
    return (sampler.sharing(executor) or Remote(planner, executor)).stream(n, seed)


class Remote:
    """Draws on other processes. A task is a stretch of a seed's sequence, so any worker will do."""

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
    return Planner(problem, Job(*limits), settings, ANY_ENGINE, saved=saved).sampler


def _planes(shared: Any, rows: int, seed: int, first: int) -> tuple[Any, int]:
    sampler = _sampler(*shared)
    return sampler.stretch(rows, seed, first, sampler.job).planes, rows


def _parquet(shared: Any, rows: int, seed: int, first: int) -> bytes:
    from fairdraw.tables.parquet import write_parquet

    sampler, file = _sampler(*shared), io.BytesIO()
    drawn = sampler.stretch(rows, seed, first, sampler.job)
    write_parquet(file, drawn.columns, drawn.batches())
    return file.getvalue()
