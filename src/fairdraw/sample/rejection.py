"""What the samplers that draw from a superset of the solutions, and reject, have in common.

The superset is fixed by pilot draws that depend on no seed, and that no sample ever reuses. So
the candidates that pass are exact, and independent.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import ClassVar

from fairdraw.model.packed_rows import BLOCK, PackedRows
from fairdraw.model.problem import Columns, Compiled
from fairdraw.runtime.job import Resources

# Samples come in runs, each from a stretch of candidates of its own, so any run can be drawn
# anywhere. Pilots and estimates take their candidates from beyond all runs.
RUN = 2**14
_STRETCH = 2**44
PILOT_ROW, ESTIMATE_ROW = BLOCK * 2**63, BLOCK * (2**63 + 2**62)


class Part(ABC):
    """Variables that are rejected together, and independently of all others."""

    ceiling: Fraction  # the total weight of the superset
    heaviest_share: float  # the greatest chance of any one candidate
    resources: Resources

    @property
    @abstractmethod
    def width(self) -> int:
        """The bits that a candidate takes up."""

    @abstractmethod
    def accepted(self, seed: int, first_row: int, rows: int) -> int:
        """How many of these candidates are solutions."""

    @property
    def largest_batch(self) -> int:
        room = min(2**27, self.resources.memory) // max(self.width, 1)
        return BLOCK * max(1, min(room, 2**17) // BLOCK)

    @cached_property
    def acceptance(self) -> float:
        """Roughly. It shapes no sample, and only says how many candidates to draw."""
        accepted = rows = 0
        with self.resources.watcher() as watch:
            while accepted < 32:
                size = min(max(rows, 4 * BLOCK), self.largest_batch)
                accepted += self.accepted(0, PILOT_ROW + rows, size)
                watch(rows := rows + size)
        return accepted / rows

    def batch_size(self, wanted: int) -> int:
        expected = (wanted + 2 * math.sqrt(wanted)) / self.acceptance
        return min(BLOCK * math.ceil(expected / BLOCK), self.largest_batch)


class Rejection(ABC):
    method: ClassVar[str]
    compiled: Compiled | None = None  # what a file or a worker needs beside the problem

    def __init__(self, columns: Columns, resources: Resources) -> None:
        self.columns, self.resources = columns, resources

    @property
    @abstractmethod
    def parts(self) -> Sequence[Part]: ...

    @abstractmethod
    def run(self, seed: int, first_row: int, rows: int) -> PackedRows:
        """The first `rows` solutions among the candidates from `first_row` on."""

    @property
    def is_empty(self) -> bool:
        return any(part.ceiling == 0 for part in self.parts)

    def rarely_repeats(self, rows: int) -> bool:
        """Whether so many solutions hold at most about a quarter of the weight."""
        return 4 * rows * math.prod(x.heaviest_share / x.acceptance for x in self.parts) <= 1

    def draw(self, rows: int, seed: int, first_row: int = 0, task: str | None = None) -> PackedRows:
        """Part of the seed's endless sequence. `first_row` is a multiple of RUN."""
        if rows * int(self.columns.widths.sum()) > 4 * self.resources.memory:
            raise self.resources.out_of_memory()
        tables = []
        with self.resources.watcher(task, "samples", rows) as watch:
            for done in range(0, max(rows, 1), RUN):
                first = (first_row + done) // RUN * _STRETCH
                tables.append(self.run(seed, first, min(RUN, rows - done)))
                watch(done)
        return PackedRows.joined(tables)

    def stream(self, rows: int, seed: int) -> Iterator[PackedRows]:
        return (self.draw(min(RUN, rows - first), seed, first) for first in range(0, rows, RUN))
