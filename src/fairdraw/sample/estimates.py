"""Confidence intervals, where only a superset of the solutions is counted exactly."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from fairdraw.formats.numbers import brief_text
from fairdraw.model.packed_rows import BLOCK, PackedRows
from fairdraw.sample.rejection import ESTIMATE_ROW, Part, Rejection

CONFIDENCE = Fraction(95, 100)
COMMONALITY_SAMPLES = 2**16
_DEVIATIONS = 1.959964  # of a normal distribution, for that confidence
_RELATIVE_WIDTH = 0.007
_MOST_BITS = 2**37  # of all candidates for one estimate, which takes up to about half a minute


class Estimate(NamedTuple):
    """The truth lies from `low` to `high` 19 times in 20. Where the two are equal, it is exact."""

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
    square = _DEVIATIONS**2
    middle = hits + square / 2
    margin = _DEVIATIONS * math.sqrt(hits * (trials - hits) / trials + square / 4)
    low, high = (Fraction((middle + x) / (trials + square)) for x in (-margin, margin))
    return Estimate(
        Fraction(hits, trials), low if hits else Fraction(0), high if hits < trials else Fraction(1)
    )


def estimate_total(sampler: Rejection, seed: int) -> Estimate:
    """The parts' relative errors add up as squares."""
    if sampler.is_empty:
        return certain(0)
    value, below, above = Fraction(1), 0.0, 0.0
    for part in sampler.parts:
        found = _acceptance(part, seed, len(sampler.parts))
        value *= part.ceiling * found.value
        below += math.log(found.value / found.low) ** 2
        above += math.log(found.high / found.value) ** 2
    ends = (Fraction(math.exp(x)) for x in (-math.sqrt(below), math.sqrt(above)))
    return Estimate(value, *(value * end for end in ends))


def _acceptance(part: Part, seed: int, parts: int) -> Estimate:
    """The pilot fixes the number of draws, since stopping on what they show would bias them."""
    rate = part.acceptance
    enough = parts * (2 * _DEVIATIONS / _RELATIVE_WIDTH) ** 2 * max(1 - rate, 0.1) / rate
    affordable = max(_MOST_BITS / (parts * max(part.width, 2**9)), 100 / rate)
    rows, hits = BLOCK * math.ceil(min(enough, affordable) / BLOCK), 0
    with part.resources.watcher("Estimating", "draws", rows) as watch:
        for done in range(0, rows, part.largest_batch):
            hits += part.accepted(seed, ESTIMATE_ROW + done, min(part.largest_batch, rows - done))
            watch(done)
    return share(hits, rows)


def value_shares(
    tables: Iterable[PackedRows], positions: list[int]
) -> dict[tuple[int, int], Estimate]:
    """By a variable's position and a value's index."""
    tallies, rows = [], 0
    for table in tables:
        sizes = [table.columns.variables[at].size for at in positions]
        tallies.append(table.tallies(positions))
        rows += table.length
    totals = np.sum(tallies, axis=0).tolist()
    shares = {hits: share(hits, rows) for hits in set(totals)}
    keys = ((at, index) for at, size in zip(positions, sizes, strict=True) for index in range(size))
    return {key: shares[hits] for key, hits in zip(keys, totals, strict=True)}
