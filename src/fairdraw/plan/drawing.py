"""Gets rows from a planner's sampler, in this process or on an executor."""

import contextlib
from collections.abc import Iterator

from fairdraw.model.packed_rows import PackedRows, packed_bytes
from fairdraw.plan.advice import for_samples
from fairdraw.plan.planner import Planner
from fairdraw.plan.remote import Remote
from fairdraw.runtime.executors import Executor
from fairdraw.sample.exact import ExactSampler
from fairdraw.sample.sampler import Sampler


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
