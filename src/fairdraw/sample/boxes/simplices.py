"""Reals whose sum is bounded, such as shares of a total. Boxes fit those badly."""

import decimal
import math
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw import _native
from fairdraw.model.expressions import Expression
from fairdraw.model.reals import Real
from fairdraw.sample.boxes.linear import Limits
from fairdraw.sample.boxes.rewriting import addends_of
from fairdraw.sample.parts import Randomness, disjoint

_FEWEST = 2
_FINEST = 2.0**-40  # of the values, for a range to have floats enough
_TILTING_COST = 4  # times that of a plain draw
# Unlike the C library's, its exponentials are the same on every machine.
_CONTEXT = decimal.Context(prec=40, Emax=decimal.MAX_EMAX, Emin=decimal.MIN_EMIN)


class Simplex:
    """The points that meet one linear inequality, seen from the corner where they meet it best.

    Each real takes up a share of the room that this corner leaves, and the shares add up to at most
    1. `caps` has the share at which each reaches its other bound. `volume` is that from which the
    candidates come, and `box` that within the bounds.
    """

    def __init__(self, addends: list[tuple[Any, Real]], room: Fraction, limits: Limits) -> None:
        self.variables = [real for _, real in addends]
        corner = [limits.of(real)[factor < 0] for factor, real in addends]
        self._reaches = [room / factor for factor, _ in addends]
        lengths = [high - low for low, high in map(limits.of, self.variables)]
        self.caps = [x / abs(reach) for x, reach in zip(lengths, self._reaches, strict=True)]
        self._corner, self._steps, self._lows, self._highs = (
            np.array([[float(x)] for x in each])
            for each in (
                corner,
                self._reaches,
                *zip(*(x.bounds for x in self.variables), strict=True),
            )
        )
        self.box = math.prod(lengths)
        self._scale: Fraction = Fraction(abs(math.prod(self._reaches)))
        self.volume = self._scale / math.factorial(len(addends))
        self._rate = 0.0

    @property
    def is_resolved(self) -> bool:
        """Whether floats are fine enough for it."""
        return bool((abs(self._steps) > _FINEST * len(self.variables) * abs(self._corner)).all())

    def tilt(self) -> None:
        """Where the caps cut off most of the simplex, draws each share on its own instead.

        With the density exp(-rate * share) for each, that of a point depends only on its sum.
        Keeping it with the probability exp(-rate * (1 - sum)) then makes all points alike.
        """
        if not 1e-20 < min(self.caps) < 1:
            return
        with decimal.localcontext(_CONTEXT):
            caps = Counter(Decimal(x.numerator) / x.denominator for x in self.caps)

            def volume(rate: Decimal) -> Decimal:
                lengths = (((1 - (-rate * x).exp()) / rate) ** k for x, k in caps.items())
                return math.prod(lengths, start=rate.exp())

            # The volume is convex in the rate, and least where the shares add up to 1 on average.
            low, high = Decimal(1) / 16, Decimal(len(self.caps))
            while high - low > low.sqrt() / 4:
                a, b = low + (high - low) / 3, high - (high - low) / 3
                low, high = (low, b) if volume(a) < volume(b) else (a, high)
            rate = float(low)
            tilted = Fraction(volume(Decimal(rate))) * self._scale
        if _TILTING_COST * tilted < self.volume:
            self.volume, self._rate = tilted, rate

    def draw(self, randomness: Randomness, rows: int) -> tuple[NDArray[np.float64], Any]:
        """A line for each real, and which rows may stand."""
        valid: Any = True
        if self._rate:
            drawn = np.empty((len(self.variables) + 1, rows))
            limits = [self._rate * float(min(cap, 2**20)) for cap in self.caps]
            _native.draw_exponential(randomness.start, [*limits, math.inf], drawn)
            shares = drawn[:-1]
            spare = self._rate - sum(shares[1:], shares[0])  # numpy's own order may vary
            valid = (spare >= 0) & (drawn[-1] >= spare)
            shares /= self._rate
        else:
            _native.draw_simplex(randomness.start, shares := np.empty((len(self.variables), rows)))
        shares *= self._steps
        shares += self._corner
        if min(self.caps) < 1:
            valid &= ((self._lows <= shares) & (shares <= self._highs)).all(axis=0)
        return shares, valid


def simplices_in(conditions: Sequence[Expression]) -> list[Simplex]:
    """With no real in common. Whatever else an inequality adds up is taken at its least."""
    limits, found = Limits(conditions), []
    for test in (x for x in conditions if x.operator == "sign" and "<" in x.data):
        summed, constant = addends_of(test.operands[0])
        addends = [(factor, each) for factor, each in summed if isinstance(each, Real)]
        constant += sum(min(k * x.low, k * x.high) for k, x in summed if not isinstance(x, Real))
        is_open = all(low < high for low, high in (limits.of(real) for _, real in addends))
        room = -limits.least(addends, constant)
        can_fail = room < -limits.least([(-k, x) for k, x in addends], 0) - limits.least(addends, 0)
        if len(addends) >= _FEWEST and is_open and room > 0 and can_fail:
            found.append(simplex := Simplex(addends, room, limits))
            if sum(simplex.caps) > 2:  # or else most of the box is inside
                simplex.tilt()
    useful = [each for each in found if 2 * each.volume <= each.box and each.is_resolved]
    return disjoint(sorted(useful, key=lambda each: each.volume / each.box))
