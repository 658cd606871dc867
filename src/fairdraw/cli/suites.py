"""cover and coverage."""

import contextlib
from typing import Any

import click

from fairdraw.api.model import model_of
from fairdraw.cli.answers import Row, fault_records, faults_text
from fairdraw.cli.options import NOT_FOR_CHOOSING, Action, choice_option, command, names_option
from fairdraw.cli.request import Request
from fairdraw.cli.statuses import DEFINITE_NO
from fairdraw.cli.streams import print_result
from fairdraw.cli.tables import chosen_format, format_option, write_samples
from fairdraw.cli.values import INPUT, OUTPUT, amount
from fairdraw.files.json_text import json_text
from fairdraw.files.names import printable
from fairdraw.files.plots import figure_file
from fairdraw.model.values import Value
from fairdraw.sample.estimates import CONFIDENCE, Estimate
from fairdraw.suites.covering import COVER_METHODS, Recipe, Suite, make_suite
from fairdraw.suites.goal import KINDS, Goal
from fairdraw.suites.measuring import Coverage, covered_text, measure, measured_rows, share_text
from fairdraw.suites.sampling import COMMONALITIES


def _goal_options(action: Action) -> Action:
    text = "Variables in a combination. [default: 2]"
    strength = click.option("-t", type=amount(1), default=2, metavar="T", help=text)
    over = names_option("--over", "Cover only these variables.")
    only = choice_option("--only", KINDS, "Cover only such features.")
    return strength(over(only(action)))


def _goal(request: Request, t: int, over: tuple[str, ...], only: str | None) -> Goal:
    model, given = model_of(*request.loaded), request.conditions
    return Goal(model, t, given, over or None, only, request.job, request.gap)


def _effort(text: str | None) -> float | str | None:
    with contextlib.suppress(ValueError):
        return None if text is None else float(text)
    return text


@command(
    without=NOT_FOR_CHOOSING,
    advice="try a lower -t or --effort, fewer variables with --over, or -n",
    writes=None,
)
@_goal_options
@click.option("-n", "rows", type=amount(0), metavar="N", help="Make exactly N rows.")
@choice_option(
    "--method", COVER_METHODS, "How to choose the rows. All but greedy need -n.", "greedy"
)
@click.option(
    "--effort", metavar="X|high", help="Work X times as hard at shrinking the suite. [default: 1]"
)
@click.option(
    "--extend", type=INPUT, metavar="FILE", help="Start with the rows of this table or folder."
)
@click.option("--rounds", type=int, metavar="N", help="baital: rounds of drawing. [default: 10]")
@choice_option("--commonalities", COMMONALITIES, "frequency-diff: which frequencies to aim at.")
@format_option
def cover(
    request: Request,
    rows: int | None,
    effort: str | None,
    extend: str | None,
    rounds: int | None,
    commonalities: str | None,
    form: str | None,
    **targets: Any,
) -> None:
    """Build a small test suite that covers all pairs of values.

    Each valid combination of values of T variables occurs in some row.

    With --json the rows are JSON Lines. With -o as well, a summary goes to standard output.

    Examples:
      fairdraw cover drone.uvl -o suite.csv
      fairdraw cover drone.uvl -t 3 -n 20
    """
    form = chosen_format(request, form, rows)
    recipe = Recipe(request.method, rows, _effort(effort), rounds, commonalities)
    recipe.check(targets["t"])
    goal = _goal(request, **targets)
    start = None if extend is None else request.table(extend)
    with request.timing("cover"):
        suite = make_suite(goal, recipe, start, request.chosen_seed)
    with request.timing("write"):
        write_samples(request, [suite], len(suite), form)
    if rows is not None and len(suite) < rows:
        request.note(f"warning: the model has no more solutions than these {len(suite):,}")
    if suite.lower_bound is not None:
        request.note(_suite_text(suite, suite.lower_bound, is_extended=extend is not None))
    if request.json and request.to_file:
        facts: Row = {"rows": len(suite), "seed": suite.seed, "method": suite.method}
        if suite.lower_bound is not None:
            facts |= {"lower_bound": suite.lower_bound, **_counts(suite.coverage)}
        facts |= {"guarantee": suite.guarantee, "seconds": request.seconds}
        print_result(json_text(facts) + "\n")


