"""The commands that need no file of their own."""

import sys
from fractions import Fraction
from typing import Any

import click

from fairdraw.api.space import Space, planner_of, space_of
from fairdraw.circuit.files.saving import CIRCUIT_FORMATS, circuit_format
from fairdraw.cli.answers import (
    answer_with_page,
    answer_with_rows,
    commonality_rows,
    diagnostics_fields,
    diagnostics_text,
    estimate_fields,
    estimate_text,
    names_a_page,
    summary,
)
from fairdraw.cli.methods import method_options
from fairdraw.cli.options import NOT_FOR_COMPILING, choice_option, command
from fairdraw.cli.request import Request
from fairdraw.cli.streams import print_result
from fairdraw.cli.tables import chosen_format, format_option, write_samples
from fairdraw.cli.values import amount, ratio
from fairdraw.errors import UsageError
from fairdraw.files.json_text import json_text
from fairdraw.files.numbers import exact_text, integer_text
from fairdraw.files.suffixes import PAGES, TABLES
from fairdraw.plan.advice import for_circuit, for_count, for_odds, for_samples
from fairdraw.plan.odds import Odds
from fairdraw.plan.reuse import with_circuit
from fairdraw.sample.estimates import certain

_BY_SUFFIX = "By default the suffix of -o says which."


@command(advice=for_count, writes=(".csv", ".tsv"))
@click.option(
    "--weighted/--unweighted",
    "is_weighted",
    default=None,
    help="Print the total weight, or the count. [default: the count, or what a 'c t' line asks]",
)
@click.option("--estimate", is_flag=True, help="Print an estimate, unless the count comes soon.")
@click.option("--bounds", is_flag=True, help="Print a proved lower and upper bound.")
def count(request: Request, is_weighted: bool | None, estimate: bool, bounds: bool) -> None:
    """Print the exact number of solutions.

    The methods envelope, completion, relax, direct and boxes need --estimate.

    Examples:
      fairdraw count sailboat.uvl
      fairdraw count sailboat.uvl --given Multi=true
      fairdraw count laptop.uvl --where 'sum(price) <= 1000'
    """
    if bounds and (is_weighted or estimate):
        raise UsageError("--bounds goes with neither --weighted nor --estimate")
    weighted = request.problem.asks_for_weight if is_weighted is None else is_weighted
    if bounds and weighted:
        cause = "the file asks for a total weight, for which there are no bounds"
        raise UsageError(f"{cause}; add --unweighted for bounds on the count")
    has_weights = request.weights or request.shares or request.problem.is_weighted
    if has_weights and is_weighted is None and not weighted:
        request.note("warning: a count ignores weights; add --weighted for the total weight")
    if not estimate and request.method not in ("auto", "exact"):
        raise UsageError(f"the method {request.method} gives no exact count; add --estimate")
    if estimate:
        request.advice = for_odds
    space = request.space()
    if bounds:
        _answer_with_bounds(request, space)
        return
    planner = planner_of(space) if weighted else planner_of(space).unweighted
    with request.timing("compile"):
        total = request.odds(planner).total() if estimate else certain(planner.total)
    if total.high == 0:
        request.note_conflict()
    has_reals = request.problem.declared.has_reals
    fields = estimate_fields(total, is_whole=not (weighted or has_reals)) if estimate else {}
    if has_reals or total.low < total.high:
        fields |= {"method": planner.sampler.method, "seed": request.chosen_seed}
        text = summary(request, space, "none", **fields) if request.json else estimate_text(total)
    elif request.json:
        with request.timing("count"):
            extra = {"total_weight": exact_text(total.value)} if weighted else {}
            answers: dict[str, Any] = {"count": space.count() if weighted else int(total.value)}
        text = summary(request, space, **answers, **extra, **fields)
    else:
        text = f"{exact_text(total.value)}\n"
    request.answer(text)


def _answer_with_bounds(request: Request, space: Space) -> None:
    with request.timing("count"):
        low, high = space.count_bounds()
    if high == 0:
        request.note_conflict()
    lines = f"{integer_text(low)}\n{integer_text(high)}\n"
    request.answer(summary(request, space, low=low, high=high) if request.json else lines)


@command(without="--method", advice=for_samples, writes=None)
@click.option(
    "-n", "rows", type=amount(0), metavar="N", help="How many, as 100 or 1e6. [default: 1]"
)
@click.option("--distinct", is_flag=True, help="Never draw the same solution twice.")
@click.option(
    "--fraction",
    type=ratio,
    metavar="X",
    help="linmod: return this share of all solutions, in place of -n.",
)
@format_option
@method_options
def sample(
    request: Request,
    rows: int | None,
    distinct: bool,
    fraction: Fraction | None,
    form: str | None,
    **parameters: Any,
) -> None:
    """Draw solutions, uniformly or by their weights.

    With --json the rows are JSON Lines. With -o as well, a summary goes to standard output.

    Examples:
      fairdraw sample sailboat.uvl -n 5
      fairdraw sample sailboat.uvl -n 1e6 --seed 7 -o boats.csv
      fairdraw sample laptop.uvl -n 20 --distinct --given Turbo=true
      fairdraw sample router/Kconfig -n 20 --format config -o configs
    """
    if fraction is not None and rows is not None:
        raise UsageError("give either -n or --fraction")
    rows = 1 if rows is None else rows
    form, to_file = chosen_format(request, form, None if fraction else rows), request.to_file
    space = request.space(**parameters)
    planner = planner_of(space)
    request.prepare_sampler(planner)
    with request.timing("sample"):
        space.stream(0, 0)  # with nothing to draw, this fails before a seed is announced
        seed = request.chosen_seed
        last, executor = None, request.executor
        in_parts = executor is not None and planner.sampler.sharing(executor) is None
        if distinct or fraction is not None:
            whole = space.sample(rows, seed, distinct=distinct, fraction=fraction)
            last = write_samples(request, [whole], rows := len(whole), form)
        elif form == "parquet" and to_file and in_parts:
            space.write_parts(str(request.output), rows, seed)
        else:
            last = write_samples(request, space.stream(rows, seed), rows, form)
    answers: dict[str, Any] = {"rows": rows, "seed": seed, "method": space.method}
    if last is not None and last.diagnostics is not None:
        request.note(diagnostics_text(last.diagnostics))
        answers["diagnostics"] = diagnostics_fields(last.diagnostics)
    if request.json and to_file:
        print_result(summary(request, space, planner.sampler.guarantee, **answers))


