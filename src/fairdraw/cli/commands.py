"""count, sample, commonality, report, compile, convert and check."""

import sys
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any

import click
from numpy.typing import NDArray

from fairdraw.cli.json_text import json_text
from fairdraw.cli.options import Request, command
from fairdraw.compile.saving import CIRCUIT_FORMATS, circuit_format
from fairdraw.compile.validity import faults
from fairdraw.errors import UsageError
from fairdraw.formats.configurations import configurations, write_configurations
from fairdraw.formats.csv_text import csv_cell
from fairdraw.formats.files import suffix_of
from fairdraw.formats.numbers import exact_text, integer_text, rounded_text
from fairdraw.formats.table_writing import TABLE_FORMATS, table_format, write_table
from fairdraw.progress import ProgressBar
from fairdraw.report.facts import Facts
from fairdraw.sample.distribution import settle_seed
from fairdraw.sample.marginals import MOST_LISTED_VALUES
from fairdraw.sample.samples import Samples, index_batches
from fairdraw.sample.space import Space, literal_counts, uniform_part


def _summary(request: Request, space: Space, **answers: object) -> str:
    facts = {"variables": len(space.names), "circuit": space.size, "seconds": request.seconds}
    if space.optimum is not None:
        answers["optimum"] = space.optimum
    if request.tree_only:
        answers["tree_only"] = True
    return json_text({**answers, "guarantee": "exact", **facts}) + "\n"


@command()
@click.option("--weighted", is_flag=True, help="Print the total weight, not the count.")
def count(request: Request, weighted: bool) -> None:
    """Print the exact number of solutions."""
    if request.weights is not None and not weighted:
        request.note("warning: a count ignores weights; add --weighted for the total weight")
    space = request.space()
    with request.timing("count"):
        total = exact_text(space.total_weight()) if weighted else None
        solutions = space.count()
    if request.json:
        extra = {} if total is None else {"total_weight": total}
        request.answer(_summary(request, space, count=solutions, **extra))
    else:
        request.answer(f"{total or integer_text(solutions)}\n")


@command()
@click.option(
    "-n", "rows", type=click.IntRange(0), default=1, metavar="N", help="How many. [default: 1]"
)
@click.option("--seed", type=int, metavar="S", help="The same seed gives the same samples.")
@click.option("--distinct", is_flag=True, help="Draw without replacement.")
@click.option("--method", type=click.Choice(["auto", "exact"]), default="auto", help="How to draw.")
@click.option(
    "--format", "form", type=click.Choice(TABLE_FORMATS), help="[default: by suffix, or csv]"
)
def sample(
    request: Request, rows: int, seed: int | None, distinct: bool, method: str, form: str | None
) -> None:
    """Draw solutions, uniformly or by their weights.

    With --json the rows are JSON Lines; with -o as well, a summary goes to standard output.
    """
    to_file = request.output not in (None, "-")
    form = table_format(request.output, form or ("jsonl" if request.json and not to_file else None))
    on_screen = not to_file and sys.stdout.isatty()
    if on_screen and form in ("npy", "parquet"):
        raise UsageError(f"{form} is not text; name a file with -o")
    if form == "featureide" and not to_file and rows != 1:
        raise UsageError("several FeatureIDE configurations need a folder; name one with -o")
    space = request.space()
    chosen = settle_seed(seed)
    stream = [space.sample(rows, chosen, distinct=True)] if distinct else space.stream(rows, chosen)
    if seed is None:
        request.note(f"seed: {chosen}")
    bar = ProgressBar("Drawing", "samples", rows, enabled=not (request.quiet or on_screen))
    columns, batches = request.problem.shown, _batches(stream, bar)
    with request.timing("sample"), bar:
        if form == "featureide" and to_file:
            write_configurations(str(request.output), columns, rows, batches)
        else:
            with request.destination() as file:
                if form == "featureide":
                    file.writelines(configurations(columns, batches, "the output"))
                else:
                    write_table(file, form, request.problem, rows, batches)
    if request.json and to_file:
        summary = _summary(request, space, samples=rows, seed=chosen, method="exact")
        click.echo(summary, nl=False)


