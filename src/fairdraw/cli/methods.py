"""The flags that choose among all ways to draw, and set the parameters of those that search."""

from fractions import Fraction

import click

from fairdraw.cli.options import Action
from fairdraw.formats.numbers import parse_number
from fairdraw.sample.plan import METHODS
from fairdraw.sample.settings import SOLVERS


def ratio(text: str) -> Fraction:
    if (number := parse_number(str(text))) is None:
        raise ValueError(f"{text!r} is not a number such as 0.25, 1e-5 or 1/32")
    return number


def method_options(action: Action) -> Action:
    for option in (
        click.option("--solver", type=click.Choice(SOLVERS), help="For hashing. [default: own]"),
        click.option(
            "--dichotomic/--no-dichotomic", default=None, help="Add hashes in growing batches."
        ),
        click.option("-i", type=int, metavar="N", help="ijgp, mbe: variables in a message."),
        click.option(
            "-p",
            type=ratio,
            metavar="X",
            help="tables: odds of a tuple [default: 1/32]. ijgp: percent of reruns [default: 0].",
        ),
        click.option("-v", type=int, metavar="N", help="tables: variables in each. [default: 2]"),
        click.option(
            "--kappa", type=int, metavar="N", help="Hash until fewer are left. [default: 16]"
        ),
        click.option(
            "--method",
            type=click.Choice(METHODS),
            default="auto",
            help="How to draw. The first five are exact.",
        ),
    ):
        action = option(action)
    return action
