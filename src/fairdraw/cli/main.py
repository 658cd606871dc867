"""Runs a command, and turns however it ends into a message and an exit status."""

import errno
import gc
import os
import signal
import sys
import warnings
from typing import NoReturn

import click

from fairdraw.cli.help_pages import Program
from fairdraw.cli.statuses import BAD_INPUT, LIMIT_REACHED, OUR_FAULT, exit_status
from fairdraw.cli.streams import unfailing_messages
from fairdraw.errors import FairdrawError, FairdrawWarning, check_choice
from fairdraw.runtime.deferred import LazyImports
from fairdraw.runtime.efforts import USUAL_EFFORTS, Efforts
from fairdraw.runtime.version import __version__

_COMPLETE = "_FAIRDRAW_COMPLETE"  # a shell sets this to ask for completions
# A run imports only the module of its own command.
_COMMANDS = LazyImports(
    {
        "audit": "fairdraw.cli.audit",
        "batch": "fairdraw.cli.batch:batch_",
        "check": "fairdraw.cli.check",
        "commonality": "fairdraw.cli.commands",
        "compile": "fairdraw.cli.commands:compile_",
        "configure": "fairdraw.cli.configuring",
        "convert": "fairdraw.cli.commands",
        "count": "fairdraw.cli.commands",
        "cover": "fairdraw.cli.suites",
        "coverage": "fairdraw.cli.suites",
        "diff": "fairdraw.cli.diff",
        "diverse": "fairdraw.cli.selections",
        "explain": "fairdraw.cli.configuring",
        "pareto": "fairdraw.cli.selections",
        "patterns": "fairdraw.cli.selections",
        "report": "fairdraw.cli.commands",
        "sample": "fairdraw.cli.commands",
        "setup-minizinc": "fairdraw.cli.minizinc:setup_minizinc",
        "solve-flatzinc": "fairdraw.cli.minizinc:solve_flatzinc",  # hidden: only MiniZinc calls it
    }
)
_GROUPS = {
    "Count and sample": ("count", "sample", "batch"),
    "Understand a model": ("report", "commonality", "configure", "explain", "diff"),
    "Choose solutions": ("cover", "diverse", "pareto", "patterns"),
    "Judge configurations": ("check", "coverage", "audit"),
    "Files and other tools": ("compile", "convert", "setup-minizinc"),
}


@click.group(
    cls=Program,
    commands=_COMMANDS,
    groups=_GROUPS,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="Exit status: 0 done; 1 the answer is no, as for invalid rows or nothing to draw; "
    "2 bad input or usage; 3 a limit was reached; 70 a fault in fairdraw.\n\n"
    "\b\nFor completion in bash (likewise zsh), put this into ~/.bashrc:\n"
    f'  eval "$({_COMPLETE}=bash_source fairdraw)"',
)
@click.version_option(__version__, prog_name="fairdraw")
def fairdraw() -> None:
    """Count and sample, exactly, the solutions of feature models, CNF and constraint problems.

    Examples:
      fairdraw count sailboat.uvl
      fairdraw sample sailboat.uvl -n 1000 -o boats.csv
      fairdraw report sailboat.uvl -o sailboat.html
      fairdraw sample --help
    """


def main(arguments: list[str] | None = None, efforts: Efforts = USUAL_EFFORTS) -> NoReturn:
    # Ending by exception lets a half-written output file be removed.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    if arguments is None:
        gc.freeze()  # spares the exit a scan of all that was imported
    with warnings.catch_warnings(), unfailing_messages():
        warnings.simplefilter("always", FairdrawWarning)
        warnings.showwarning = lambda message, *_, **__: click.echo(f"warning: {message}", err=True)
        sys.exit(_run(arguments, efforts))


def _run(arguments: list[str] | None, efforts: Efforts) -> int:
    try:
        if instruction := os.environ.get(_COMPLETE):
            return _complete(instruction)
        words = sys.argv[1:] if arguments is None else arguments
        with fairdraw.make_context("fairdraw", words, obj=efforts) as context:
            return int(fairdraw.invoke(context) or 0)
    except click.exceptions.Exit as request:
        return request.exit_code
    except click.ClickException as error:
        error.show()
        return BAD_INPUT
    except MemoryError:
        return _fail("ran out of memory", LIMIT_REACHED)
    except FairdrawError as error:
        return _fail(error, exit_status(error))
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except BrokenPipeError:  # of help or of completion, so no answer was reached
        return 128 + signal.SIGPIPE
    except Exception as error:
        if isinstance(error, OSError) and error.errno == errno.ENOSPC:  # while help was printed
            return _fail(error.strerror, BAD_INPUT)
        return _fail(_fault_text(error), OUR_FAULT)


def _fault_text(error: Exception) -> str:
    import traceback

    frames = traceback.extract_tb(error.__traceback__)
    last = [x for x in frames if f"{os.sep}fairdraw{os.sep}" in x.filename][-1]
    where = f"{os.path.basename(last.filename)}:{last.lineno}, version {__version__}"
    return f"this is a fault in fairdraw; please report it: {error!r} ({where})"


def _complete(instruction: str) -> int:
    from click.shell_completion import shell_complete

    if not instruction.endswith("_complete"):  # which only the shells' scripts ask for
        check_choice(_COMPLETE, instruction, ("bash_source", "zsh_source", "fish_source"))
    return shell_complete(fairdraw, {}, "fairdraw", _COMPLETE, instruction)


def _fail(cause: object, status: int) -> int:
    click.echo(f"error: {cause}", err=True)
    return status
