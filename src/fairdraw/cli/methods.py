"""The flags that choose among all ways to draw, and set the parameters of those that search."""

import click

from fairdraw.cli.options import Action, choice_option
from fairdraw.cli.values import ratio
from fairdraw.plan.strategies import METHODS
from fairdraw.sample.settings import SOLVERS

_OPTIONS = (
    choice_option("--method", METHODS, "How to draw. The first seven choices are exact.", "auto"),
    click.option(
        "--kappa",
        type=int,
        metavar="N",
        help="tables, linmod-eq: add random constraints until fewer than N solutions are left. "
        "[default: 16]",
    ),
    click.option("-v", type=int, metavar="N", help="tables: variables in a table. [default: 2]"),
    click.option(
        "-p",
        type=ratio,
        metavar="X",
        help="tables: the odds that a table keeps a tuple [default: 1/32]. ijgp: the percentage "
        "of steps at which messages are passed again [default: 0].",
    ),
    click.option("-i", type=int, metavar="N", help="ijgp, mbe: variables in a message."),
    click.option(
        "--dichotomic/--no-dichotomic",
        default=None,
        help="tables, linmod-eq: add the constraints in batches that double. [default: on]",
    ),
    choice_option(
        "--solver",
        SOLVERS,
        "tables, linmod, linmod-eq: the solver that lists solutions. [default: own]",
    ),
)


def method_options(action: Action) -> Action:
    for option in reversed(_OPTIONS):
        action = option(action)
    return action
