"""One exception for each way to fail."""

import numbers
import warnings
from collections.abc import Iterable, Sequence


class FairdrawError(Exception):
    """The base of every error that fairdraw raises on purpose."""


class ReadError(FairdrawError):
    """A file is missing or malformed. `line` is None where no one line is at fault."""

    def __init__(self, path: str, line: int | None, cause: str) -> None:
        super().__init__(path, line, cause)
        self.path, self.line, self.cause = path, line, cause

    def __str__(self) -> str:
        return f"{place(self.path, self.line)}: {self.cause}"


class UnsupportedError(ReadError):
    """A file uses a format or construct that fairdraw does not read."""


class WriteError(FairdrawError):
    """An output file could not be written. Whatever was at its path is unchanged."""


class ModelError(FairdrawError, ValueError):
    """A variable or constraint is ill-formed."""


class UsageError(FairdrawError, ValueError):
    """An argument makes no sense for this model."""


class UnboundedError(FairdrawError):
    """A model loads, but has no finite set of solutions. `feature` names the cause."""

    def __init__(self, message: str, feature: str) -> None:
        super().__init__(message, feature)
        self.feature = feature

    def __str__(self) -> str:
        return str(self.args[0])


class NoSolutionError(FairdrawError):
    """The request needs more solutions than there are."""


class InvalidRowError(FairdrawError):
    """A row that has to be a solution is none."""


class LimitError(FairdrawError):
    """The work was stopped at a limit."""


class TimeLimitError(LimitError):
    """The time limit was reached."""


class MemoryLimitError(LimitError):
    """The memory limit was reached."""


class WorkerError(FairdrawError):
    """The scheduler cannot be reached, or its workers lost a task for good."""


class FairdrawWarning(UserWarning):
    """Input was odd, but its meaning was clear enough to go on."""


def no_solution(detail: str = "") -> NoSolutionError:
    return NoSolutionError(f"the model has no solution{detail}")


def place(path: str, line: int | None) -> str:
    return path if line is None else f"{path}:{line}"


def warn(path: str, line: int | None, cause: str) -> None:
    warnings.warn(f"{place(path, line)}: {cause}", FairdrawWarning, stacklevel=2)


def shorten(text: str, longest: int = 60) -> str:
    return text if len(text) <= longest else text[: longest - 3] + "..."


def suggestion(unknown: str, known: Iterable[str]) -> str:
    """The tail of a message about an unknown name: the closest known one, if any is close."""
    import difflib

    by_lower_case = {name.lower(): name for name in known}
    close = difflib.get_close_matches(shorten(unknown, 200).lower(), by_lower_case, n=1)
    return f"; did you mean {by_lower_case[close[0]]!r}?" if close else ""


def check_choice(role: str, name: object, known: Sequence[str]) -> None:
    if name not in known:
        raise UsageError(f"unknown {role} {name!r}; choose from {', '.join(known)}")


def whole_number(value: object, role: str, least: int | None = 0) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise UsageError(f"{role} must be a whole number, not {value!r}")
    if least is not None and int(value) < least:
        raise UsageError(f"{role} must be at least {least}, not {value}")
    return int(value)
