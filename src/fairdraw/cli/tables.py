"""How commands write a table of solutions."""

import sys
from collections.abc import Iterable, Iterator
from typing import Any

import click
from numpy.typing import NDArray

from fairdraw.api.samples import Samples, packed_of
from fairdraw.cli.options import Request
from fairdraw.errors import UsageError
from fairdraw.formats.configurations import configurations, write_configurations
from fairdraw.formats.table_writing import TABLE_FORMATS, table_format, write_table
from fairdraw.runtime.job import Job

format_option = click.option(
    "--format", "form", type=click.Choice(TABLE_FORMATS), help="[default: by suffix, or csv]"
)


def chosen_format(request: Request, form: str | None, rows: int | None) -> str:
    to_file = request.to_file
    form = table_format(request.output, form or ("jsonl" if request.json and not to_file else None))
    if not to_file and sys.stdout.isatty() and form in ("npy", "parquet"):
        raise UsageError(f"{form} is not text; name a file with -o")
    if form == "featureide" and not to_file and rows != 1:
        raise UsageError("several FeatureIDE configurations need a folder; name one with -o")
    return form


def write_samples(request: Request, stream: Iterable[Samples], rows: int, form: str) -> None:
    is_shown = request.to_file or not sys.stdout.isatty()
    with request.job.stage("Drawing" * is_shown, "samples", rows) as job:
        columns, batches = request.problem.shown, _batches(stream, job)
        if form == "featureide" and request.to_file:
            return write_configurations(str(request.output), columns, rows, batches)
        with request.destination() as file:
            if form == "featureide":
                file.writelines(configurations(columns, batches, "the output"))
            else:
                write_table(file, form, request.problem, rows, batches)


def _batches(stream: Iterable[Samples], job: Job) -> Iterator[NDArray[Any]]:
    done = 0
    for samples in stream:
        yield from packed_of(samples).batches()
        job.check(done := done + len(samples))
