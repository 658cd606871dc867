"""Seeds, and the random choices that Python code makes from them."""

import os
from collections.abc import Sequence
from fractions import Fraction
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from fairdraw.errors import whole_number

# In quotes, since numpy.random takes long to import.
Seed: TypeAlias = "int | np.random.Generator | np.random.RandomState | None"


def settle_seed(seed: Seed) -> int:
    """A generator moves on, so that each call with it gets another seed."""
    if seed is None:
        entropy = os.urandom(8)
    elif isinstance(seed, int) or not isinstance(seed, np.random.Generator | np.random.RandomState):
        return whole_number(seed, "seed", None)
    else:
        entropy = seed.bytes(8)
    return int.from_bytes(entropy) >> 11  # 53 bits, so that the seed survives any JSON reader


def seed_key(seed: int) -> list[int]:
    import hashlib

    digest = hashlib.blake2b(f"draw {seed:x}".encode(), digest_size=32).digest()
    return [int.from_bytes(digest[start : start + 8], "little") for start in range(0, 32, 8)]


class Rng:
    """Built on raw words, which numpy keeps the same from release to release.

    Odds are right to about 2**-64, so exact samplers use only `words` and `exactly_below`.
    """

    def __init__(self, seed: int) -> None:
        self._words = np.random.PCG64(seed_key(seed)).random_raw

    def words(self, count: int) -> NDArray[np.uint64]:
        return np.asarray(self._words(count), np.uint64)

    def below(self, limit: int) -> int:
        return int(self._words()) % limit

    def exactly_below(self, limit: int) -> int:
        """Each number is just as likely, however large the limit is."""
        bits = limit.bit_length()
        while True:
            octets = self.words(-(-bits // 64)).astype("<u8").tobytes()
            number = int.from_bytes(octets, "little") & (1 << bits) - 1
            if number < limit:
                return number

    def numbers(self, limit: int, count: int) -> NDArray[np.uint32]:
        return (self._words(count) % np.uint64(limit)).astype(np.uint32)

    def hits(self, odds: Fraction, count: int) -> NDArray[np.intp]:
        """Which of `count` tries succeed."""
        last = (odds.numerator * 2**64 - 1) // odds.denominator
        return (self._words(count) <= np.uint64(last)).nonzero()[0]

    def fractions(self, count: int) -> NDArray[np.float64]:
        return (self._words(count) >> np.uint64(11)) / 2**53

    def order(self, count: int) -> NDArray[np.intp]:
        return np.argsort(self._words(count), kind="stable")

    def some(self, items: Sequence[int] | NDArray[np.uint32], count: int) -> list[int]:
        """A few different ones, or all there are."""
        chosen: dict[int, None] = {}
        while len(chosen) < min(count, len(items)):
            chosen[int(items[self.below(len(items))])] = None
        return list(chosen)
