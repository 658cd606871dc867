"""The families of Table 1 in Ziat and Pépin (2025), which gives their sizes but no domains.

Here lists and points are real, and the matrices that must meet equations are small integers. Each
family is a function that serves for variables and for arrays of numbers alike.
"""

import itertools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np


class Family(NamedTuple):
    shape: Callable[[int], tuple[int, ...]]
    low: float  # with `high`, whole numbers for integer variables
    high: float
    conditions: Callable[[Any], list[Any]]


def is_sorted(x: Any) -> list[Any]:
    return [a <= b for a, b in itertools.pairwise(x)]


def is_convex(points: Any) -> list[Any]:
    edges = [points[(at + 1) % len(points)] - points[at] for at in range(len(points))]
    return [u[0] * v[1] - u[1] * v[0] < 0 for u, v in itertools.pairwise([*edges, edges[0]])]


def is_dominant(a: Any) -> list[Any]:
    return [
        abs(row[i]) >= sum(abs(x) for j, x in enumerate(row) if j != i) for i, row in enumerate(a)
    ]


def is_cover(ends: Any) -> list[Any]:
    """Intervals in order that cover 0.05 to 0.95 without a gap."""
    links = [after[0] <= before[1] for before, after in itertools.pairwise(ends)]
    return [*(a <= b for a, b in ends), *links, ends[0][0] <= 0.05, ends[-1][1] >= 0.95]


def is_symmetric(a: Any) -> list[Any]:
    return [a[i][j] == a[j][i] for i, j in itertools.combinations(range(len(a)), 2)]


def is_orthogonal(a: Any) -> list[Any]:
    pairs = itertools.combinations_with_replacement(range(len(a)), 2)
    return [sum(a[i] * a[j]) == int(i == j) for i, j in pairs]


def is_idempotent(a: Any) -> list[Any]:
    return [sum(a[i] * a[:, j]) == a[i][j] for i, j in np.ndindex(len(a), len(a))]


FAMILIES = {
    "sortedlist": Family(lambda n: (n,), 0.0, 1.0, is_sorted),
    "convex": Family(lambda n: (n, 2), 0.0, 1.0, is_convex),
    "diagdom": Family(lambda n: (n, n), -1.0, 1.0, is_dominant),
    "itvcover": Family(lambda n: (n, 2), 0.0, 1.0, is_cover),
    "distrib": Family(lambda n: (n,), 0.0, 1.0, lambda x: [sum(x) == 1]),
    "symmetric": Family(lambda n: (n, n), 0.0, 1.0, is_symmetric),
    "orthogonal": Family(lambda n: (n, n), -1, 1, is_orthogonal),
    "idempotent": Family(lambda n: (n, n), -1, 1, is_idempotent),
}
