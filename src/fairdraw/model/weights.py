"""Exact weights from what users write, and as the whole numbers that the kernels take."""

import math
import numbers
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

from fairdraw.errors import UsageError, shorten
from fairdraw.model.problem import Columns, Weights

Number = int | float | Fraction | Decimal
ByValue = Mapping[str, Number | Mapping[Any, Number]]


def exact_number(number: object, role: str) -> Fraction:
    """A float means the decimal that it prints as, so 0.1 is one tenth."""
    if isinstance(number, numbers.Rational):
        return Fraction(int(number.numerator), int(number.denominator))
    if isinstance(number, numbers.Real | Decimal):
        decimal = Decimal(str(number))
        if decimal.is_finite() and abs(decimal.adjusted()) < 10_000:
            return Fraction(decimal)
    raise UsageError(f"{role} must be a finite number, not {shorten(repr(number))}")


def by_name(columns: Columns, entries: ByValue) -> list[tuple[int, Any]]:
    if not hasattr(entries, "items"):
        raise UsageError(f"expected a dict keyed by variable name, not {shorten(repr(entries))}")
    return [(columns.position(name), entry) for name, entry in entries.items()]


def read_weights(columns: Columns, entries: ByValue) -> Weights:
    weights = {}
    for position, entry in by_name(columns, entries):
        variable = columns.variables[position]
        role = f"a weight of {variable.name!r}"
        if isinstance(entry, Mapping):
            listed = {variable.index_of(v): exact_number(w, role) for v, w in entry.items()}
        elif not variable.is_boolean:
            raise UsageError(
                f"{variable.name!r} is no Boolean, so it needs a weight for each value"
            )
        elif 0 <= (odds := exact_number(entry, role)) <= 1:
            listed = {0: 1 - odds, 1: odds}
        elif odds < 0:
            listed = {1: odds}
        else:
            raise UsageError(
                f"the single weight {entry} of {variable.name!r} is above 1; give one for true and "
                "one for false instead"
            )
        if min(listed.values(), default=0) < 0:
            raise UsageError(f"{role} is negative")
        if len(listed) == len(variable.values) and not any(listed.values()):
            raise UsageError(f"every value of {variable.name!r} weighs 0")
        weights[variable.name] = listed
    return weights


def multiplied(first: Weights, second: Weights) -> Weights:
    product = dict(first)
    for name, added in second.items():
        old = product.get(name, {})
        product[name] = {**old, **{at: old.get(at, 1) * weight for at, weight in added.items()}}
    return product


def whole_weights(columns: Columns, weights: Weights) -> tuple[list[int], Fraction]:
    """A whole number for each literal, and the factor that turns their products into weights.

    The list is empty where all of the numbers are 1.
    """
    whole = [1] * columns.first_literals[-1]
    numerator = denominator = 1
    for name, listed in weights.items():
        if (position := columns.positions.get(name)) is None:
            continue
        first, last = columns.first_literals[position : position + 2]
        scale = math.lcm(*(weight.denominator for weight in listed.values()))
        scaled = [scale] * (last - first)
        for index, weight in listed.items():
            scaled[index] = weight.numerator * (scale // weight.denominator)
        common = math.gcd(*scaled) or 1
        whole[first:last] = [number // common for number in scaled]
        numerator *= common
        denominator *= scale
    return whole if whole.count(1) < len(whole) else [], Fraction(numerator, denominator)
