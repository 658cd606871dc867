"""Real variables. A real value's index is the 64 bits of its float."""

import math
import numbers
import struct
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from fairdraw.errors import ModelError, UsageError, shorten
from fairdraw.model.evaluation import as_float
from fairdraw.model.expressions import CONTINUOUS, Variable

_WIDEST = 1e150  # so that a product of two stays finite


class _Floats(Sequence[float]):
    def __getitem__(self, index: Any) -> Any:
        return struct.unpack("<d", struct.pack("<Q", index))[0]

    def __len__(self) -> int:
        raise TypeError("real numbers cannot be listed")


class Real(Variable):
    """With the name of a Boolean as its `switch`, it is 0 wherever that is false."""

    __slots__ = ("ends", "switch")

    kind = CONTINUOUS

    def __init__(self, name: str, low: Any, high: Any, switch: str | None = None) -> None:
        for end in (low, high):
            if (
                not isinstance(end, numbers.Real | Decimal)
                or not -_WIDEST <= as_float(end) <= _WIDEST
            ):
                allowed = f"numbers from {-_WIDEST:g} to {_WIDEST:g}"
                raise ModelError(
                    f"the bounds of {name!r} must be {allowed}, not {shorten(repr(end))}"
                )
        if low > high:
            raise ModelError(f"{name!r} has no values")
        self.operator, self.operands, self.data = "variable", (), None
        self.name, self.values, self.size = name, _Floats(), 2**64
        self.ends, self.switch = (float(low), float(high)), switch
        reach = (*self.ends, 0) if switch else self.ends
        self.low, self.high = math.floor(min(reach)), math.ceil(max(reach))

    def index_of(self, value: Any) -> int:
        if isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool):
            number = as_float(value)
            if self.ends[0] <= number <= self.ends[1] or (self.switch and number == 0):
                return int.from_bytes(struct.pack("<d", number), "little")
        allowed = "{!r} to {!r}".format(*self.ends)
        raise UsageError(
            f"{shorten(repr(value))} is not a value of {self.name!r}, which takes {allowed}"
        )