@command(advice=for_odds, writes=TABLES)
def commonality(request: Request) -> None:
    """Print how many solutions have each feature.

    If the model is too hard to compile, it prints estimates, and marks them as such.

    Examples:
      fairdraw commonality sailboat.uvl
      fairdraw commonality laptop.uvl --given Turbo=true -o turbo.csv
    """
    space = request.space()
    planner = planner_of(space)
    odds = request.odds(planner)
    with request.timing("compile"):
        circuits = odds.circuits()
        count = certain(space.count()) if circuits else Odds(planner.unweighted, odds.seed).total()
    with request.timing("count"):
        rows = commonality_rows(request, odds, circuits, count.value)
    if not request.json:
        answer_with_rows(request, rows)
        return
    has_reals = request.problem.declared.has_reals
    answers = {"count": int(count.value)}
    if has_reals or count.low < count.high:
        answers = estimate_fields(count, is_whole=not has_reals)
    guarantee = "exact" if circuits and not any("low" in row for row in rows) else "none"
    request.answer(summary(request, space, guarantee, **answers, features=rows))


@command(without="--weights --shares", advice=for_odds, writes=PAGES)
def report(request: Request) -> None:
    """Write the commonality report, as one HTML file.

    With --json the same data comes as JSON. If -o then names an HTML file, the page goes there.

    Examples:
      fairdraw report drone.uvl -o drone.html
      fairdraw report drone.uvl --json
    """
    from fairdraw.report.data import report_data, space_figures
    from fairdraw.report.page import page_html

    if not request.json and request.output is None and sys.stdout.isatty():
        raise UsageError("name the file to write with -o, or ask for --json")
    odds = request.odds(planner_of(request.space()).unweighted)
    with request.timing("compile"):
        figures = space_figures(odds)
    data = report_data(figures, has_weights=request.problem.is_weighted)
    if request.tree_only:
        data["notes"].insert(0, "The cross-tree constraints were left out.")
    if not figures.total:
        request.note_conflict()
    if request.json and not names_a_page(request):
        request.answer(json_text(data) + "\n")
    else:
        answer_with_page(request, page_html(data, figures), data)


@command(without=f"{NOT_FOR_COMPILING} --json", writes=None)
@choice_option("--format form", ["uvl", "featureide", "dimacs"], _BY_SUFFIX)
def convert(request: Request, form: str | None) -> None:
    """Write a model as UVL, FeatureIDE XML or DIMACS.

    The solutions stay the same. A warning names whatever else the format cannot hold. No format
    holds an objective, so a model that has one needs --gap.

    Examples:
      fairdraw convert sailboat.uvl -o sailboat.dimacs
      fairdraw convert sailboat.uvl --format featureide
    """
    from fairdraw.convert.conversion import model_format, model_text

    form, path = model_format(request.output, form), request.output or "the output"
    request.answer(model_text(request.problem, form, path, request.job, request.gap))


@command(without="--seed", advice=for_odds, writes=None)
@choice_option("--format form", CIRCUIT_FORMATS, _BY_SUFFIX)
def compile_(request: Request, form: str | None) -> None:
    """Compile a model once, and save its circuit.

    -o names a .fdc, .nnf, .dddmp or .dot file. The first two can serve as MODEL in any command.

    Examples:
      fairdraw compile drone.uvl -o drone.fdc
      fairdraw sample drone.fdc -n 5
    """
    if request.output is None or request.output == "-":
        raise UsageError("name the file to write with -o")
    form = circuit_format(request.output, form)
    if form != "fdc":
        request.advice = for_circuit
    if form == "dddmp":
        if request.engine not in ("auto", "bdd"):
            raise UsageError("only the bdd engine writes DDDMP")
        request.engine = "bdd"
    if form != "fdc" and request.engine == "auto" and request.method in ("auto", "exact"):
        request.engine = "dnnf"  # only .fdc can hold definitions
    request.problem.countable()
    space = request.space()
    planner = planner_of(space)
    with request.timing("compile"):
        circuit = Odds(planner).circuit()
    # Its circuit is saved wherever that is within reach, even if another method draws sooner.
    if circuit is None:
        request.prepare_sampler(planner)
    else:
        planner = with_circuit(planner)
        space = space_of(planner, space.fit_error)
    with request.timing("write"):
        space.save(request.output, form)
    if (request.given or request.where) and circuit is not None and space.count() == 0:
        request.note_conflict()
    if request.json:
        is_counted = Odds(planner).exact_total() is not None
        found: Any = {"count": space.count()} if is_counted else {"method": space.method}
        print_result(summary(request, space, **found))
