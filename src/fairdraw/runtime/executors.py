"""Hands tasks to a concurrent.futures executor, or to a Dask client."""

import collections
import contextlib
import itertools
import threading
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from fairdraw.errors import FairdrawError, UsageError, WorkerError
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
    # Dask would answer a repeated task with the earlier future, even one that was never sent.
    options = {"pure": False} if _is_from_dask(executor) else {}
    if hasattr(executor, "scatter"):
        # As a task's result it is sent once, and unlike scattered data, it outlives any worker.
        shared = _submitted(executor, _same, shared, **options)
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
            _abandon(future)


def _is_from_dask(value: object) -> bool:
    return any(kind.__module__.startswith("distributed") for kind in type(value).__mro__)


def _same(value: Result) -> Result:
    return value


def _submitted(executor: Executor, *arguments: Any, **options: Any) -> Any:
    """The task's future. If the executor refuses the task, that future holds a WorkerError."""
    import concurrent.futures  # slow to import

    try:
        return executor.submit(*arguments, **options)
    except (FairdrawError, MemoryError):  # a limit can strike here
        raise
    except Exception as error:  # each executor has its own way to say that it is closed or broken
        failed: concurrent.futures.Future[Any] = concurrent.futures.Future()
        failed.set_exception(WorkerError(f"the executor takes no tasks: {_cause(error)}"))
        return failed


def _abandon(future: Any) -> None:
    if not _is_from_dask(future):
        future.cancel()
        return
    # Dask's `cancel` waits for the client's event loop, and for ever if that is just ending.
    with contextlib.suppress(RuntimeError):  # the loop has ended
        future.release()


def _result(future: Any, job: Job) -> Any:
    import concurrent.futures

    arrival: concurrent.futures.Future[Any] = concurrent.futures.Future()

    def fetch() -> None:
        try:
            arrival.set_result(future.result())
        except BaseException as error:
            arrival.set_exception(error)

    job.check()
    # Dask aborts a transfer that outlasts a timeout, so a thread waits for it without one.
    # A client that closes may never answer it, which must not keep the program from ending.
    threading.Thread(target=fetch, daemon=True).start()
    while not concurrent.futures.wait([arrival], _PATIENCE).done:
        job.check()
        if _is_from_dask(future) and future.client.status == "closed":
            raise WorkerError("the workers lost a task: the client is closed")
    error = arrival.exception()
    if error is not None and _is_lost(future, error):
        raise WorkerError(f"the workers lost a task: {_cause(error)}")
    return arrival.result()


def _is_lost(future: Any, error: BaseException) -> bool:
    """Whether the error comes from the executor, and not from the task's own code."""
    import concurrent.futures

    if isinstance(error, (concurrent.futures.BrokenExecutor, concurrent.futures.CancelledError)):
        return True
    if _is_from_dask(error):
        return True
    # A Dask client that is closing raises errors of any type, for a task that has not failed.
    return getattr(future, "status", "error") != "error" and not isinstance(error, MemoryError)


def _cause(error: BaseException) -> str:
    return str(error) or type(error).__name__
