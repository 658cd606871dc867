"""Runs a command, and turns however it ends into a message and an exit status."""

import gc
import os
import signal
import sys
import warnings
from typing import NoReturn

import click

from fairdraw.cli.commands import COMMANDS
from fairdraw.cli.minizinc import setup_minizinc, solve_flatzinc
from fairdraw.cli.options import BAD_INPUT, LIMIT_REACHED, exit_status
from fairdraw.errors import FairdrawError, FairdrawWarning
from fairdraw.runtime.version import __version__


@click.group(
    commands=[*COMMANDS, setup_minizinc, solve_flatzinc],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, prog_name="fairdraw")
def fairdraw() -> None:
    """Count and sample, exactly, the solutions of feature models, CNF and constraint problems.

    Exit status: 0 done; 1 a definite no; 2 bad input or usage; 3 a limit was reached.
    """


def main(arguments: list[str] | None = None) -> NoReturn:
    # Ending by exception lets a half-written output file be removed.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    if arguments is None:
        gc.freeze()  # spares the exit a scan of all that was imported
    with warnings.catch_warnings():
        warnings.simplefilter("always", FairdrawWarning)
        warnings.showwarning = lambda message, *_, **__: click.echo(f"warning: {message}", err=True)
        sys.exit(_run(arguments))


def _run(arguments: list[str] | None) -> int:
    try:
        words = sys.argv[1:] if arguments is None else arguments
        with fairdraw.make_context("fairdraw", words) as context:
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
    except OSError as error:
        # What is still buffered would fail again, noisily, when Python exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return 0
        return _fail(f"cannot write the output: {error.strerror}", BAD_INPUT)


def _fail(cause: object, status: int) -> int:
    click.echo(f"error: {cause}", err=True)
    return status