def _batches(stream: Iterable[Samples], bar: ProgressBar) -> Iterator[NDArray[Any]]:
    done = 0
    for samples in stream:
        yield from index_batches(samples)
        bar.update(done := done + len(samples))


@command()
def commonality(request: Request) -> None:
    """Print how many solutions have each feature."""
    space = request.space()
    with request.timing("count"):
        marginals, counts = space.marginals(), iter(literal_counts(space))
    table: list[tuple[str, int, Fraction]] = []
    for variable in request.problem.shown.variables:
        if variable.size > MOST_LISTED_VALUES:
            request.note(f"warning: {variable.name!r} has too many values to list, and is left out")
            continue
        for (value, odds), solutions in zip(marginals[variable.name].items(), counts, strict=False):
            if value is not False:
                name = variable.name if value is True else f"{variable.name}={value}"
                table.append((name, solutions, odds))
    if request.json:
        keys = ("feature", "count", "commonality")
        features = [dict(zip(keys, row, strict=True)) for row in table]
        request.answer(_summary(request, space, count=space.count(), features=features))
    else:
        lines = [f"{csv_cell(f)},{integer_text(n)},{rounded_text(odds)}\n" for f, n, odds in table]
        request.answer("feature,count,commonality\n" + "".join(lines))


@command(without="--weights")
def report(request: Request) -> None:
    """Write the commonality report, as one HTML file.

    With --json the same data comes as JSON. If -o then names an HTML file, the page goes there.
    """
    from fairdraw.report.data import report_data
    from fairdraw.report.page import page_html

    if not request.json and request.output is None and sys.stdout.isatty():
        raise UsageError("name the file to write with -o, or ask for --json")
    data = report_data(Facts(*uniform_part(request.space())))
    if request.tree_only:
        data["notes"].insert(0, "The cross-tree constraints were left out.")
    is_page = not request.json or suffix_of(request.output or "") in (".html", ".htm")
    request.answer(page_html(data) if is_page else json_text(data) + "\n")
    if request.json and is_page:
        click.echo(json_text(data))


@command(without="--given --weights --engine --order --gap --json")
@click.option(
    "--format",
    "form",
    type=click.Choice(["uvl", "featureide", "dimacs"]),
    help="[default: by suffix]",
)
def convert(request: Request, form: str | None) -> None:
    """Write MODEL as UVL, FeatureIDE XML or DIMACS, with the same solutions."""
    from fairdraw.featuremodels.converting import model_format, model_text

    form, path = model_format(request.output, form), request.output or "the output"
    request.answer(model_text(request.problem, form, path, request.resources))


@command()
@click.option("--format", "form", type=click.Choice(CIRCUIT_FORMATS), help="[default: by suffix]")
def compile_(request: Request, form: str | None) -> None:
    """Compile MODEL once, and write its circuit to a file.

    -o names a .fdc, .nnf, .dddmp or .dot file. The first two can serve as MODEL in any command.
    """
    if request.output is None or request.output == "-":
        raise UsageError("name the file to write with -o")
    form = circuit_format(request.output, form)
    if form == "dddmp":
        if request.engine not in ("auto", "bdd"):
            raise UsageError("only the bdd engine writes DDDMP")
        request.engine = "bdd"
    space = request.space()
    with request.timing("write"):
        space.save(request.output, form)
    if request.json:
        click.echo(_summary(request, space, count=space.count()), nl=False)


@command(without="--given --weights --engine --order --gap")
@click.argument("samples")
def check(request: Request, samples: str) -> int:
    """Print the rows of SAMPLES that break a constraint."""
    from fairdraw.formats.table_reading import read_table

    columns, rows = read_table(samples, request.problem.finite())
    found = faults(request.problem, columns, rows, request.resources)
    if request.json:
        invalid = [{"row": index + 1, "reasons": reasons} for index, reasons in found.items()]
        request.answer(json_text({"rows": len(rows), "invalid": invalid}) + "\n")
    else:
        lines = (f"row {at + 1}: {reason}\n" for at, reasons in found.items() for reason in reasons)
        request.answer("".join(lines))
        request.note(f"{len(rows) - len(found):,} of {len(rows):,} rows are valid")
    return 1 if found else 0


COMMANDS = [count, sample, commonality, report, compile_, convert, check]
