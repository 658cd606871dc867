"""Confidence intervals, where only a superset of the solutions is counted exactly."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from fairdraw.files.numbers import brief_text
from fairdraw.model.packed_rows import PackedRows

CONFIDENCE = Fraction(95, 100)
COMMONALITY_SAMPLES = 2**16
DEVIATIONS = 1.959964  # of a normal distribution, for that confidence


class Estimate(NamedTuple):
    """A number with a 95% confidence interval. If its two ends are equal, it is exact.

    Attributes
    ----------
    value : Fraction
        The best guess.
    low, high : Fraction
        The truth lies between these 19 times in 20.

    Examples
    --------
    >>> import fairdraw as fd
    >>> drones = fd.Space(fd.load("examples/drone.uvl"), method="relax")
    >>> value, low, high = drones.estimate_count(seed=1)
    >>> low < 2345 < high
    True
    """

    value: Fraction
    low: Fraction
    high: Fraction

    def __repr__(self) -> str:
        value, low, high = (brief_text(each, 4) for each in self)
        return f"<Estimate: {value}, from {low} to {high}>"


def certain(value: Fraction | int) -> Estimate:
    return Estimate(Fraction(value), Fraction(value), Fraction(value))


def share(hits: int | Fraction, trials: int) -> Estimate:
    """Wilson's score interval, which stays honest for shares near 0 and 1."""
    square = DEVIATIONS**2
    middle = hits + square / 2
    margin = DEVIATIONS * math.sqrt(hits * (trials - hits) / trials + square / 4)
    low, high = (Fraction((middle + x) / (trials + square)) for x in (-margin, margin))
    return Estimate(
        Fraction(hits, trials), low if hits else Fraction(0), high if hits < trials else Fraction(1)
    )


def value_shares(
    batches: Iterable[PackedRows], positions: list[int]
) -> dict[tuple[int, int], Estimate]:
    """By a variable's position and a value's index."""
    tallies, rows = [], 0
    for batch in batches:
        sizes = [batch.columns.variables[at].size for at in positions]
        tallies.append(batch.tallies(positions))
        rows += batch.length
    totals = np.sum(tallies, axis=0).tolist()
    shares = {hits: share(hits, rows) for hits in set(totals)}
    keys = ((at, index) for at, size in zip(positions, sizes, strict=True) for index in range(size))
    return {key: shares[hits] for key, hits in zip(keys, totals, strict=True)}
