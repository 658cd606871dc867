"""diverse, pareto and patterns."""

from fractions import Fraction
from typing import Any

import click

from fairdraw.api.model import model_of
from fairdraw.api.population import Population
from fairdraw.api.samples import Samples, problem_behind
from fairdraw.cli.answers import Row
from fairdraw.cli.options import NOT_FOR_CHOOSING, choice_option, command, names_option
from fairdraw.cli.request import Request
from fairdraw.cli.streams import print_result
from fairdraw.cli.tables import chosen_format, format_option, write_samples
from fairdraw.cli.values import OUTPUT, amount, ratio
from fairdraw.errors import UsageError
from fairdraw.files.json_text import json_text
from fairdraw.files.names import printable
from fairdraw.files.numbers import exact_text
from fairdraw.files.plots import figure_file
from fairdraw.files.suffixes import JSON, checked_suffix
from fairdraw.model.diversity import AGGREGATES, DISTANCES
from fairdraw.selections.diversity import DIVERSE_METHODS, Chooser
from fairdraw.selections.fronts import PARETO_METHODS, Front, Recipe, find_front
from fairdraw.selections.metric import Metric
from fairdraw.selections.objectives import Objectives
from fairdraw.selections.patterns import PATTERN_METHODS, Patterns
from fairdraw.selections.picking import CRITERIA
from fairdraw.selections.selection import Selection, score_text
from fairdraw.selections.simplex import WEIGHTS

_MOST_SHOWN = 20
_effort = click.option(
    "--effort", type=float, default=1, metavar="X", help="Work X times as hard. [default: 1]"
)


def _population(request: Request) -> Population:
    return Population(model_of(*request.loaded), request.conditions, request.job, request.gap)


def _deliver(
    request: Request, found: Samples, form: str, wanted: int | None, note: str, facts: Row
) -> None:
    with request.timing("write"):
        write_samples(request, [found], len(found), form)
    if wanted is not None and len(found) < wanted:
        request.note(f"warning: there are only these {len(found):,}")
    request.note(note)
    if request.json and request.to_file:
        common = {"rows": len(found), "seed": found.seed, "method": found.method}
        facts = common | facts | {"guarantee": found.guarantee, "seconds": request.seconds}
        print_result(json_text(facts) + "\n")


def _score(found: Selection) -> Row:
    return {"score": found.score, "bound": found.bound, "optimal": found.is_optimal}


def _scale(text: str) -> tuple[str, Fraction]:
    name, _, number = text.rpartition("=")
    if not name:
        raise ValueError(f"it takes NAME=NUMBER, not {text!r}")
    return name, ratio(number)


@command(
    without=NOT_FOR_CHOOSING, advice="try a lower -k or --effort, or another --method", writes=None
)
@click.option("-k", type=amount(1), default=5, metavar="K", help="How many. [default: 5]")
@choice_option("--distance", DISTANCES, "How to measure between two solutions.", DISTANCES[0])
@choice_option(
    "--aggregate", AGGREGATES, "Maximise the least distance, or their sum.", AGGREGATES[0]
)
@click.option(
    "--scale",
    type=_scale,
    multiple=True,
    metavar="NAME=X",
    help="Multiply this variable's differences by X. Repeatable.",
)
@names_option("--over", "Compare only these variables.")
@choice_option("--method", DIVERSE_METHODS, "How to choose.", DIVERSE_METHODS[0])
@_effort
@format_option
def diverse(
    request: Request,
    k: int,
    distance: str,
    aggregate: str,
    scale: tuple[tuple[str, Fraction], ...],
    over: tuple[str, ...],
    effort: float,
    form: str | None,
) -> None:
    """Choose a few solutions that are far apart.

    With --json the rows are JSON Lines. With -o as well, a summary goes to standard output.

    Examples:
      fairdraw diverse laptop.uvl -k 4 -o laptops.csv
    """
    form, population = chosen_format(request, form, k), _population(request)
    metric = Metric(population.problem.shown, distance, aggregate, dict(scale), over or None)
    with request.timing("choose"):
        found = Chooser(population, metric, effort, request.chosen_seed).diverse(k, request.method)
    kind = "radius" if found.method == "representative" else aggregate
    note = f"{kind} of {distance} distances: {score_text(found)}"
    _deliver(request, found, form, k, note, _score(found))


def _front_text(front: Front) -> str:
    kind = "the exact front" if front.is_exact else f"the best front that {front.method} found"
    lines = [f"{len(front):,} of the {front.total_points:,} points on {kind}"]
    for number, point in enumerate(front.values if len(front) <= _MOST_SHOWN else (), 1):
        pairs = (
            f"{x} {exact_text(Fraction(y))}" for x, y in zip(front.objectives, point, strict=True)
        )
        lines.append(f"row {number}: {printable(', '.join(pairs))}")
    return "\n".join(lines)


