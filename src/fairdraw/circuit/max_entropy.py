"""The weights that give stated frequencies, and that change a distribution least.

Each target is a set of literals with a share. The least change, in relative entropy, multiplies the
weights of each set by one factor 2**x (Csiszár, 1975). Those x minimise the convex function
log2(total weight) - x · shares, whose gradient is frequencies - shares: one pass over the circuit.

One seed must give the same samples on every machine, and so must the weights be the same. That is
why this has its own L-BFGS (Liu and Nocedal, 1989), exponential and logarithm: SciPy's and the C
library's last digits vary, while those of +, -, * and / do not.
"""

import math
from collections import deque
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairdraw import _native
from fairdraw.circuit.distribution import Distribution
from fairdraw.runtime.job import Job

Vector = NDArray[np.float64]

GOAL = 1e-9
_SLACK = 1e-7  # shares this near to possible ones, such as thirds as floats, are no clash
_MEMORY, _PATIENCE, _MOST_STEPS, _MOST_TRIES = 30, 150, 5000, 30
_MOST_BITS = 2**20  # of a factor
_FACTOR_BITS = 40
_LN2 = 0.6931471805599453


class Fit(NamedTuple):
    factors: list[Fraction]  # by target
    error: float  # the greatest distance of a frequency from its share


class Clash(NamedTuple):
    """Proof that no distribution has the shares. Take the solutions that meet no target of share
    0, and sum this direction over the targets that each meets: all stay below direction · shares.
    """

    direction: Vector


class _Point(NamedTuple):
    place: Vector
    height: float
    gradient: Vector

    @property
    def error(self) -> float:
        return float(np.abs(self.gradient).max(initial=0))


class _Dual:
    """The function to minimise."""

    def __init__(
        self, source: Distribution, targets: Sequence[Sequence[int]], shares: Vector, job: Job
    ) -> None:
        self.shares, self._circuit, self._job = shares, source.circuit, job
        self._literals = np.array([x for each in targets for x in each], np.intp)
        self._owners = np.repeat(np.arange(len(targets)), [len(each) for each in targets])
        mantissas, self._exponents = source.float_weights
        self._mantissas = mantissas.copy()
        self._mantissas[self._literals[shares[self._owners] == 0]] = 0

    def _by_literal(self, place: Vector) -> Vector:
        sums = np.bincount(self._literals, place[self._owners], len(self._mantissas))
        return sums.astype(float, copy=False)

    def at(self, place: Vector) -> _Point:
        mantissas, exponents = _powers_of_two(self._by_literal(place))
        weights = self._mantissas * mantissas, self._exponents + exponents
        odds, total, exponent = _native.float_marginals(self._circuit, *weights, self._job)
        frequencies = np.bincount(self._owners, odds[self._literals], len(place))
        height = exponent + _log2(total) - _dot(place, self.shares) if total else -math.inf
        return _Point(place, height, frequencies - self.shares)

    def is_refuted_by(self, direction: Vector) -> bool:
        if not (length := float(np.abs(direction).sum())):
            return False
        gains = np.where(self._mantissas > 0, self._by_literal(direction / length), -1e9)
        sizes = self._circuit.domain_sizes.astype(np.intp)
        best = np.cumsum(sizes) - sizes + _native.best_solution(self._circuit, gains).ravel()
        return float(gains[best].sum()) + _SLACK < _dot(direction, self.shares) / length


