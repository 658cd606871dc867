"""Weights that add up to 1, and the points that they aim at (Vavrille's thesis, 2023, 9.4)."""

import itertools
import math

import numpy as np
from numpy.typing import NDArray

from fairdraw.runtime.seeds import Rng
from fairdraw.selections.metric import Reals

WEIGHTS = ("das-dennis", "random", "lloyd")


def simplex_weights(kind: str, dimensions: int, count: int, rng: Rng) -> Reals:
    """A grid has as many more than `count` as it takes to be whole."""
    if kind == "random" or dimensions == 1:
        cuts = np.sort(rng.fractions(count * (dimensions - 1)).reshape(count, -1), axis=1)
        return np.diff(cuts, prepend=0, append=1)
    if kind == "das-dennis":
        steps = next(x for x in itertools.count(1) if math.comb(x + dimensions - 1, x) >= count)
        cuts = np.array(
            [*itertools.combinations_with_replacement(range(steps + 1), dimensions - 1)]
        )
        return np.diff(cuts, prepend=0, append=steps) / steps
    grid = simplex_weights("das-dennis", dimensions, max(1000, 10 * count), rng)
    centres = grid[rng.order(len(grid))[:count]]
    for _ in range(min(100, 10**8 // (len(grid) * count) + 1)):
        owners = np.argmin([((grid - centre) ** 2).sum(axis=1) for centre in centres], axis=0)
        for owner in np.unique(owners):
            centres[owner] = grid[owners == owner].mean(axis=0)
    return centres


def normalised(points: NDArray[np.int64]) -> Reals:
    """From 0 for the worst to 1 for the best, so that objectives in any units compare."""
    return np.asarray((points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1))


def offsets_from_line(points: Reals, weight: Reals) -> Reals:
    """The squared distance of each point from the line through 0 and `weight`."""
    along = (points * weight).sum(axis=1)
    return np.asarray((points * points).sum(axis=1) - along * along / (weight * weight).sum())
