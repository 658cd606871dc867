"""A progress bar that appears only on a terminal or in a notebook, and only for slow work."""

import sys
import time
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress

QUIET_SECONDS = 0.5


def _is_watched() -> bool:
    if "ipykernel" in sys.modules:  # without ipywidgets, rich prints a warning in place of a bar
        from importlib.util import find_spec

        return find_spec("ipywidgets") is not None
    return sys.stderr is not None and sys.stderr.isatty()


class ProgressBar:
    def __init__(self, task: str, unit: str, total: int | None) -> None:
        self._task, self._unit, self._total, self._done = task, unit, total, 0
        self._due = time.monotonic() + QUIET_SECONDS
        self._display: Progress | None = None

    def close(self) -> None:
        if self._display is not None:
            self._display.stop()

    def update(self, done: int) -> None:
        self._done = done = done or self._done
        if time.monotonic() >= self._due:
            self._due = float("inf")
            self._display = self._start() if _is_watched() else None
        if self._display is not None:
            amount = f"{done:,} {self._unit}" if self._unit else ""
            self._display.update(self._display.task_ids[0], completed=done, amount=amount)

    def _start(self) -> "Progress":
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TimeElapsedColumn, TimeRemainingColumn

        display = Progress(
            self._task,
            BarColumn(),
            "{task.fields[amount]}",
            TimeElapsedColumn() if self._total is None else TimeRemainingColumn(),
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        display.add_task(self._task, total=self._total, amount="")
        display.start()
        return display
