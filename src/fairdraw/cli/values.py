"""The kinds of value that flags take."""

import contextlib
from fractions import Fraction
from typing import Any

import click

from fairdraw.files.numbers import parse_number

# These check nothing, since the readers and writers report what is wrong. They tell the shell to
# complete file names, and tell us which files no output may replace.
MODEL = click.Path(readable=False)  # a folder here is a Kconfig tree, of which little is read
INPUT = click.Path(readable=False)
OUTPUT = click.Path(readable=False)

_MOST_BY_EXPONENT = 10**100  # far longer numbers could not even be printed


def ratio(text: str) -> Fraction:
    if (number := parse_number(str(text))) is None:
        raise ValueError(f"{text!r} is not a number such as 0.25, 1e-5 or 1/32")
    return number


def amount(least: int) -> Any:
    """The type of a flag that says how many. It takes 1e6 and 1_000_000 too."""

    def whole_number(text: str) -> int:
        number = parse_number(str(text))
        if number is not None and number > _MOST_BY_EXPONENT and not str(text).isdigit():
            raise ValueError(f"{text} is too large")
        with contextlib.suppress(ValueError):
            number = Fraction(int(text))
        if number is None or number.denominator != 1:
            raise ValueError(f"{text!r} is not a whole number such as 1000 or 1e6")
        if number < least:
            raise ValueError(f"it must be at least {least}, not {text}")
        return int(number)

    return whole_number
