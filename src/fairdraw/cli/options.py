"""The flags that commands share, and the decorator that makes a command."""

import dataclasses
import functools
import warnings
from collections.abc import Callable, Collection, Sequence
from typing import Any, TypeVar

import click

from fairdraw.api.formats import FORMAT_NAMES
from fairdraw.cli.help_pages import Command
from fairdraw.cli.request import Request
from fairdraw.cli.time_limit import time_limit
from fairdraw.cli.values import INPUT, MODEL, OUTPUT
from fairdraw.compile.engines import ENGINES
from fairdraw.errors import FairdrawWarning, NoSolutionError
from fairdraw.files.suffixes import JSON, checked_suffix
from fairdraw.plan.advice import AS_FLAGS, Advice
from fairdraw.plan.strategies import EXACT_METHODS

Action = TypeVar("Action", bound=Callable[..., Any])

FOR_KCONFIG = "--env --base --vary --allow-shell --allow-unmet"
NOT_FOR_CHOOSING = "--weights --shares --engine --method --scheduler --cubes --order"
NOT_FOR_COMPILING = f"{NOT_FOR_CHOOSING} --given --seed"
_FOR_SHARES = "--units", "--skip-invalid"
_SLOW_STAGES = ("compile", "refine", "cover", "choose")


def _repeatable(metavar: str, text: str) -> dict[str, Any]:
    return {"multiple": True, "metavar": metavar, "help": f"{text} Repeatable."}


def _file(text: str, kind: click.Path = INPUT) -> dict[str, Any]:
    return {"type": kind, "metavar": "FILE", "help": text}


def _switch(text: str) -> dict[str, Any]:
    return {"is_flag": True, "help": text}


_OPTIONS: dict[str, dict[str, Any]] = {
    "--given": {"type": INPUT}
    | _repeatable(
        "NAME=VALUE",
        "Keep the solutions with this value. It also takes a feature's bare NAME, NAME=LOW..HIGH, "
        "or a file of choices.",
    ),
    "--where": _repeatable("TEXT", "Keep the solutions that meet this UVL constraint."),
    "--weights": _file("Weigh values as this JSON file or table says."),
    "--shares": _file(
        "Make values occur as often as this JSON file or table says, or as they do in a table of "
        "past configurations."
    ),
    "--units": {
        "metavar": "COLUMN",
        "help": "Count each row of --shares as often as this column says. With 1, count each once.",
    },
    "--skip-invalid": _switch("Leave out the rows of --shares that break a constraint."),
    "--project": _repeatable(
        "NAME", "Keep this variable. Solutions that differ only in others count as one."
    ),
    "--concrete": _switch("Keep only the features that are not abstract."),
    "--visible-only": _switch("Keep only the features that are not hidden."),
    "--used-only": _switch("Keep only the variables that a constraint uses."),
    "--all-variables": _switch("Keep the variables of an XCSP3 file that no constraint uses."),
    "--tree-only": _switch("Leave the cross-tree constraints out."),
    "--engine": {
        "type": click.Choice(ENGINES),
        "default": "auto",
        "help": "The kind of circuit to compile to.",
    },
    "--method": {
        "type": click.Choice(EXACT_METHODS),
        "default": "auto",
        "help": "How to draw from a model that is hard to compile. All are exact.",
    },
    "--seed": {"type": int, "metavar": "S", "help": "The same seed gives the same result."},
    "--scheduler": {"metavar": "ADDRESS", "help": "Share the work out on this Dask cluster."},
    "--cubes": {"type": int, "metavar": "N", "help": "Split the compile into about N cases."},
    "--order": _repeatable("NAME", "Compile to an MDD, with this variable as its next layer."),
    "--gap": {
        "metavar": "N|N%|inf",
        "help": "If the model has an objective, keep the solutions this near to the optimum.",
    },
    "from_format --from": {
        "type": click.Choice(FORMAT_NAMES),
        "help": "Read MODEL as this format, whatever it looks like.",
    },
    "--encoding": _repeatable(
        "[FILE=]NAME", "Read text that is not UTF-8, such as cp1252. With FILE=, only that file."
    ),
    "--variables": {"type": int, "metavar": "N", "help": "How many variables a d4 .nnf file has."},
    "--env": _repeatable("NAME=VALUE", "Set a variable that the tree reads, such as ARCH."),
    "--base": _file("Take the options that do not vary from this .config or defconfig."),
    "--vary": _repeatable("PATTERN", "Vary only these options, such as 'USB_*' or net/."),
    "--allow-shell": _switch("Let the tree run its commands, as Linux and U-Boot must."),
    "--allow-unmet": _switch("Let a select override an option's dependencies."),
    "--timeout": {"type": float, "metavar": "SECONDS", "help": "Stop after this long."},
    "--memory": {"metavar": "SIZE", "help": "Stop at this much memory, such as 500M or 4G."},
    "--jobs": {"type": int, "metavar": "N", "help": "Threads to use. [default: all cores]"},
    "-o --output": _file(
        "Write here, and not to standard output. The suffix picks the format.", OUTPUT
    ),
    "--json": _switch("Answer in JSON."),
    "-q --quiet": _switch("Print no progress, warnings or seed."),
}


