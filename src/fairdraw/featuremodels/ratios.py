"""Exact fractions whose numerator and denominator are terms. UVL's numbers are decimals."""

import functools
import math
import operator
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from fairdraw.model.expressions import Expression, is_constant, linear, term

COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


class Ratio(NamedTuple):
    """top / (scale * bottom), which has a value where `needs` hold.

    The scale is positive. The bottom is None for 1, and is positive unless `is_signed`.
    """

    top: Expression
    scale: int = 1
    bottom: Expression | None = None
    is_signed: bool = False
    needs: tuple[Expression, ...] = ()


def weighted_sum(addends: Iterable[tuple[Fraction, Expression | int]]) -> Ratio:
    listed = list(addends)
    scale = math.lcm(*(factor.denominator for factor, _ in listed))
    return Ratio(linear((int(factor * scale), each) for factor, each in listed), scale)


def average(total: Ratio, selectors: list[Expression]) -> Ratio:
    """Over none, it is 0. The divisor is a plain sum, so comparing with a number stays linear."""
    if not selectors:
        return total
    none = ~Expression("or", tuple(selectors))
    return total._replace(bottom=linear((1, each) for each in [*selectors, none]))


def _product(*factors: Expression | None) -> Expression | None:
    present = [factor for factor in factors if factor is not None]
    return functools.reduce(operator.mul, present) if present else None


def _times(top: Expression, factor: Expression | None) -> Expression:
    return top if factor is None else top * factor


def added(a: Ratio, b: Ratio, sign: int = 1) -> Ratio:
    scale = math.lcm(a.scale, b.scale)
    left, right = _times(a.top, b.bottom), _times(b.top, a.bottom)
    top = linear([(scale // a.scale, left), (sign * scale // b.scale, right)])
    is_signed = a.is_signed or b.is_signed
    return Ratio(top, scale, _product(a.bottom, b.bottom), is_signed, a.needs + b.needs)


def multiplied(a: Ratio, b: Ratio) -> Ratio:
    bottom, is_signed = _product(a.bottom, b.bottom), a.is_signed or b.is_signed
    return Ratio(a.top * b.top, a.scale * b.scale, bottom, is_signed, a.needs + b.needs)


def divided(a: Ratio, b: Ratio) -> Ratio:
    top = _times(term(b.scale), b.bottom)
    if is_constant(b.top) and b.top.low:
        inverse = Ratio(top if b.top.low > 0 else -top, abs(b.top.low), needs=b.needs)
    else:
        inverse = Ratio(top, 1, b.top, b.top.low < 0, (*b.needs, linear([(1, b.top)]) != 0))
    return multiplied(a, inverse)


def rounded(a: Ratio, *, up: bool) -> Ratio:
    if a.scale == 1 and a.bottom is None:
        return a
    divisor = _times(term(a.scale), a.bottom)
    return Ratio(-(-a.top // divisor) if up else a.top // divisor, needs=a.needs)


def compared(a: Ratio, relation: str, b: Ratio) -> Expression:
    """False where either side divides by zero."""
    top, _, bottom, is_signed, needs = added(a, b, -1)
    test = COMPARISONS[relation]
    holds: Expression = test(top, 0)
    if bottom is not None and is_signed and relation not in ("==", "!="):
        holds = ((bottom > 0) & holds) | ((bottom < 0) & test(-top, 0))
    return Expression("and", (holds, *needs)) if needs else holds