@command(without=NOT_FOR_CHOOSING, advice="try --method lns, with a lower --effort", writes=None)
@names_option("--minimize", "A variable, or an attribute to add up, that should be low.")
@names_option("--maximize", "One that should be high.")
@click.option("-k", type=amount(1), metavar="K", help="Keep only K points of the front.")
@choice_option("--select", CRITERIA, "What the K points are chosen for. [default: hypervolume]")
@choice_option(
    "--method",
    PARETO_METHODS,
    "How to find the front. The last three choices search.",
    PARETO_METHODS[0],
)
@choice_option("--simplex", WEIGHTS, "How a search weighs the objectives.", WEIGHTS[0])
@_effort
@click.option("--plot", type=OUTPUT, metavar="FILE", help="Plot the front, as PNG, SVG or PDF.")
@format_option
def pareto(
    request: Request,
    minimize: tuple[str, ...],
    maximize: tuple[str, ...],
    plot: str | None,
    form: str | None,
    **recipe: Any,
) -> None:
    """Find the best trade-offs between objectives.

    These are the solutions that no other beats in one objective without losing in another.

    With --json the rows are JSON Lines. With -o as well, a summary goes to standard output.

    Examples:
      fairdraw pareto laptop.uvl --minimize price --maximize speed -k 3
    """
    form, population = chosen_format(request, form, recipe["k"]), _population(request)
    objectives = Objectives(population.problem, minimize, maximize)
    with figure_file(plot, request.opener) as figure:
        with request.timing("choose"):
            front = find_front(
                population, objectives, Recipe(method=request.method, **recipe), request.chosen_seed
            )
        if figure is not None:
            front.plot(figure.subplots())
    facts = {
        "objectives": list(front.objectives),
        "values": list(map(list, front.values)),
        "front": front.total_points,
        "exact": front.is_exact,
    }
    _deliver(request, front, form, None, _front_text(front), facts)


@command(
    only="--encoding --seed --timeout --memory --output --json --quiet",
    advice="try a higher --min-support, or -k",
    metavar="DATABASE",
    writes=None,
)
@click.option(
    "--min-support",
    required=True,
    metavar="N|N%",
    help="How many transactions must have a pattern.",
)
@click.option("--count", is_flag=True, help="Print only how many there are.")
@click.option("-n", "rows", type=amount(0), metavar="N", help="Draw N patterns uniformly.")
@click.option("--distinct", is_flag=True, help="Never draw the same pattern twice.")
@click.option("-k", type=amount(1), metavar="K", help="Choose K patterns that overlap little.")
@choice_option("--method", PATTERN_METHODS, "How -k chooses. [default: oriented]")
@format_option
def patterns(
    request: Request,
    min_support: str,
    count: bool,
    rows: int | None,
    distinct: bool,
    k: int | None,
    form: str | None,
) -> None:
    """List or sample the closed frequent itemsets of a database.

    DATABASE has a line of item numbers for each transaction, or is a table of 0 and 1.

    Examples:
      fairdraw patterns baskets.dat --min-support 2
      fairdraw patterns baskets.dat --min-support 50% --count
    """
    if count + (rows is not None) + (k is not None) > 1:
        raise UsageError("give only one of --count, -n and -k")
    if (request.method and k is None) or (distinct and rows is None):
        raise UsageError("--method is for -k, and --distinct for -n")
    if count and not request.json:
        request.json = checked_suffix(request.output, (".csv", ".tsv", *JSON)) in JSON
    with request.timing("read"):
        found = Patterns(
            request.model,
            min_support,
            encoding=request.opener.encoding_of(request.model),
            memory=request.memory,
            progress=not request.quiet,
        )
    form = chosen_format(request, form, k or rows, has_model=False)
    with request.timing("choose"):
        if count:
            number = found.count()
            return request.answer(json_text({"count": number} if request.json else number) + "\n")
        if k is None:
            chosen = found.sample(
                rows, 0 if rows is None else request.chosen_seed, distinct=distinct
            )
        else:
            chosen = found.diverse(
                k, method=request.method or PATTERN_METHODS[0], seed=request.chosen_seed
            )
    request.problem = problem_behind(chosen)
    if isinstance(chosen, Selection):
        return _deliver(
            request, chosen, form, k, f"mean Jaccard similarity: {chosen.score:.3g}", _score(chosen)
        )
    _deliver(request, chosen, form, None, f"patterns: {len(chosen):,}", {})
