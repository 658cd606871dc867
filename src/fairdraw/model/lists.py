"""Many short lists of numbers in two arrays, as the kernels hold them."""

import itertools
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

# Where each list starts, and then where the last one ends; and the items of all.
Lists = tuple[NDArray[np.uint32], NDArray[np.uint32]]


def lists_of(rows: Iterable[Sequence[int]]) -> Lists:
    listed = list(rows)
    starts = np.cumsum([0, *map(len, listed)], dtype=np.uint32)
    return starts, np.fromiter(itertools.chain.from_iterable(listed), np.uint32)


def rows_of(lists: Lists) -> list[list[int]]:
    starts, items = lists[0].tolist(), lists[1].tolist()
    return [items[start:end] for start, end in itertools.pairwise(starts)]
