"""Random constraints that each solution passes with known odds.

They speak of the digits of the shown variables, by position, and of their value indices.
"""

import itertools
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairdraw.runtime.seeds import Rng
from fairdraw.sample.search.searchable import Indices
from fairdraw.sample.settings import MOST_COLUMNS

_MOST_TUPLES = 2**MOST_COLUMNS
_GREATEST_NUMERATOR = 100


class BucketTable(NamedTuple):
    """The buckets that the values of the `scope` fall into form one of the `rows`."""

    scope: list[int]
    buckets: list[Indices]  # by column, then by value
    rows: Indices


class Congruences(NamedTuple):
    """matrix @ (*values, 1) % modulus <= bounds."""

    matrix: Indices
    bounds: list[int]
    modulus: int

    @property
    def share(self) -> Fraction:
        passing = math.prod(bound + 1 for bound in self.bounds)
        return Fraction(passing, self.modulus ** len(self.bounds))


Hash = BucketTable | Congruences


def random_table(scope: list[int], sizes: NDArray[np.uint32], p: Fraction, rng: Rng) -> Hash:
    """Keeps each tuple with probability `p`. Where tuples would be too many, values share buckets.

    Tuples of values that propagation has removed do no harm, so they are drawn like the rest.
    """
    whole = [int(sizes[at]) for at in scope]
    shape = whole.copy()
    while math.prod(shape) > _MOST_TUPLES:
        shape[shape.index(max(shape))] -= max(shape) // 2
    buckets = [
        (np.arange(size) if count == size else rng.order(size) % count).astype(np.uint32)
        for size, count in zip(whole, shape, strict=True)
    ]
    kept = rng.hits(p, math.prod(shape))
    rows = np.empty((len(kept), len(shape)), np.uint32)
    for column, count in enumerate(shape):
        kept, rows[:, column] = np.divmod(kept, count)
    return BucketTable(scope, buckets, rows)


def random_congruences(bounds: list[int], width: int, modulus: int, rng: Rng) -> Congruences:
    matrix = rng.numbers(modulus, len(bounds) * (width + 1)).reshape(len(bounds), width + 1)
    return Congruences(matrix, bounds, modulus)


def joined(systems: Sequence[Congruences]) -> Congruences:
    bounds = [bound for each in systems for bound in each.bounds]
    return Congruences(np.concatenate([x.matrix for x in systems]), bounds, systems[0].modulus)


def modulus_for(sizes: NDArray[np.uint32]) -> int:
    """A prime under which no two values of a variable meet.

    The paper starts at 5, to have inequalities. Booleans get 2: under 5, three in five solutions of
    each equality would not be values at all, and the search would have to try them.
    """
    if (largest := int(sizes.max(initial=0))) <= 2:
        return 2
    candidates = itertools.count(max(largest, 5))
    return next(x for x in candidates if all(x % d for d in range(2, math.isqrt(x) + 1)))


def partition(share: Fraction, modulus: int) -> tuple[int, list[int]]:
    """A number m, and at most m factors whose product / modulus**m is near `share`.

    Algorithm 2 of Pesant, Quimper and Verhaeghe (2022). Each factor stands for an inequality.
    """
    tolerance = Fraction(1, 100)
    while True:
        for count in itertools.count(1):
            numerator = share * modulus**count
            if abs(numerator - 1) <= tolerance * numerator:
                return count, []
            if numerator > max(_GREATEST_NUMERATOR, modulus):
                break
            for whole in (math.floor(numerator), math.ceil(numerator)):
                is_near = abs(numerator - whole) <= tolerance * numerator
                if is_near and (factors := factorize(whole, modulus - 1, count)):
                    return count, factors
        tolerance *= 2


def factorize(number: int, largest: int, most: int) -> list[int]:
    """Largest factors first. Empty if that fails, or takes more than `most`."""
    factors = []
    for factor in range(min(largest, number), 1, -1):
        while number % factor == 0:
            factors.append(factor)
            number //= factor
    return factors if number == 1 and len(factors) <= most else []


def random_cell(least: Fraction, width: int, modulus: int, rng: Rng) -> Congruences:
    """Congruences that keep a share of the solutions which is `least` or somewhat more."""
    share = least
    while share < 1:
        count, factors = partition(share, modulus)
        if math.prod(factors) >= least * modulus**count:
            bounds = [0] * (count - len(factors)) + [factor - 1 for factor in factors]
            return random_congruences(bounds, width, modulus, rng)
        share *= Fraction(21, 20)
    return random_congruences([], width, modulus, rng)
