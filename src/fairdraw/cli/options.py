"""The flags that commands share, and the decorator that makes a command."""

import contextlib
import dataclasses
import functools
import signal
import warnings
from collections.abc import Callable, Collection, Iterator
from typing import Any, NoReturn, TypeVar

import click

from fairdraw.cli.request import Request
from fairdraw.compile.engines import ENGINES
from fairdraw.errors import (
    FairdrawWarning,
    InvalidRowError,
    LimitError,
    NoSolutionError,
)
from fairdraw.formats.suffixes import JSON, checked_suffix
from fairdraw.runtime.job import check_timeout, out_of_time
from fairdraw.sample.advice import AS_FLAGS, Advice
from fairdraw.sample.plan import EXACT_METHODS

Action = TypeVar("Action", bound=Callable[..., Any])

DEFINITE_NO, BAD_INPUT, LIMIT_REACHED = 1, 2, 3
FOR_KCONFIG = "--env --base --vary --allow-shell --allow-unmet"
NOT_FOR_CHOOSING = "--weights --shares --engine --method --scheduler --cubes --order"
_SLOW_STAGES = ("compile", "refine", "cover", "choose")

_OPTIONS: dict[str, dict[str, Any]] = {
    "--given": {
        "multiple": True,
        "metavar": "NAME=VALUE|FILE",
        "help": "Fix a variable, give it LOW..HIGH, or read saved choices. Repeatable.",
    },
    "--where": {"multiple": True, "metavar": "TEXT", "help": "Add a UVL constraint. Repeatable."},
    "--weights": {"metavar": "FILE", "help": "Weights: JSON, or a table of name, value, weight."},
    "--shares": {
        "metavar": "FILE",
        "help": "How often values are to occur: JSON, CSV, or a table of past configurations.",
    },
    "--project": {"multiple": True, "metavar": "NAME", "help": "Keep only these. Repeatable."},
    "--concrete": {"is_flag": True, "help": "Keep only the features that are not abstract."},
    "--visible-only": {"is_flag": True, "help": "Keep only the features that are not hidden."},
    "--used-only": {"is_flag": True, "help": "Keep only the variables that a constraint uses."},
    "--tree-only": {"is_flag": True, "help": "Leave the cross-tree constraints out."},
    "--engine": {"type": click.Choice(ENGINES), "default": "auto", "help": "How to compile."},
    "--method": {"type": click.Choice(EXACT_METHODS), "default": "auto", "help": "How to draw."},
    "--seed": {"type": int, "metavar": "S", "help": "The same seed gives the same samples."},
    "--scheduler": {"metavar": "ADDRESS", "help": "Share the work out on this Dask cluster."},
    "--cubes": {"type": int, "metavar": "N", "help": "Compile in about this many cases."},
    "--order": {"multiple": True, "metavar": "NAME", "help": "The MDD's next layer. Repeatable."},
    "--gap": {"metavar": "N|N%|inf", "help": "Keep solutions this near to the optimum."},
    "--variables": {"type": int, "metavar": "N", "help": "How many a d4 .nnf file has."},
    "--env": {
        "multiple": True,
        "metavar": "NAME=VALUE",
        "help": "Kconfig: set a variable. Repeatable.",
    },
    "--base": {"metavar": "FILE", "help": "Kconfig: hold the prompts at this file's values."},
    "--vary": {
        "multiple": True,
        "metavar": "PATTERN",
        "help": "Kconfig: vary only these symbols or folders. Repeatable.",
    },
    "--allow-shell": {"is_flag": True, "help": "Kconfig: let the tree run its commands."},
    "--allow-unmet": {"is_flag": True, "help": "Kconfig: let a select override dependencies."},
    "--timeout": {"type": float, "metavar": "SECONDS", "help": "Stop after this long."},
    "--memory": {"metavar": "SIZE", "help": "Stop at this much memory, such as 500M or 4G."},
    "--jobs": {"type": int, "metavar": "N", "help": "Threads to use. [default: all cores]"},
    "-o --output": {"metavar": "FILE", "help": "Write here, not to standard output."},
    "--json": {"is_flag": True, "help": "Answer in JSON."},
    "-q --quiet": {"is_flag": True, "help": "No progress, warnings or seed on standard error."},
}


@contextlib.contextmanager
def time_limit(seconds: float | None) -> Iterator[None]:
    """Bounds the whole command. Native code attends to signals, so one alarm serves for all."""
    if seconds is None:
        yield
        return

    def expire(*_: object) -> NoReturn:
        raise out_of_time(seconds)

    signal.signal(signal.SIGALRM, expire)
    signal.setitimer(signal.ITIMER_REAL, min(check_timeout(seconds), 1e8))
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)


def exit_status(error: Exception) -> int:
    if isinstance(error, NoSolutionError | InvalidRowError):
        return DEFINITE_NO
    return LIMIT_REACHED if isinstance(error, LimitError) else BAD_INPUT


def command(
    *,
    without: str = "",
    only: str = "",
    timed: bool = True,
    advice: str | Advice = "",
    metavar: str = "MODEL",
    writes: Collection[str] | None = (),
) -> Callable[[Callable[..., int | None]], click.Command]:
    """Makes a command that takes MODEL and the shared flags, which it receives as a Request.

    `advice` names what else to try where the work is slow, or a limit has stopped it.
    `writes` has the suffixes that it honours beside JSON's, or is None if it checks them itself.
    """

    def decorate(action: Callable[..., int | None]) -> click.Command:
        @functools.wraps(action)
        def run(**given: Any) -> int | None:
            shared = given.keys() & {each.name for each in dataclasses.fields(Request)}
            request = Request(**{name: given.pop(name) for name in shared})
            if writes is not None and not request.json:
                request.json = checked_suffix(request.output, (*writes, *JSON)) in JSON
            if request.quiet:
                warnings.simplefilter("ignore", FairdrawWarning)

            def advice_now(is_stopped: bool) -> str:
                is_searching = is_stopped and request.method not in EXACT_METHODS
                if request.stage not in (*_SLOW_STAGES, *["sample"] * is_searching):
                    return ""
                if isinstance(advice, str):
                    return advice
                return advice(request.problem, request.method, AS_FLAGS)

            with (
                request.job.advising(advice_now) as request.job,
                request.closing,
                time_limit(request.timeout if timed else None),
            ):
                try:
                    return action(request, **given)
                except NoSolutionError as error:
                    raise NoSolutionError(f"{error}{request.because()}") from None

        made = click.command(action.__name__.rstrip("_"))(run)
        made.params.insert(0, click.Argument(["model"], metavar=metavar))
        for flags, settings in _OPTIONS.items():
            if flags.split()[-1] in set(only.split() or flags.split()).difference(without.split()):
                made.params.append(click.Option(flags.split(), **settings))
        return made

    return decorate
