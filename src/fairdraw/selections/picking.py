"""Chooses k points of a front (Vavrille's thesis, 2023, section 9.6). More is better throughout.

With two objectives the points come by rising first coordinate, and each choice is optimal.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.runtime.job import Job
from fairdraw.runtime.seeds import Rng
from fairdraw.selections.metric import Reals
from fairdraw.selections.simplex import normalised, offsets_from_line, simplex_weights

CRITERIA = ("hypervolume", "spacing", "radius")
MARGIN = 0.1  # the reference point lies this share of the front's range beyond its worst


def hypervolume(points: Sequence[Sequence[Any]]) -> Any:
    """Of the union of the boxes from 0 to each point, by slices along the last axis."""
    if not points or len(points[0]) == 1:
        return max((point[0] for point in points), default=0)
    ordered, volume = sorted(points, key=lambda point: point[-1], reverse=True), 0
    above: list[Sequence[Any]] = []
    for (*base, height), lower in zip(ordered, [*(x[-1] for x in ordered[1:]), 0], strict=True):
        above = [x for x in above if any(a > b for a, b in zip(x, base, strict=True))] + [base]
        volume += (height - lower) * hypervolume(above) if height > lower else 0
    return volume


def picked(points: NDArray[np.int64], k: int, criterion: str, rng: Rng, job: Job) -> list[int]:
    scaled = normalised(points)
    if points.shape[1] > 2:
        return _by_lines(scaled, k, rng)
    x, y = scaled.T + MARGIN

    def gaps(at: int) -> Reals:
        return np.asarray(np.sqrt(((scaled - scaled[at]) ** 2).sum(axis=1)))

    if criterion == "hypervolume":
        return _best_chain(x * y, lambda at, so_far: so_far + (x[at] - x[:at]) * y[at], k, job)
    if criterion == "spacing":
        return _best_chain(
            np.full(len(x), np.inf), lambda at, so_far: np.minimum(so_far, gaps(at)[:at]), k, job
        )
    return _least_radius(gaps, len(x), k, job)


def _best_chain(
    alone: Reals, extended: Callable[[int, Reals], Reals], k: int, job: Job
) -> list[int]:
    """Dynamic programming on the score of the best j points that end at each point."""
    scores = np.full((k, len(alone)), -np.inf)
    before = np.zeros(scores.shape, np.intp)
    scores[0] = alone
    for at in range(1, len(alone)) if k > 1 else ():
        job.check()
        options = extended(at, scores[:-1, :at])
        scores[1:, at], before[1:, at] = options.max(axis=1), options.argmax(axis=1)
    chosen = [int(scores[-1].argmax())]
    for step in before[:0:-1]:
        chosen.append(int(step[chosen[-1]]))
    return chosen


def _least_radius(gaps: Callable[[int], Reals], count: int, k: int, job: Job) -> list[int]:
    """Bisects the radius. For each, a centre goes as far along as still reaches the first point."""
    low, high, best = 0.0, 2.0, [0]
    for _ in range(60):
        job.check()
        centres: list[int] = []
        radius, first = (low + high) / 2, 0
        while first < count and len(centres) < k:
            centres.append(int(np.flatnonzero(gaps(first) <= radius)[-1]))
            first = int(np.flatnonzero(gaps(centres[-1]) <= radius)[-1]) + 1
        low, high, best = (radius, high, best) if first < count else (low, radius, centres)
    while len(best) < k:
        best.append(int(np.min([*map(gaps, best)], axis=0).argmax()))
    return best


def _by_lines(points: Reals, k: int, rng: Rng) -> list[int]:
    chosen, is_open = [], np.ones(len(points), bool)
    for weight in simplex_weights("lloyd", points.shape[1], k, rng):
        offsets = offsets_from_line(points, weight)
        chosen.append(best := int(np.where(is_open, offsets, np.inf).argmin()))
        # On a thin front several lines pass one spot, and their points would be all but the same.
        gaps = np.where(is_open, ((points - points[best]) ** 2).sum(axis=1), np.inf)
        is_open[np.argsort(gaps, kind="stable")[: max(len(points) // (2 * k), 1)]] = False
    return chosen
