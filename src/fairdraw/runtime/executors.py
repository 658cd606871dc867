"""Hands tasks to a concurrent.futures executor, or to a Dask client."""

import collections
import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from fairdraw.errors import UsageError, WorkerError
from fairdraw.runtime.job import Job, Limits

Result = TypeVar("Result")
Executor = Any

_MOST_AHEAD = 64  # results wait in memory until those before them are in
_PATIENCE = 0.1  # seconds, between looks at the clock and at Ctrl-C


def check_executor(executor: Executor) -> Executor:
    if executor is not None and not callable(getattr(executor, "submit", None)):
        kinds = "a concurrent.futures executor or a Dask client"
        raise UsageError(f"expected {kinds}, not a {type(executor).__name__}")
    return executor


def worker_limits(executor: Executor, job: Job) -> Limits:
    """A task takes one thread, unless there is no executor and so it runs here."""
    limits = job.handover()._replace(progress=False)
    return limits if executor is None else limits._replace(threads=1)


def spread(
    executor: Executor,
    function: Callable[..., Result],
    shared: Any,
    tasks: Iterable[tuple[Any, ...]],
    job: Job,
    on_loss: Callable[..., Result] | None = None,
) -> Iterator[Result]:
    """function(shared, *task) for each task, in order. With no executor, in this process.

    Where the workers lose a task for good, on_loss(error, *task) stands in for its result.
    """
    if executor is None:
        for task in tasks:
            job.check()
            yield function(shared, *task)
        return
    options = {}
    if hasattr(executor, "scatter"):
        # As a task's result it is sent once, and unlike scattered data, it outlives any worker.
        options, shared = {"pure": False}, executor.submit(_same, shared, pure=False)
    remaining, pending = iter(tasks), collections.deque[tuple[Any, tuple[Any, ...]]]()
    try:
        while True:
            for task in itertools.islice(remaining, _MOST_AHEAD - len(pending)):
                pending.append((_submitted(executor, function, shared, *task, **options), task))
            if not pending:
                return
            try:
                yield _result(pending[0][0], job)
            except WorkerError as error:
                if on_loss is None:
                    raise
                yield on_loss(error, *pending[0][1])
            pending.popleft()
    finally:
        for future, _ in pending:
            future.cancel()


def _same(value: Result) -> Result:
    return value


def _submitted(executor: Executor, *arguments: Any, **options: Any) -> Any:
    import concurrent.futures  # slow to import

    try:
        return executor.submit(*arguments, **options)
    except concurrent.futures.BrokenExecutor as error:
        failed: concurrent.futures.Future[Any] = concurrent.futures.Future()
        failed.set_exception(error)
        return failed


def _result(future: Any, job: Job) -> Any:
    import concurrent.futures

    job.check()
    # Dask aborts a transfer that outlasts a timeout, so a thread waits for it without one.
    waiter = concurrent.futures.ThreadPoolExecutor(1)
    arrival = waiter.submit(future.result)
    waiter.shutdown(wait=False)
    while not concurrent.futures.wait([arrival], _PATIENCE).done:
        job.check()
    try:
        return arrival.result()
    except (concurrent.futures.BrokenExecutor, concurrent.futures.CancelledError) as error:
        raise WorkerError(f"the workers lost a task: {error}") from None
    except Exception as error:
        if type(error).__module__.startswith("distributed"):
            raise WorkerError(f"the workers lost a task: {error}") from None
        raise