def choice_option(
    flags: str, choices: Sequence[str], text: str, default: str | None = None
) -> Callable[[Action], Action]:
    text += "" if default is None else f" [default: {default}]"
    return click.option(*flags.split(), type=click.Choice(choices), default=default, help=text)


def names_option(flag: str, text: str) -> Callable[[Action], Action]:
    return click.option(flag, **_repeatable("NAME", text))


def _paths(made: Command, values: dict[str, Any]) -> list[tuple[click.ParamType[Any], str]]:
    """Each path on the command line, with its kind."""
    found: list[tuple[click.ParamType[Any], str]] = []
    for parameter in made.params:
        if isinstance(parameter.type, click.Path):
            given = values[str(parameter.name)]
            listed = given if isinstance(given, tuple) else [given]
            found += [(parameter.type, path) for path in listed if path is not None]
    return found


def command(
    *,
    without: str = "",
    only: str = "",
    timed: bool = True,
    advice: str | Advice = "",
    metavar: str = "MODEL",
    writes: Collection[str] | None = (),
) -> Callable[[Callable[..., int | None]], Command]:
    """Makes a command that takes MODEL and the shared flags, which it receives as a Request.

    `advice` names what else to try where the work is slow, or a limit has stopped it.
    `writes` has the suffixes that it honours beside JSON's, or is None if it checks them itself.
    """

    def decorate(action: Callable[..., int | None]) -> Command:
        @functools.wraps(action)
        def run(**given: Any) -> int | None:
            shared = given.keys() & {each.name for each in dataclasses.fields(Request)}
            request = Request(**{name: given.pop(name) for name in shared}, advice=advice)
            if writes is not None and not request.json:
                request.json = checked_suffix(request.output, (*writes, *JSON)) in JSON
            request.guard_files(_paths(made, {**given, **vars(request)}))
            if request.quiet:
                warnings.simplefilter("ignore", FairdrawWarning)

            def advice_now(is_stopped: bool) -> str:
                is_searching = is_stopped and request.method not in EXACT_METHODS
                if request.stage not in (*_SLOW_STAGES, *["sample"] * is_searching):
                    return ""
                if isinstance(request.advice, str):
                    return request.advice
                return request.advice(request.problem, request.method, AS_FLAGS)

            with (
                request.job.advising(advice_now) as request.job,
                request.closing,
                time_limit(request.timeout if timed else None),
            ):
                try:
                    return action(request, **given)
                except NoSolutionError as error:
                    raise NoSolutionError(f"{error}{request.because()}") from None

        made = click.command(action.__name__.rstrip("_"), cls=Command)(run)
        made.params.insert(0, click.Argument(["model"], type=MODEL, metavar=metavar))
        left_out = {*without.split(), *(_FOR_SHARES if "--shares" in without else ())}
        for flags, settings in _OPTIONS.items():
            if flags.split()[-1] in set(only.split() or flags.split()) - left_out:
                made.params.append(click.Option(flags.split(), **settings))
        return made

    return decorate
