"""The one object that carries limits, efforts and progress to every stage of the work."""

import contextlib
import functools
import math
import numbers
import os
import re
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, NoReturn, Self, SupportsIndex

from fairdraw.errors import LimitError, MemoryLimitError, TimeLimitError, UsageError, whole_number
from fairdraw.runtime.efforts import USUAL_EFFORTS, Efforts
from fairdraw.runtime.progress import ProgressBar

SECONDS_BEFORE_ADVICE = 8


def parse_size(size: SupportsIndex | str) -> int:
    """Bytes from a number, or from text such as '500M' or '2.5GB'. Units are powers of 1024."""
    if not isinstance(size, str):
        return whole_number(size, "memory", least=1)
    match = re.fullmatch(r"(\d{1,30}(?:\.\d+)?) *([KMGT]?)(?:I?B)?", size.strip().upper())
    if match is None:
        raise UsageError(f"{size!r} is not an amount of memory; write it like 500M or 4G")
    return parse_size(int(float(match[1]) * 1024 ** " KMGT".index(match[2] or " ")))


def check_timeout(seconds: float) -> float:
    if not isinstance(seconds, numbers.Real) or not seconds > 0:
        raise UsageError(f"timeout must be a positive number of seconds, not {seconds!r}")
    return float(seconds)


def out_of_time(seconds: float) -> TimeLimitError:
    return TimeLimitError(f"stopped at the time limit of {seconds:g} s")


def all_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@functools.cache
def default_memory() -> int:
    """Most of what the machine or its container has, so that we stop before the system does."""
    size = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    for path in ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"):
        with contextlib.suppress(OSError, ValueError), open(path, "rb") as file:
            size = min(size, int(file.read()))
    return size * 3 // 4


class Limits(NamedTuple):
    threads: int
    memory: int
    timeout: float | None
    progress: bool
    efforts: Efforts


class Job:
    """Work calls `check` as it goes, and `reserve` before it grows. Both pass or raise.

    Neither says how much is left, so a limit can end the work but cannot steer it.
    """

    def __init__(
        self,
        jobs: int | None = None,
        memory: int | str | None = None,
        timeout: float | None = None,
        progress: bool = False,
        efforts: Efforts = USUAL_EFFORTS,
    ) -> None:
        self._limits = Limits(
            all_cores() if jobs is None else min(whole_number(jobs, "jobs", least=1), 1024),
            default_memory() if memory is None else min(parse_size(memory), 2**63),
            None if timeout is None else check_timeout(timeout),
            progress,
            efforts,
        )

    @property
    def efforts(self) -> Efforts:
        return self._limits.efforts

    def with_efforts(self, efforts: Efforts) -> "Job":
        return self if efforts == self.efforts else Job(*self._limits._replace(efforts=efforts))

    def __reduce__(self) -> tuple[Any, ...]:
        return Job, tuple(self._limits)

    def handover(self) -> Limits:
        """Only for code that must enforce the limits itself: the kernels, CUDD and workers."""
        return self._limits

    def stage(self, task: str = "", unit: str = "", total: int | None = None) -> "Stage":
        """For a `with` block. A stage with a `task` to name shows its progress."""
        return Stage(self, (task, unit, total), None)

    def timed(self, task: str = "", unit: str = "", total: int | None = None) -> "Stage":
        """A stage that has the time limit to itself."""
        return Stage(self, (task, unit, total), self._limits.timeout)

    def advising(self, advice: Callable[[bool], str]) -> "Stage":
        """A stage that says what to try next: once it has run for long, and if a limit stops it.

        `advice` is told whether it was stopped, and may have nothing to say.
        """
        return _Advising(self, advice)

    def check(self, done: int = 0) -> None:
        """Raises once time is up. `done` is the progress so far, if there is news of it."""

    def reserve(self, size: int) -> None:
        """Raises unless a structure of so many bytes fits. Buffers of a fixed size need none."""
        if size > self._limits.memory:
            self.fail_for_memory()

    def fail_for_memory(self) -> NoReturn:
        limit = f"{self._limits.memory / 2**20:,.6g} MiB"
        raise MemoryLimitError(f"ran out of memory, with a limit of {limit}") from None


class Stage(Job):
    """Its clock and bar run inside its `with` block. Outside it acts as its parent does, so what
    is made in a stage may keep that as its job.
    """

    def __init__(self, parent: Job, label: tuple[str, str, int | None], seconds: float | None):
        self._limits, self._parent, self._label = parent._limits, parent, label
        self._seconds, self._deadline = seconds or math.inf, math.inf
        self._bar: ProgressBar | None = None

    def __enter__(self) -> Self:
        self._deadline = time.monotonic() + self._seconds
        if self._limits.progress and self._label[0] and not any(x._bar for x in self._enclosing()):
            self._bar = ProgressBar(*self._label)
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        bar, self._bar, self._deadline = self._bar, None, math.inf
        if bar is not None:
            bar.close()
        if isinstance(error, MemoryError):
            self.fail_for_memory()

    def check(self, done: int = 0) -> None:
        if time.monotonic() > self._deadline:
            raise out_of_time(self._seconds)
        if self._bar is not None:
            self._bar.update(done)
        self._parent.check()

    def _enclosing(self) -> Iterator["Stage"]:
        job = self._parent
        while isinstance(job, Stage):
            yield job
            job = job._parent


class _Advising(Stage):
    """Only the outermost one speaks."""

    def __init__(self, parent: Job, advice: Callable[[bool], str]) -> None:
        super().__init__(parent, ("", "", None), None)
        self._advice, self._due, self._speaks = advice, math.inf, False

    def __enter__(self) -> Self:
        self._speaks = not any(isinstance(x, _Advising) and x._speaks for x in self._enclosing())
        if self._speaks and self._limits.progress:
            self._due = time.monotonic() + SECONDS_BEFORE_ADVICE
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        speaks, self._speaks, self._due = self._speaks, False, math.inf
        if speaks and isinstance(error, LimitError) and (advice := self._advice(True)):
            error.args = (f"{error}; {advice}",)

    def check(self, done: int = 0) -> None:
        if time.monotonic() > self._due and (advice := self._advice(False)):
            self._due = math.inf
            if sys.stderr is not None:
                sys.stderr.write(
                    f"no answer yet, and still working; if that goes on for minutes, {advice}\n"
                )
        self._parent.check()
