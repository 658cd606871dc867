"""Counts the combinations that rows cover: all of them, or a random selection."""

import bisect
import itertools
import random
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairdraw.errors import LimitError
from fairdraw.model.problem import Columns
from fairdraw.model.values import Value
from fairdraw.suites.goal import Goal

STRONGEST_EXACT, STRONGEST = 3, 6
DRAWS = 2**16
UNDECIDED = np.uint32(2**32 - 1)  # rows here have a value index for each target, or this
_ADVICE = "try coverage() with estimate=True, or fewer variables with over"


class Tally(NamedTuple):
    gains: list[int]  # by row: the combinations that no earlier row has
    left: int  # the valid ones that no row has
    missing: list[dict[str, Value]]  # some of those
    scale: Fraction = Fraction(1)  # above 1 for a selection: how many each one stands for


def exact_tally(goal: Goal, rows: NDArray[Any], listed: int) -> Tally:
    with goal.job.advising(lambda _: _ADVICE) as advised:
        if not goal.fits_counters:
            raise LimitError("there are too many combinations to count")
        with advised.timed("Finding the valid combinations") as job:
            found = goal.searchable.native.coverage(rows, goal.strength, listed, job)
    return read_tally(goal, found, listed)


def read_tally(
    goal: Goal, found: tuple[list[int], int, list[list[int]], list[int]], listed: int
) -> Tally:
    """From the kernel's form, in which values that always go together share a literal."""
    gains, left, missing, literals = found
    values = defaultdict(list)
    for value, literal in enumerate(literals if missing else ()):
        values[literal].append(value)

    def spelled(combination: list[int]) -> Iterator[dict[str, Value]]:
        counts = Counter(combination[-goal.strength :]).items()
        # No more than `listed` are wanted, and a product would hold all of its factors.
        ways = (itertools.islice(itertools.combinations(values[x], n), listed) for x, n in counts)
        return (goal.combination(itertools.chain(*way)) for way in itertools.product(*ways))

    everything = itertools.chain.from_iterable(map(spelled, missing))
    return Tally(gains, left, list(itertools.islice(everything, listed)))


def select(
    targets: Columns, strength: int, most: int, seed: Callable[[], int]
) -> tuple[NDArray[Any], Fraction]:
    """Every combination, valid or not, or if they are too many, `most` uniform draws.

    Each is a row of numbers that count through the values of all targets. They come with the
    number of combinations that each stands for.
    """
    sizes = targets.sizes.tolist()
    # ways[k][i] is the number of combinations of k of the first i targets.
    ways = [[1] * (len(sizes) + 1)]
    for _ in range(strength):
        ways.append([0, *itertools.accumulate(map(int.__mul__, sizes, ways[-1]))])

    def unrank(rank: int) -> Iterator[int]:
        for taken in range(strength, 0, -1):
            last = bisect.bisect(ways[taken], rank) - 1
            index, rank = divmod(rank - ways[taken][last], ways[taken - 1][last])
            yield targets.first_literals[last] + index

    ranks: Sequence[int] = range(total := ways[-1][-1])
    if total > most:
        draw = random.Random(f"select {seed():x}").randrange
        ranks = [draw(total) for _ in range(most)]
    values = np.fromiter(itertools.chain.from_iterable(map(unrank, ranks)), np.uint32)
    return values.reshape(-1, strength), Fraction(total, len(ranks))


def selected_tally(goal: Goal, rows: NDArray[Any], listed: int, seed: Callable[[], int]) -> Tally:
    pending, scale = select(goal.targets, goal.strength, DRAWS, seed)
    searchable, firsts = goal.searchable, goal.targets.first_literals
    gains, starts = np.zeros(len(rows), np.int64), np.array(firsts[:-1])
    for start in range(0, len(rows), 64):
        held = rows[start : start + 64]
        holders = np.zeros(firsts[-1], np.uint64)
        for row, indices in enumerate(held):
            holders[(indices + starts)[indices != UNDECIDED]] |= np.uint64(1 << row)
        having = np.bitwise_and.reduce(holders[pending], axis=1)
        pending, having = pending[having == 0], having[having != 0]
        earliest = np.frexp((having & -having).astype(float))[1] - 1
        gains[start : start + 64] = np.bincount(earliest, minlength=len(held))
    with goal.job.timed("Checking combinations", "combinations", len(pending)) as job:
        left = pending[np.array(searchable.native.possible(pending, job), bool)]
    missing = itertools.islice(dict.fromkeys(map(tuple, left.tolist())), listed)
    return Tally(gains.tolist(), len(left), list(map(goal.combination, missing)), scale)
