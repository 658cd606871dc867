"""The threads, memory and time that a piece of work may use."""

import contextlib
import functools
import gc
import numbers
import os
import re
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import SupportsIndex

from fairdraw import _native
from fairdraw.errors import MemoryLimitError, TimeLimitError, UsageError
from fairdraw.runtime.progress import ProgressBar

Watch = Callable[[int], None]  # is told the progress of slow work, and stops it by raising


def whole_number(value: object, role: str, least: int | None = 0) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise UsageError(f"{role} must be a whole number, not {value!r}")
    if least is not None and int(value) < least:
        raise UsageError(f"{role} must be at least {least}, not {value}")
    return int(value)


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


@contextlib.contextmanager
def collector_paused() -> Iterator[None]:
    """For building many objects with no cycles. Scanning them again and again doubles the time."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


@dataclass
class Budget:
    """Units of the compiler's work, which are the same on every machine."""

    work: int = 2**64 - 1

    def spend(self, work: int) -> bool:
        """Whether any is left."""
        self.work = max(self.work - work, 0)
        return self.work > 0


@dataclass(frozen=True)
class Resources:
    threads: int = field(default_factory=all_cores)
    memory: int = field(default_factory=default_memory)
    progress: bool = False

    @classmethod
    def of(cls, jobs: int | None, memory: int | str | None, progress: bool) -> "Resources":
        return cls(
            all_cores() if jobs is None else min(whole_number(jobs, "jobs", least=1), 1024),
            default_memory() if memory is None else min(parse_size(memory), 2**63),
            progress,
        )

    @contextlib.contextmanager
    def watcher(
        self,
        task: str | None = None,
        unit: str = "",
        total: int | None = None,
        timeout: float | None = None,
    ) -> Iterator[Watch]:
        """A function for slow work to tell its progress to. It raises once time is up."""
        started = time.monotonic()

        def watch(done: int) -> None:
            if timeout is not None and time.monotonic() - started > timeout:
                raise out_of_time(timeout)
            bar.update(done)

        with ProgressBar(task or "", unit, total, enabled=self.progress and bool(task)) as bar:
            try:
                yield watch
            except MemoryError:
                raise self.out_of_memory() from None

    def out_of_memory(self) -> MemoryLimitError:
        return MemoryLimitError(
            f"ran out of memory, with a limit of {self.memory / 2**20:,.6g} MiB"
        )

    def watched_job(self, watch: Watch) -> _native.Job:
        return _native.Job(self.threads, self.memory, watch)

    @contextlib.contextmanager
    def job(
        self,
        task: str | None = None,
        unit: str = "",
        total: int | None = None,
        timeout: float | None = None,
    ) -> Iterator[_native.Job]:
        """What native calls run under. A job with a `task` to name shows its progress."""
        with self.watcher(task, unit, total, timeout) as watch:
            yield self.watched_job(watch)