def fit(
    source: Distribution,
    targets: Sequence[Sequence[int]],
    shares: Vector,
    job: Job,
    goal: float = GOAL,
) -> Fit | Clash:
    dual = _Dual(source, targets, shares, job)
    best = checked = point = dual.at(np.zeros(len(shares)))
    if point.height == -math.inf:
        return Clash(point.place)
    history: deque[tuple[Vector, Vector]] = deque(maxlen=_MEMORY)
    last_gain = 0
    for step in range(1, _MOST_STEPS):
        if best.error <= goal or step > last_gain + _PATIENCE:
            break
        job.check(step)
        following = _line_search(dual, point, _direction(point, shares, history))
        moved, turned = following.place - point.place, following.gradient - point.gradient
        if _dot(moved, turned) > 1e-10 * -_dot(moved, point.gradient) > 0:
            history.append((moved, turned))
        else:
            history.clear()
        point = following
        if point.error < 0.99 * best.error:
            best, last_gain = point, step
        # Where there is no minimum, the search runs off in a direction that proves it.
        is_far = np.abs(point.place).max() > _MOST_BITS
        if is_far or step % 8 == 0:
            for direction in (point.place - checked.place, moved, -point.gradient):
                if dual.is_refuted_by(direction):
                    return Clash(direction)
            checked = point
        if is_far:
            break
    mantissas, exponents = _powers_of_two(best.place)
    tops = np.where(shares > 0, np.rint(np.ldexp(mantissas, _FACTOR_BITS)), 0)
    pairs = zip(tops.astype(np.int64).tolist(), (exponents - _FACTOR_BITS).tolist(), strict=True)
    return Fit([top * Fraction(2) ** exponent for top, exponent in pairs], best.error)


def _direction(point: _Point, shares: Vector, history: Iterable[tuple[Vector, Vector]]) -> Vector:
    """The two loops of L-BFGS, around a guess at each target's variance."""
    frequencies = point.gradient + shares
    variances = np.maximum((frequencies * (1 - frequencies) + shares * (1 - shares)) / 2, 1e-12)
    pairs = [(moved, turned, _dot(moved, turned)) for moved, turned in history]
    direction, amounts = -point.gradient, []
    for moved, turned, curvature in reversed(pairs):
        amounts.append(_dot(moved, direction) / curvature)
        direction = direction - amounts[-1] * turned
    direction = direction / variances
    for _, turned, curvature in pairs[-1:]:
        direction *= curvature / _dot(turned, turned / variances)
    for moved, turned, curvature in pairs:
        direction = direction + (amounts.pop() - _dot(turned, direction) / curvature) * moved
    return direction


def _line_search(dual: _Dual, start: _Point, direction: Vector) -> _Point:
    """Goes on until the slope has flattened. It relies on slopes, since near the minimum the
    heights differ by less than their rounding.
    """
    if not (first_slope := _dot(start.gradient, direction)) < 0:
        return start
    longest = max(8.0, float(np.abs(start.place).max())) / float(np.abs(direction).max())
    length, below, above, reached = min(1.0, longest), 0.0, math.inf, start
    for _ in range(_MOST_TRIES):
        point = dual.at(start.place + length * direction)
        slope = _dot(point.gradient, direction) / -first_slope
        is_lower = slope <= 0 or point.height <= start.height + 1e-12 * (1 + abs(start.height))
        if is_lower and (abs(slope) <= 0.9 or (slope < 0 and length == longest)):
            return point
        if slope < 0:
            below, reached = length, point
        else:
            above = length
        length = min(4 * length, longest) if above == math.inf else (2 * below + above) / 3
    return reached


def _dot(a: Vector, b: Vector) -> float:
    return float((a * b).sum())  # BLAS would add in an order that suits the processor


def _powers_of_two(place: Vector) -> tuple[Vector, NDArray[np.int64]]:
    """As mantissas and exponents, by Taylor's series."""
    exponents = np.rint(place)
    rest, mantissas = (place - exponents) * _LN2, np.ones(len(place))
    for order in range(14, 0, -1):
        mantissas = 1 + mantissas * rest / order
    return mantissas, exponents.astype(np.int64)


def _log2(mantissa: float) -> float:
    """From 0.5 to 1, by the series of the inverse hyperbolic tangent."""
    ratio, series = (mantissa - 1) / (mantissa + 1), 0.0
    for order in range(35, 0, -2):
        series = 1 / order + series * ratio * ratio
    return 2 * ratio * series / _LN2
