"""Real variables. A real value's index is the 64 bits of its float."""

import math
import numbers
import struct
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NoReturn

from fairdraw.errors import ModelError, UsageError, shorten
from fairdraw.model.expressions import CONTINUOUS, Expression, Variable
from fairdraw.model.values import as_float, decimal_of, is_number

_WIDEST = 1e150  # so that a product of two stays finite


class _Floats(Sequence[float]):
    def __getitem__(self, index: Any) -> Any:
        return struct.unpack("<d", struct.pack("<Q", index))[0]

    def __len__(self) -> int:
        raise TypeError("real numbers cannot be listed")


class Real(Variable):
    """`bounds` are exact, as every constant is, and `ends` are the nearest floats.

    With a condition as its `switch`, it is 0 wherever that is false.
    """

    __slots__ = ("bounds", "ends", "switch")

    kind = CONTINUOUS

    def __init__(self, name: str, low: Any, high: Any, switch: Expression | None = None) -> None:
        for end in (low, high):
            is_real = isinstance(end, numbers.Real | Decimal)
            if not is_real or not -_WIDEST <= as_float(end) <= _WIDEST:
                allowed = f"numbers from {-_WIDEST:g} to {_WIDEST:g}"
                raise ModelError(
                    f"the bounds of {name!r} must be {allowed}, not {shorten(repr(end))}"
                )
        self.bounds = decimal_of(low), decimal_of(high)
        if self.bounds[0] > self.bounds[1]:
            raise ModelError(f"{name!r} has no values")
        self.operator, self.operands, self.data = "variable", (), None
        self.name, self.values, self.size, self.value_type = name, _Floats(), 2**64, float
        self.ends = float(low), float(high)
        self.low, self.high = math.floor(self.bounds[0]), math.ceil(self.bounds[1])
        self.switch: Expression | None = None
        if switch is not None:
            self.switch_on(switch)

    def switch_on(self, switch: Expression) -> None:
        """Only before any term has it, since its bounds change."""
        self.switch, self.low, self.high = switch, min(self.low, 0), max(self.high, 0)

    def switch_rule(self) -> Expression:
        """The constraint that says what its switch does."""
        assert self.switch is not None
        is_absent = Expression("or", (self.switch, self == 0))
        if self.bounds[0] <= 0 <= self.bounds[1]:
            return is_absent
        return is_absent & Expression("or", (~self.switch, self != 0))

    def find(self, value: Any) -> int | None:
        if is_number(value):
            number = as_float(value)
            if self.ends[0] <= number <= self.ends[1] or (self.switch is not None and number == 0):
                return int.from_bytes(struct.pack("<d", number), "little")
        return None

    def indices_of(self, values: Any) -> NoReturn:
        raise UsageError(f"{self.name!r} is real, so it takes one value; a constraint can bound it")

    def _allowed(self, value: object) -> str:
        return "{!r} to {!r}".format(*self.ends)
