"""The batch command."""

from collections.abc import Iterable, Iterator
from fractions import Fraction

import click

from fairdraw.api.batch import Outcome, outcomes
from fairdraw.cli.answers import Row
from fairdraw.cli.options import FOR_KCONFIG, choice_option, command
from fairdraw.cli.request import Request
from fairdraw.cli.statuses import exit_status
from fairdraw.cli.streams import print_result
from fairdraw.cli.values import MODEL, amount
from fairdraw.files.csv_text import csv_cell
from fairdraw.files.json_text import json_text
from fairdraw.files.numbers import exact_text
from fairdraw.files.paths import suffix_of
from fairdraw.files.suffixes import JSON, checked_suffix
from fairdraw.tables.writing import ONE_FILE_FORMATS, SEPARATORS

_SHARED_FLAGS = (
    "--from --encoding --seed --scheduler --timeout --memory --jobs --output --json --quiet"
)
_HEADINGS = "model", "count", "samples", "error"


@command(only=f"{_SHARED_FLAGS} {FOR_KCONFIG}", timed=False, writes=None)
@click.argument("more", nargs=-1, type=MODEL, metavar="[MODEL]...")
@click.option("-n", "rows", type=amount(0), default=0, metavar="N", help="Draw N samples of each.")
@choice_option(
    "--format form", ONE_FILE_FORMATS, "The format of each model's file of samples.", "csv"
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
    suffix = "" if rows else suffix_of(request.output or "")
    if not (rows or request.json):
        checked_suffix(request.output, (".csv", ".tsv", *JSON))
    folder, seed = (request.output, request.chosen_seed) if rows else (None, None)
    paths, limits = (request.model, *more), (request.jobs, request.memory, request.timeout)
    options = request.read_options, request.opener
    found = outcomes(paths, rows, folder, seed, form, request.executor, limits, *options)
    errors: list[Exception] = []

    def records() -> Iterator[Row]:
        for outcome in found:
            errors.extend([outcome.error] if outcome.error else [])
            yield _record(outcome)

    lines = _lines(records(), suffix, request.json)
    if request.to_file and not rows:
        request.answer("".join(lines))  # only now are all the inputs known
    else:
        for line in lines:
            print_result(line)
    if errors:
        request.note(f"{len(errors):,} of {len(paths):,} models failed")
    return max(map(exit_status, errors), default=0)


def _record(outcome: Outcome) -> Row:
    values = outcome.path, outcome.count, outcome.output, outcome.error and str(outcome.error)
    return dict(zip(_HEADINGS, values, strict=True))


def _lines(records: Iterable[Row], suffix: str, is_json: bool) -> Iterator[str]:
    if suffix == ".json":
        yield "[\n" + ",\n".join(map(json_text, records)) + "\n]\n"
    elif is_json or suffix in JSON:
        yield from (json_text(record) + "\n" for record in records)
    else:
        separator = SEPARATORS.get(suffix[1:], ",")
        yield separator.join(_HEADINGS) + "\n"
        yield from (separator.join(map(_cell, record.values())) + "\n" for record in records)


def _cell(value: int | Fraction | str | None) -> str:
    if value is None:
        return ""
    return csv_cell(value) if isinstance(value, str) else exact_text(Fraction(value))
