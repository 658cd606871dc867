"""Fractions over one long denominator. Reducing each alone costs more than all the counting."""

import math
import numbers
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

from fairdraw import _native
from fairdraw.runtime.job import Job

_LONG = 1024  # bits
_FEW = 4


@numbers.Rational.register
class _Coprime(NamedTuple):
    """Fraction takes any Rational to be in lowest terms, and so seeks no common divisor."""

    numerator: int
    denominator: int


def fractions_of(numerators: Iterable[int], total: int, job: Job) -> dict[int, Fraction]:
    """By numerator, each of which is from 0 to `total`.

    Whatever divides both a numerator and the total also divides the product of the numerators.
    So one long gcd, of that product and the total, leaves only a short one for each fraction.
    """
    distinct = set(numerators)
    if total.bit_length() < _LONG or len(distinct) <= _FEW:
        return {number: Fraction(number, total) for number in distinct}
    # A number and what it leaves of the total have the same divisors in common with it.
    smaller = {number: min(number, total - number) for number in distinct}
    factors = [*set(smaller.values()).difference([0])]
    shared = math.gcd(_native.product_modulo(factors, total, job), total)
    divisors, found = {0: total}, {}
    for factor in factors:
        job.check()
        divisors[factor] = math.gcd(factor, shared)
    denominators = {divisor: total // divisor for divisor in set(divisors.values())}
    for number, factor in smaller.items():
        divisor = divisors[factor]
        pair: Any = _Coprime(number // divisor if divisor > 1 else number, denominators[divisor])
        found[number] = Fraction(pair)
    return found
