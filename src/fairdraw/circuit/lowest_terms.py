"""Fractions over one long denominator. Reducing each alone costs more than all the counting."""

import numbers
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

from fairdraw import _native
from fairdraw.runtime.job import Job

_LONG = 1024  # bits


@numbers.Rational.register
class _Coprime(NamedTuple):
    """Fraction takes any Rational to be in lowest terms, and so seeks no common divisor."""

    numerator: int
    denominator: int


def fractions_of(numerators: Iterable[int], total: int, job: Job) -> dict[int, Fraction]:
    """By numerator, each of which is from 0 to `total`."""
    distinct = set(numerators)
    if total.bit_length() < _LONG:
        return {number: Fraction(number, total) for number in distinct}
    # A number and what it leaves of the total have the same divisors in common with it.
    smaller = {number: min(number, total - number) for number in distinct}
    asked, found = [*set(smaller.values())], {}
    pairs = zip(*_native.lowest_terms(asked, total, job), strict=True)
    reduced = dict(zip(asked, pairs, strict=True))
    for number, stand_in in smaller.items():
        top, bottom = reduced[stand_in]
        pair: Any = _Coprime(top if number == stand_in else bottom - top, bottom)
        found[number] = Fraction(pair)
    return found
