"""The values that a choice may take, how files spell them, and sets of them."""

import enum
import math
import numbers
from collections.abc import Hashable, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from fairdraw.errors import ModelError, shorten

Value = bool | int | float | str | Decimal | Fraction | enum.Enum | None
Ranges = tuple[range, ...]  # a set of integers; each ascends, and they may overlap

BOOLEAN = (False, True)
NEVER_LISTED = 4096  # beyond so many values, a circuit holds a range by its binary digits


class NamedInteger(int):
    """Stands in for a member of an IntEnum, whose class a saved file cannot bring back."""

    name: str


def choice_values(name: str, values: Any) -> Sequence[Value]:
    """What a user has listed, checked."""
    if isinstance(values, range) and values.step == 1:
        return values
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise ModelError(f"the values of {name!r} must be a list, not {shorten(repr(values))}")
    listed = list(map(unboxed, values))
    for value in listed:
        if not isinstance(value, Value) or _is_nan(value):
            allowed = "a string, a number, True, False, None or a member of an enum"
            raise ModelError(f"a value of {name!r} must be {allowed}, not {shorten(repr(value))}")
    if len(set(map(value_key, listed))) < len(listed):
        raise ModelError(f"{name!r} lists a value twice")
    if len(set(map(value_text, listed))) < len(listed):
        raise ModelError(f"{name!r} has two values that a file would spell alike")
    if len(listed) == 2 and all(isinstance(value, bool) for value in listed):
        return BOOLEAN
    # A set's order changes from run to run, and the samples of one seed would change with it.
    if isinstance(values, set | frozenset):
        listed.sort(key=lambda x: (0, x) if is_number(x) else (1, value_text(x)))
    return tuple(listed)


def type_of_values(values: Sequence[Any]) -> type:
    """Of a list: int, Fraction for numbers that are not all integers, or str for mere names."""
    if set(map(type, values)) == {int}:
        return int
    if not all(map(is_number, values)):
        return str
    return int if all(isinstance(value, int) for value in values) else Fraction


def unboxed(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value


def _is_nan(value: Any) -> bool:
    return value.is_nan() if isinstance(value, Decimal) else value != value


def is_number(value: Any) -> bool:
    """A finite one. True and False are none."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal) or _is_nan(value):
        return False
    return isinstance(value, numbers.Rational) or math.isfinite(value)


def decimal_of(number: Any) -> Fraction:
    """A float means the decimal that it prints as, so 0.1 is one tenth."""
    if isinstance(number, numbers.Rational):
        return Fraction(int(number.numerator), int(number.denominator))
    return Fraction(str(number.value if isinstance(number, enum.Enum) else number))


def as_float(number: Any) -> float:
    try:
        return float(number)
    except OverflowError:
        return math.inf if number > 0 else -math.inf


def value_key(value: Any) -> Hashable:
    """The same for 0.1, Decimal("0.1") and Fraction(1, 10)."""
    is_exact = isinstance(value, Decimal | Fraction) and is_number(value)
    key: Hashable = as_float(value) if is_exact and value != int(value) else value
    return key


def spelled(value: Any) -> bool | int | float | str | None:
    """As JSON can hold it. A member of an enum goes by its name."""
    if isinstance(value, enum.Enum | NamedInteger):
        return str(value.name)
    if value is None or isinstance(value, int | str):
        return value
    return number if math.isfinite(number := as_float(value)) else str(number)


def value_text(value: Any) -> str:
    return str(spelled(value))


def is_value_set(value: object) -> bool:
    return isinstance(value, range | set | frozenset | list | tuple | np.ndarray)


def members(values: Iterable[Any]) -> list[Any]:
    """Of nested sets, in an order that is the same on every run. Ranges stay whole."""
    found = [x for each in values for x in _members(each)]
    return sorted(found, key=repr) if isinstance(values, set | frozenset) else found


def _members(value: Any) -> list[Any]:
    return members(value) if is_value_set(value) and not isinstance(value, range) else [value]


def range_within(values: range, low: int, high: int) -> range:
    """Those from `low` to `high`, in ascending order."""
    values = values if values.step > 0 else values[::-1]
    start = max(values.start, low + (values.start - low) % values.step)
    return range(start, max(start, min(values.stop, high + 1)), values.step)


def shifted(values: range, offset: int) -> range:
    return range(values.start + offset, values.stop + offset, values.step)
