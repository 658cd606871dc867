"""The batch command."""

import contextlib
import sys

import click

from fairdraw.api.batch import outcomes
from fairdraw.cli.options import FOR_KCONFIG, command, exit_status
from fairdraw.cli.request import Request
from fairdraw.cli.values import PATH, amount
from fairdraw.formats.csv_text import csv_cell
from fairdraw.formats.json_text import json_text
from fairdraw.formats.numbers import integer_text
from fairdraw.formats.suffixes import JSON, checked_suffix
from fairdraw.formats.tables.writing import ONE_FILE_FORMATS, SEPARATORS


@command(
    only=f"--seed --scheduler --timeout --memory --jobs --output --json --quiet {FOR_KCONFIG}",
    timed=False,
    writes=None,
)
@click.argument("more", nargs=-1, type=PATH, metavar="[MODEL]...")
@click.option("-n", "rows", type=amount(0), default=0, metavar="N", help="Draw N samples of each.")
@click.option(
    "--format",
    "form",
    type=click.Choice(ONE_FILE_FORMATS),
    default="csv",
    help="The format of each model's file of samples. [default: csv]",
)
def batch_(request: Request, more: tuple[str, ...], rows: int, form: str) -> int:
    """Count or sample many models.

    Without -n, it prints a table of counts, or writes that to the file -o. With -n, -o names a
    folder, which gets a file of samples for each model. A model that fails does not stop the rest.
    The limits hold for each model.

    Examples:
      fairdraw batch sailboat.uvl laptop.uvl lunch.cnf
      fairdraw batch sailboat.uvl laptop.uvl -n 100 -o samples
    """
    suffix = "" if rows or request.json else checked_suffix(request.output, (".csv", ".tsv", *JSON))
    request.json, separator = request.json or suffix in JSON, SEPARATORS.get(suffix[1:], ",")
    folder, seed = (request.output, request.chosen_seed) if rows else (None, None)
    paths, limits = (request.model, *more), (request.jobs, request.memory, request.timeout)
    found = outcomes(paths, rows, folder, seed, form, request.executor, limits, request.kconfig)
    errors: list[Exception] = []
    with contextlib.nullcontext(sys.stdout.buffer) if rows else request.destination() as file:
        file.write(
            b"" if request.json else "model,count,samples,error\n".replace(",", separator).encode()
        )
        for path, count, output, error in found:
            errors += [error] if error else []
            row = {"model": path, "count": count, "samples": output, "error": error and str(error)}
            cells = (
                integer_text(x) if isinstance(x, int) else x and csv_cell(str(x))
                for x in row.values()
            )
            line = json_text(row) if request.json else separator.join(cell or "" for cell in cells)
            file.write(f"{line}\n".encode(errors="backslashreplace"))
            file.flush()
    if errors:
        request.note(f"{len(errors):,} of {1 + len(more):,} models failed")
    return max(map(exit_status, errors), default=0)
