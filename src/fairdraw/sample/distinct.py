"""Sampling without replacement: each draw is weighted among the solutions not yet drawn.

Both methods draw independently and keep first occurrences, which has exactly that distribution.
"""

import bisect
import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.circuit.distribution import Distribution
from fairdraw.model.packed_rows import BLOCK, PackedRows, rows_within
from fairdraw.sample.rejection import RUN, Rejection
from fairdraw.sample.search.sampler import too_few_solutions


def draw_distinct(distribution: Distribution | Rejection, rows: int, seed: int) -> PackedRows:
    # Where the solutions drawn can never hold half of the weight, repeats are too rare to matter.
    if (
        isinstance(distribution, Rejection)
        or 2 * rows * distribution.heaviest <= distribution.total
    ):
        batches = _skipping_repeats(distribution, rows, seed)
    elif rows <= (available := distribution.support_size):
        batches = _cutting_out(distribution, rows, seed)
    else:
        weighty = " with a weight above 0" if distribution.weights else ""
        raise too_few_solutions(rows, available, weighty)
    with distribution.resources.watcher("Drawing", "samples", rows) as watch:

        def watched() -> Iterator[NDArray[Any]]:
            done = 0
            for batch in batches:
                watch(done := done + len(batch))
                yield batch

        return PackedRows.pack(distribution.columns, rows, watched(), distribution.resources)


def _skipping_repeats(
    source: Distribution | Rejection, rows: int, seed: int
) -> Iterator[NDArray[Any]]:
    columns = source.columns
    size = min(rows_within(2**23, columns), -(-rows // BLOCK) * BLOCK)
    step = size
    if isinstance(source, Rejection):
        size, step = min(rows, RUN), RUN
    seen: set[bytes] = set()
    first = 0
    while len(seen) < rows:
        batch = source.draw(size, seed, first).indices()
        first += step
        fresh = []
        for index, row in enumerate(np.packbits(batch, axis=1) if columns.all_boolean else batch):
            if len(seen) < rows and (key := row.tobytes()) not in seen:
                seen.add(key)
                fresh.append(index)
        yield batch[fresh]


def _cutting_out(distribution: Distribution, rows: int, seed: int) -> Iterator[NDArray[Any]]:
    """Each solution owns an interval as long as it weighs. A round draws from what is left."""
    taken: dict[int, int] = {}  # length by start
    wanted = rows
    for round_number in itertools.count():
        if len(taken) == rows:
            return
        starts = sorted(taken)
        cut_before = [0, *itertools.accumulate(taken[start] for start in starts)]
        closed_up = [start - cut for start, cut in zip(starts, cut_before, strict=False)]
        points = _uniform(distribution.total - cut_before[-1], f"{seed:x} {round_number}")
        positions = (point + cut_before[bisect.bisect_right(closed_up, point)] for point in points)
        drawn = itertools.islice(positions, min(wanted, rows - len(taken)))
        for batch, found, lengths in distribution.find(drawn):
            fresh = []
            for index, start in enumerate(found):
                if start not in taken:
                    taken[start] = lengths[index]
                    fresh.append(index)
            yield batch[fresh]
        wanted = 4 * (len(taken) - len(starts))  # under skewed weights, most of a round is repeats


def _uniform(bound: int, key: str) -> Iterator[int]:
    """Endless integers below `bound`, from a generator that no library upgrade can change."""
    import hashlib

    bits = (bound - 1).bit_length()
    size = bits // 8 + 1
    for block in itertools.count():
        data = hashlib.shake_256(f"distinct {key} {block}".encode()).digest(64 * size)
        for start in range(0, len(data), size):
            if (number := int.from_bytes(data[start : start + size]) >> 8 * size - bits) < bound:
                yield number
