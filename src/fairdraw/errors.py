"""One exception for each way to fail."""

import numbers
import warnings
from collections.abc import Iterable, Sequence


class FairdrawError(Exception):
    """The base of every error that fairdraw raises on purpose.

    Examples
    --------
    >>> import fairdraw as fd
    >>> try:
    ...     fd.load("missing.uvl")
    ... except fd.FairdrawError as error:
    ...     print(error)
    missing.uvl: cannot be read: No such file or directory
    """


class ReadError(FairdrawError):
    r"""A file is missing or malformed.

    Attributes
    ----------
    path : str
        The file.
    line : int or None
        The line at fault, counted from 1, if it is any one line.
    cause : str
        What is wrong there.

    Examples
    --------
    >>> import fairdraw as fd
    >>> try:
    ...     fd.loads("p cnf 2 1\n1 two 0")
    ... except fd.ReadError as error:
    ...     print(error.line, error.cause)
    2 expected a literal, but found 'two'
    """

    def __init__(self, path: str, line: int | None, cause: str) -> None:
        super().__init__(path, line, cause)
        self.path, self.line, self.cause = path, line, cause

    def __str__(self) -> str:
        return f"{place(self.path, self.line)}: {self.cause}"


class UnsupportedError(ReadError):
    r"""A file uses a format or a construct that fairdraw does not read. It is a `ReadError`.

    Examples
    --------
    >>> import fairdraw as fd
    >>> try:
    ...     fd.loads("var 0.0..1.0: x :: output_var;\nsolve satisfy;")
    ... except fd.UnsupportedError as error:
    ...     print(error.line)
    1
    """


class WriteError(FairdrawError):
    """An output file could not be written, or is also an input. What was at its path is unchanged.

    Examples
    --------
    >>> import fairdraw as fd
    >>> try:
    ...     fd.Space(fd.load("examples/sailboat.uvl")).save("nowhere/boat.fdc")
    ... except fd.WriteError as error:
    ...     print(error)
    nowhere/boat.fdc: cannot be written: No such file or directory
    """


class ModelError(FairdrawError, ValueError):
    """A variable or a constraint is ill-formed. It is also a `ValueError`.

    Examples
    --------
    >>> import fairdraw as fd
    >>> fd.Model().integer("gears", 9, 1)
    Traceback (most recent call last):
        ...
    fairdraw.errors.ModelError: 'gears' has no values
    """


class UsageError(FairdrawError, ValueError):
    """An argument makes no sense, such as an unknown name. It is also a `ValueError`.

    Examples
    --------
    >>> import fairdraw as fd
    >>> fd.Space(fd.load("examples/sailboat.uvl")).given({"multi": True})
    Traceback (most recent call last):
        ...
    fairdraw.errors.UsageError: unknown variable 'multi'; did you mean 'Multi'?
    """


class UnboundedError(FairdrawError):
    r"""A model loads, but has no finite set of solutions, so it cannot be counted.

    Attributes
    ----------
    feature : str
        The cause, such as a number without bounds or a real variable.

    Examples
    --------
    >>> import fairdraw as fd
    >>> try:
    ...     fd.Space(fd.loads("features\n Integer Size")).count()
    ... except fd.UnboundedError as error:
    ...     print(error.feature)
    Size
    """

    def __init__(self, message: str, feature: str) -> None:
        super().__init__(message, feature)
        self.feature = feature

    def __str__(self) -> str:
        return str(self.args[0])


class NoSolutionError(FairdrawError):
    """A request needs more solutions than there are.

    Examples
    --------
    >>> import fairdraw as fd
    >>> try:
    ...     fd.Space(fd.load("examples/sailboat.uvl")).sample(7, distinct=True)
    ... except fd.NoSolutionError as error:
    ...     print(error)
    7 distinct samples were asked for, but the number of solutions is 6
    """


class InvalidRowError(FairdrawError):
    """A row that has to be a solution is none, as in a test suite that is to be extended.

    Examples
    --------
    >>> import fairdraw as fd
    >>> try:
    ...     fd.cover(fd.load("examples/sailboat.uvl"), extend=[{"Multi": True, "Asym": False}])
    ... except fd.InvalidRowError as error:
    ...     print(error)
    row 1 of the suite to extend breaks Multi => Asym (examples/sailboat.uvl:17)
    """


class LimitError(FairdrawError):
    """The work was stopped at a limit. The message often says what else to try.

    Examples
    --------
    >>> import fairdraw as fd
    >>> space = fd.Space(fd.load("examples/drone.uvl"), memory="1G")
    >>> try:
    ...     low = high = space.count()
    ... except fd.LimitError:
    ...     low, high = space.count_bounds()
    """


class TimeLimitError(LimitError):
    """The `timeout` was reached. It is a `LimitError`.

    Examples
    --------
    >>> import fairdraw as fd
    >>> try:
    ...     fd.Space(fd.load("examples/drone.uvl"), timeout=1e-9)
    ... except fd.TimeLimitError as error:
    ...     print(str(error).partition(";")[0])
    stopped at the time limit of 1e-09 s
    """


class MemoryLimitError(LimitError):
    """The `memory` limit was reached. It is a `LimitError`.

    Examples
    --------
    >>> import fairdraw as fd
    >>> try:
    ...     fd.Space(fd.load("examples/drone.uvl"), memory="100M").sample(10**12)
    ... except fd.MemoryLimitError as error:
    ...     print(error)
    ran out of memory, with a limit of 100 MiB
    """


class WorkerError(FairdrawError):
    """A scheduler cannot be reached, or the workers of an executor lost a task for good.

    Examples
    --------
    >>> import fairdraw as fd
    >>> from concurrent.futures import ThreadPoolExecutor
    >>> boats = fd.Space(fd.load("examples/sailboat.uvl"))
    >>> with ThreadPoolExecutor(2) as pool:
    ...     try:
    ...         samples = boats.sample(100, seed=7, executor=pool)
    ...     except fd.WorkerError:
    ...         samples = boats.sample(100, seed=7)  # the same rows, drawn here
    """


class FairdrawWarning(UserWarning):
    r"""Input was odd, but its meaning was clear enough to go on.

    To treat such input as an error, use `warnings.simplefilter("error", fd.FairdrawWarning)`.

    Examples
    --------
    >>> import fairdraw as fd
    >>> import warnings
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     model = fd.loads("p cnf 2 2\n1 2 0")
    >>> print(caught[0].message)
    <text>:1: the header promises 2 clauses, but the file has 1
    """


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
