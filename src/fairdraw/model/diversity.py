"""Distances between lists of terms, and the constraints of Definition 38 in Vavrille's thesis."""

import itertools
import math
from collections.abc import Iterable, Sequence
from typing import Any

from fairdraw.errors import ModelError, check_choice, whole_number
from fairdraw.model.constraints import all_of, equal, flattened, total
from fairdraw.model.expressions import Expression, is_indexed, term
from fairdraw.model.weights import exact_number

DISTANCES = ("hamming", "manhattan", "euclidean")
AGGREGATES = ("min", "sum")


def check_measure(distance: str, aggregate: str) -> None:
    check_choice("distance", distance, DISTANCES)
    check_choice("aggregate", aggregate, AGGREGATES)


def raw_distance(
    some: Sequence[Any], others: Sequence[Any], distance: str, factors: Sequence[int]
) -> Expression:
    """Squared if it is Euclidean. Two names are 1 apart, or 0."""
    if not len(some) == len(others) == len(factors):
        raise ModelError("the lists to compare, and their scales, must be of one length")
    parts = []
    for a, b in zip(some, others, strict=True):
        if distance == "hamming" or is_indexed(a) or is_indexed(b):
            parts.append(~equal(a, b))
        else:
            gap = abs(term(a) - term(b))
            parts.append(gap if distance == "manhattan" or gap.high < 2 else gap**2)
    return total(parts, factors)


def check_summable(distance: str, aggregate: str) -> None:
    if (distance, aggregate) == ("euclidean", "sum"):
        raise ModelError(
            "a sum of Euclidean distances is not a whole number, so no constraint can hold it"
        )


def _apart(
    pairs: Iterable[Sequence[list[Any]]], least: Any, distance: str, aggregate: str, scales: Any
) -> Expression:
    check_measure(distance, aggregate)
    check_summable(distance, aggregate)
    power, distances = 2 if distance == "euclidean" else 1, []
    for a, b in pairs:
        listed = [1] * len(a) if scales is None else flattened(scales)
        factors = [whole_number(each, "a scale") ** power for each in listed]
        distances.append(raw_distance(a, b, distance, factors))
    if not isinstance(least, Expression):
        least = exact_number(least, "the least distance")
    needed = least * abs(least) if power == 2 else least
    needed = needed if isinstance(needed, Expression) else math.ceil(needed)
    return (
        total(distances) >= needed if aggregate == "sum" else all_of(x >= needed for x in distances)
    )


def single_diversity(
    terms: Any,
    solutions: Iterable[Any],
    least: Any,
    *,
    distance: str = "hamming",
    aggregate: str = "min",
    scales: Any = None,
) -> Expression:
    """Returns the condition that some terms are far from each of some known solutions.

    Parameters
    ----------
    terms : list or array
        The terms to compare.
    solutions : list of lists
        Each has a value for each term.
    least : number or term
        What the distances must come to.
    distance : {"hamming", "manhattan", "euclidean"}
        Hamming's distance is the number of terms that differ.
    aggregate : {"min", "sum"}
        Whether each distance must reach `least`, or only their sum.
    scales : list of int, optional
        A factor for each term's difference.

    Returns
    -------
    condition

    Raises
    ------
    ModelError
        If the lists differ in length, or for a sum of Euclidean distances.

    Examples
    --------
    >>> import fairdraw as fd
    >>> model = fd.Model()
    >>> point = model.integers("x", 2, 0, 10)
    >>> model.add(fd.single_diversity(point, [(0, 0), (10, 10)], 10, distance="manhattan"))
    >>> fd.Space(model).count()
    11
    """
    own = list(flattened(terms))
    return _apart(
        ((own, list(flattened(x))) for x in solutions), least, distance, aggregate, scales
    )


def multiple_diversity(
    lists: Iterable[Any],
    least: Any,
    *,
    distance: str = "hamming",
    aggregate: str = "min",
    scales: Any = None,
) -> Expression:
    """Returns the condition that several lists of terms are far from one another.

    Parameters
    ----------
    lists : list of lists, or array
        The lists of terms. Each two of them have a distance.
    least : number or term
        What the distances must come to.
    distance, aggregate, scales : optional
        As for `single_diversity`.

    Returns
    -------
    condition

    Raises
    ------
    ModelError
        If the lists differ in length, or for a sum of Euclidean distances.

    Examples
    --------
    >>> import fairdraw as fd
    >>> model = fd.Model()
    >>> words = model.integers("bit", (2, 3), 0, 1)
    >>> model.add(fd.multiple_diversity(words, 3))  # they differ in all three places
    >>> fd.Space(model).count()
    8
    """
    pairs = itertools.combinations([list(flattened(each)) for each in lists], 2)
    return _apart(pairs, least, distance, aggregate, scales)
