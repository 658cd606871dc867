"""The values of one variable, and the indices by which everything else refers to them."""

import enum
from collections.abc import Hashable, Sequence
from fractions import Fraction
from typing import Any

from fairdraw.errors import UsageError, shorten, suggestion
from fairdraw.model.bounds import intervals_of
from fairdraw.model.values import (
    BOOLEAN,
    NamedInteger,
    Ranges,
    Value,
    is_number,
    members,
    range_within,
    shifted,
    type_of_values,
    unboxed,
    value_key,
    value_text,
)

_BITS = range(2)


class Domain:
    """`numbers` says what each value is worth as an operand, and `low` and `high` bound those.

    That is the value itself for an integer, and otherwise its index.
    """

    __slots__ = ()  # a class that is also an Expression has to hold them

    name: str
    values: Sequence[Value]
    numbers: Sequence[int]
    value_type: type
    low: int
    high: int
    size: int
    _indices: dict[Hashable, int] | None

    @property
    def is_boolean(self) -> bool:
        return self.value_type is bool

    @property
    def is_indexed(self) -> bool:
        """Whether it is a choice among names or decimals."""
        return self.value_type in (str, Fraction)

    @property
    def is_spelled(self) -> bool:
        """Whether files have its values by name, and not as numbers."""
        return self.value_type is str or (
            type(self.values) is tuple and any(map(_has_name, self.values))
        )

    def index_of(self, value: object) -> int:
        if (index := self.find(value)) is None:
            raise UsageError(
                f"{shorten(repr(value))} is not a value of {self.name!r}, "
                f"which takes {self._allowed(value)}"
            )
        return index

    def find(self, value: object) -> int | None:
        """A value that is not a string is also known by the way in which files spell it."""
        if type(value) is bool and self.value_type is bool:  # as most are, and quickly
            return int(value)
        plain = unboxed(value)
        if isinstance(self.values, range) or self.is_boolean:
            is_whole = isinstance(plain, int) or (is_number(plain) and plain == int(plain))
            return int(plain) - self.low if is_whole and self.low <= plain <= self.high else None
        if self._indices is None:
            listed = list(enumerate(self.values))
            self._indices = {  # type: ignore[misc]
                **({value_text(x): at for at, x in listed} if self.is_spelled else {}),
                **{value_key(x): at for at, x in listed},
            }
        if not isinstance(plain, Value) or plain != plain:
            return None
        index = self._indices.get(value_key(plain))
        is_lost = index is None and _has_name(plain) and not any(map(_has_name, self.values))
        return self._indices.get(value_text(plain)) if is_lost else index  # saved by its name

    def indices_of(self, values: Any) -> Ranges:
        """Of the values in a range or a set. A number that is none of its values is left out."""
        singles, ranges = [], []
        for each in members([values]):
            if not isinstance(each, range):
                singles.append(self.find(each) if is_number(each) else self.index_of(each))
            elif isinstance(self.values, range):
                ranges.append(shifted(range_within(each, self.low, self.high), -self.low))
            else:
                numbers = (
                    (at, x) for at, x in enumerate(self.values) if isinstance(x, int | float)
                )
                singles += [at for at, x in numbers if x % 1 == 0 and int(x) in each]
        runs = intervals_of(index for index in singles if index is not None)
        return (*(range(first, last + 1) for first, last in runs), *filter(None, ranges))

    def label(self, value: Value) -> str:
        """For a row of a table that has one for each value."""
        return self.name if self.is_boolean and value else f"{self.name}={value_text(value)}"

    def _allowed(self, value: object) -> str:
        if isinstance(self.values, range):
            return f"{self.low} to {self.high}"
        if self.is_boolean:
            return "true or false (1 or 0)"
        allowed = shorten(", ".join(map(repr, self.values)))
        return allowed + suggestion(str(value), map(value_text, self.values))


def _has_name(value: object) -> bool:
    return isinstance(value, enum.Enum | NamedInteger)


def described(values: Sequence[Any]) -> tuple[type, Sequence[int], int, int, int]:
    """The type, the numbers, the least and the greatest of those, and the size."""
    if values is BOOLEAN:
        return bool, _BITS, 0, 1, 2
    if isinstance(values, range):  # len() stops at 2**63
        return int, values, values.start, values.stop - 1, values.stop - values.start
    if (value_type := type_of_values(values)) is not int:
        return value_type, range(len(values)), 0, len(values) - 1, len(values)
    numbers = tuple(map(int, values))
    return int, numbers, min(numbers), max(numbers), len(numbers)
