"""How commands write a table of solutions."""

import sys
from collections.abc import Iterable, Iterator
from typing import Any

from numpy.typing import NDArray

from fairdraw.api.samples import Samples, packed_of
from fairdraw.cli.options import choice_option
from fairdraw.cli.request import Request
from fairdraw.errors import UsageError
from fairdraw.model.problem import Columns, Problem
from fairdraw.tables.configurations import FILE_SUFFIXES, configurations, write_configurations
from fairdraw.tables.dot_config import menus_to_write
from fairdraw.tables.writing import TABLE_FORMATS, table_format, with_progress, write_table

format_option = choice_option(
    "--format form", TABLE_FORMATS, "By default the suffix of -o says which, or else it is csv."
)


def chosen_format(
    request: Request, form: str | None, rows: int | None, *, has_model: bool = True
) -> str:
    """It finds what is wrong with the format before any long work. `patterns` has no model."""
    to_file = request.to_file
    form = form or ("jsonl" if request.json and not to_file else None)
    form = table_format(request.output, form, lambda: has_model and bool(request.problem.menus))
    if not to_file and sys.stdout.isatty() and form in ("npy", "parquet", "xlsx"):
        raise UsageError(f"{form} is not text; name a file with -o")
    if form in FILE_SUFFIXES and not to_file and rows != 1:
        kind = "FeatureIDE configurations" if form == "featureide" else ".config files"
        raise UsageError(f"several {kind} need a folder; name one with -o")
    if form == "config":
        menus_to_write(request.problem if has_model else Problem(Columns(())))
    return form


def write_samples(
    request: Request, stream: Iterable[Samples], rows: int, form: str
) -> Samples | None:
    """Returns the last batch, if there was one."""
    last: Samples | None = None

    def unpacked() -> Iterator[NDArray[Any]]:
        nonlocal last
        for last in stream:
            yield from packed_of(last).batches()

    problem, is_shown = request.problem, request.to_file or not sys.stdout.isatty()
    with request.job.stage("Writing" * is_shown, "samples", rows) as job:
        batches = with_progress(unpacked(), form, job)
        if form in FILE_SUFFIXES and request.to_file:
            write_configurations(str(request.output), form, problem, rows, batches)
            return last
        with request.destination() as file:
            if form in FILE_SUFFIXES:
                file.writelines(configurations(form, problem, batches, "the output"))
            else:
                write_table(file, form, problem, rows, batches)
    return last