def _suite_text(suite: Suite, bound: int, *, is_extended: bool) -> str:
    rows = "1 row covers" if len(suite) == 1 else f"{len(suite):,} rows cover"
    rivals = "a complete suite" + " that extends yours" * is_extended
    return f"{rows} {covered_text(suite.coverage)}; {rivals} needs at least {bound:,}"


def _counts(found: Coverage) -> Row:
    return {"t": found.t, "covered": found.covered, "valid": found.valid}


def _interval(estimate: Estimate) -> Row:
    ends = dict(zip(("share", "low", "high"), estimate, strict=True))
    return ends | ({} if estimate.low == estimate.high else {"confidence": CONFIDENCE})


def _combination_text(combination: dict[str, Value]) -> str:
    pairs = ((name, int(x) if isinstance(x, bool) else x) for name, x in combination.items())
    return printable(", ".join(f"{name}={value}" for name, value in pairs))


@command(without=NOT_FOR_CHOOSING, advice="try --estimate, or fewer variables with --over")
@click.argument("samples", type=INPUT)
@_goal_options
@click.option(
    "--missing",
    type=amount(0),
    default=20,
    metavar="N",
    help="List up to N missing combinations. [default: 20]",
)
@click.option("--estimate", is_flag=True, help="Judge by at most 65,536 combinations, at random.")
@click.option("--expected", is_flag=True, help="Compare with as many uniform samples.")
@click.option(
    "--plot", type=OUTPUT, metavar="FILE", help="Plot coverage by row, as PNG, SVG or PDF."
)
def coverage(
    request: Request,
    samples: str,
    missing: int,
    estimate: bool,
    expected: bool,
    plot: str | None,
    **targets: Any,
) -> int:
    """Measure how many pairs of values some configurations cover.

    SAMPLES is a table or a folder from any tool. Only valid combinations of values of T variables
    are counted.

    Examples:
      fairdraw sample drone.uvl -n 12 -o drones.csv
      fairdraw coverage drone.uvl drones.csv --missing 3
    """
    with figure_file(plot, request.opener) as figure:
        goal = _goal(request, **targets)
        table, invalid = measured_rows(goal, request.table(samples))
        rows = table.indices
        with request.timing("cover"):
            found = measure(goal, table, invalid, missing, lambda: request.chosen_seed, estimate)
        uniform = found.expected(len(rows)) if expected else None
        if figure is not None:
            found.plot(figure.subplots(), uniform=expected)
    if request.json:
        facts = _counts(found) | {"exact": found.is_exact, **_interval(found.share)}
        facts |= {} if uniform is None else {"expected": _interval(uniform)}
        lists = {"missing": found.missing, "invalid": fault_records(invalid, table)}
        request.answer(json_text(facts | {"rows": len(rows), **lists}) + "\n")
    else:
        faults = faults_text(fault_records(invalid, table))
        request.answer(_coverage_text(found, len(rows), uniform) + faults)
    return DEFINITE_NO if invalid else 0


def _coverage_text(found: Coverage, rows: int, uniform: Estimate | None) -> str:
    lines = [covered_text(found)]
    if uniform is not None:
        lines.append(f"expected of uniform samples, n = {rows:,}: {share_text(uniform)}")
    lines += [f"missing: {_combination_text(each)}" for each in found.missing]
    if found.is_exact and 0 < len(found.missing) < found.valid - found.covered:
        lines.append(f"and {found.valid - found.covered - len(found.missing):,} more")
    return "".join(f"{line}\n" for line in lines)
