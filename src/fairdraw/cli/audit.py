"""The audit command."""

from typing import Any

import click

from fairdraw.api.space import planner_of
from fairdraw.audits.auditing import LEVEL, Auditor, Method
from fairdraw.cli.answers import fault_records, faults_text
from fairdraw.cli.methods import method_options
from fairdraw.cli.options import command
from fairdraw.cli.request import Request
from fairdraw.cli.statuses import DEFINITE_NO
from fairdraw.cli.values import INPUT, OUTPUT, amount
from fairdraw.errors import UsageError
from fairdraw.files.json_text import json_text
from fairdraw.files.plots import figure_file

_LISTED_FAULTS = 10


@command(without="--method --scheduler --cubes", advice="an audit needs a model with exact samples")
@click.argument("samples", type=INPUT, required=False)
@click.option("-n", "rows", type=amount(0), metavar="N", help="How many to draw.")
@method_options
@click.option(
    "--level",
    type=float,
    default=LEVEL,
    metavar="P",
    help=f"How often a fair sampler may be rejected. [default: {LEVEL}]",
)
@click.option("--plot", type=OUTPUT, metavar="FILE", help="Plot the tests, as PNG, SVG or PDF.")
def audit(
    request: Request,
    samples: str | None,
    rows: int | None,
    level: float,
    plot: str | None,
    **parameters: Any,
) -> int:
    """Test whether a sampler draws with the right odds.

    SAMPLES is a table or a folder from any tool. Without it, the draws of --method are tested. If
    they are rejected, the exit status is 1.

    Examples:
      fairdraw sample sailboat.uvl -n 2000 --seed 1 -o boats.csv
      fairdraw audit sailboat.uvl boats.csv
      fairdraw audit sailboat.uvl --method linmod --seed 1
    """
    method = Method(request.method, parameters)
    if samples is not None and request.method != "auto":
        raise UsageError("give either a file of samples or --method")
    with figure_file(plot, request.opener) as figure:
        request.method = "auto"
        table = None if samples is None else request.table(samples)
        planner = planner_of(request.space())
        with request.timing("audit"):
            subject = method if table is None else table
            found = Auditor(planner, subject, lambda: request.chosen_seed).run(rows, level)
        if figure is not None:
            found.plot(figure)
    if request.json:
        facts = {"verdict": found.verdict, "p_value": found.p_value, "level": level}
        facts |= {"rows": found.n, "needed": found.needed}
        if samples is None:
            facts |= {"method": method.name, "seed": request.chosen_seed}
        tests = [
            {"name": k, "p_value": x.p_value, "summary": x.summary, **x.figures}
            for k, x in found.tests.items()
        ]
        request.answer(
            json_text(facts | {"invalid": fault_records(found.invalid, table), "tests": tests})
            + "\n"
        )
    else:
        listed = dict([*found.invalid.items()][:_LISTED_FAULTS])
        request.answer(f"{found}\n" + faults_text(fault_records(listed, table)))
    return DEFINITE_NO if found.verdict == "reject" else 0
