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
from fairdraw.errors import LimitError, NoSolutionError
from fairdraw.files.numbers import integer_text
from fairdraw.model.packed_rows import PackedRows, packed_bytes
from fairdraw.model.problem import Columns
from fairdraw.runtime.job import Job

_BYTES_AN_ENTRY = 140  # of a set or a dict, with its small objects, while the table is doubling


def too_few_solutions(wanted: int, available: int, kind: str = "") -> NoSolutionError:
    return NoSolutionError(
        f"{integer_text(wanted)} distinct samples were asked for, "
        f"but the number of solutions{kind} is {integer_text(available)}"
    )


def skipping_repeats(
    columns: Columns, runs: Iterator[PackedRows], rows: int, job: Job
) -> PackedRows:
    key_size = len(columns) * columns.index_type.itemsize // (8 if columns.all_boolean else 1)
    job.reserve(packed_bytes(columns, rows) + rows * (_BYTES_AN_ENTRY + key_size))
    with job.stage("Drawing", "samples", rows) as stage:
        return PackedRows.pack(columns, rows, _unseen(runs, rows, stage), job)


def _unseen(runs: Iterator[PackedRows], rows: int, job: Job) -> Iterator[NDArray[Any]]:
    seen: set[bytes] = set()
    while len(seen) < rows:
        if (run := next(runs, None)) is None:
            raise LimitError(
                f"the sampler keeps to {len(seen):,} solutions, and {rows:,} were asked for"
            )
        batch, fresh = run.indices(), []
        for index, row in enumerate(np.packbits(batch, 1) if run.columns.all_boolean else batch):
            if len(seen) < rows and (key := row.tobytes()) not in seen:
                seen.add(key)
                fresh.append(index)
        job.check(len(seen))
        yield batch[fresh]


def cutting_out(distribution: Distribution, rows: int, seed: int) -> PackedRows:
    if rows > (available := distribution.support_size):
        weighty = " with a weight above 0" if distribution.weights else ""
        raise too_few_solutions(rows, available, weighty)
    # Each row has a start and a length, and two more numbers in the lists of a round.
    size = 2 * _BYTES_AN_ENTRY + distribution.total.bit_length() // 2
    with distribution.job.stage("Drawing", "samples", rows) as job:
        job.reserve(packed_bytes(columns := distribution.columns, rows) + rows * size)
        return PackedRows.pack(columns, rows, _uncut(distribution, rows, seed, job), job)


def _uncut(distribution: Distribution, rows: int, seed: int, job: Job) -> Iterator[NDArray[Any]]:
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
            job.check(len(taken))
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
