"""The alarm behind --timeout."""

import contextlib
import signal
import sys
from collections.abc import Iterator

from fairdraw.errors import TimeLimitError
from fairdraw.runtime.job import check_timeout, out_of_time

_SECONDS_TO_REPEAT = 0.25


@contextlib.contextmanager
def time_limit(seconds: float | None) -> Iterator[None]:
    """Bounds the whole command. Native code attends to signals, so one alarm serves for all.

    The alarm repeats, because Python drops an error that is raised in a finaliser or a callback,
    and a library may catch it.
    """
    if seconds is None:
        yield
        return
    report_dropped = sys.unraisablehook

    def expire(*_: object) -> None:
        if not _is_cleaning_up():
            raise out_of_time(seconds)

    def on_dropped(dropped: "sys.UnraisableHookArgs") -> None:
        if not isinstance(dropped.exc_value, TimeLimitError):
            report_dropped(dropped)

    signal.signal(signal.SIGALRM, expire)
    try:
        sys.unraisablehook = on_dropped
        signal.setitimer(signal.ITIMER_REAL, min(check_timeout(seconds), 1e8), _SECONDS_TO_REPEAT)
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        sys.unraisablehook = report_dropped


def _is_cleaning_up() -> bool:
    """Whether an earlier alarm's error is on its way out."""
    error = sys.exception()
    while error is not None and not isinstance(error, TimeLimitError):
        error = error.__context__
    return error is not None
