"""What the samplers that draw from a superset of the solutions, and reject, have in common.

The superset is fixed by pilot draws that depend on no seed, and that no sample ever reuses. So
the candidates that pass are exact, and independent.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from fairdraw import _native
from fairdraw.errors import no_solution
from fairdraw.model.packed_rows import BLOCK, PackedRows
from fairdraw.runtime.interpreter import cached_property
from fairdraw.runtime.job import Job
from fairdraw.sample.estimates import DEVIATIONS, Estimate, certain, share
from fairdraw.sample.sampler import RUN, Sampler

# Samples come in runs, each from candidates of its own, so any run can be drawn anywhere.
# Pilots and estimates take their candidates from beyond all runs.
_CANDIDATES_A_RUN = 2**44
PILOT_ROW, ESTIMATE_ROW = BLOCK * 2**63, BLOCK * (2**63 + 2**62)
ENOUGH_HITS = 32  # of a pilot, for its share to be within about a third
REQUEST = 1000  # samples, for which a plan is made
_RELATIVE_WIDTH = 0.007  # of an estimate's interval
_MOST_BITS = 2**37  # of all candidates for one estimate, which takes up to about half a minute

Words = NDArray[np.uint64]
# From a batch's first row, its size and the solutions still wanted, to its planes and which pass.
Judge = Callable[[int, int, int], tuple[Words, Words]]


class Part(ABC):
    """Variables that are rejected together, and independently of all others."""

    ceiling: Fraction  # the total weight of the superset
    heaviest_share: float  # the greatest chance of any one candidate
    rejects = True  # false if the superset is known to be just the solutions

    @property
    def is_empty(self) -> bool:
        return self.ceiling == 0

    @property
    @abstractmethod
    def width(self) -> int:
        """The bits that a candidate takes up."""

    @abstractmethod
    def accepted(self, seed: int, first_row: int, rows: int) -> int:
        """How many of these candidates are solutions."""

    @property
    def largest_batch(self) -> int:
        """Pilots draw in such batches, so this shapes the superset, and so the samples."""
        return BLOCK * max(1, min(2**27 // max(self.width, 1), 2**17) // BLOCK)

    @cached_property
    def acceptance(self) -> float:
        """Roughly. It shapes no sample, and only says how many candidates to draw."""
        if not self.rejects:
            return 1
        accepted = rows = 0
        while accepted < ENOUGH_HITS:
            size = min(max(rows, 4 * BLOCK), self.largest_batch)
            accepted, rows = accepted + self.accepted(0, PILOT_ROW + rows, size), rows + size
        return accepted / rows

    def batch_size(self, wanted: int) -> int:
        expected = (wanted + 2 * math.sqrt(wanted * (1 - self.acceptance))) / self.acceptance
        return min(BLOCK * math.ceil(expected / BLOCK), self.largest_batch)

    def affordable_draws(self, parts: int) -> float:
        """For an estimate, where all that its usual interval needs would take too long."""
        return max(_MOST_BITS / (parts * max(self.width, 2**9)), 100 / self.acceptance)

    def estimate_acceptance(self, seed: int, parts: int, job: Job) -> Estimate:
        """The pilot fixes the number of draws, since stopping on what they show would bias them."""
        if not self.rejects:
            return certain(1)
        rate, step = self.acceptance, self.largest_batch
        enough = parts * (2 * DEVIATIONS / _RELATIVE_WIDTH) ** 2 * max(1 - rate, 0.1) / rate
        rows, hits = BLOCK * math.ceil(min(enough, self.affordable_draws(parts)) / BLOCK), 0
        with job.stage("Estimating", "draws", rows) as stage:
            for done in range(0, rows, step):
                hits += self.accepted(seed, ESTIMATE_ROW + done, min(step, rows - done))
                stage.check(done)
        return share(hits, rows)


class RejectionSampler(Sampler):
    guarantee, can_estimate = "exact", True
    parts: Sequence[Part]

    @abstractmethod
    def run(self, seed: int, first_row: int, rows: int) -> Iterator[PackedRows]:
        """The first `rows` solutions among the candidates from `first_row` on, in whole blocks."""

    def gathered(self, part: Part, judge: Judge, first_row: int, rows: int) -> PackedRows:
        """The rows of `run`, for a sampler with one part that judges its candidates in batches."""
        result, filled = PackedRows.allocate(self.columns, rows, self.job), 0
        while filled < rows:
            size = part.batch_size(rows - filled)
            planes, valid = judge(first_row, size, rows - filled)
            filled = _native.gather(planes, valid, result.planes, filled, rows, self.job)
            first_row += size
        return result

    @property
    def is_empty(self) -> bool:
        return any(part.is_empty for part in self.parts)

    def check(self) -> None:
        if self.is_empty:
            raise no_solution(" with a weight above 0" * bool(self.problem.weights))

    def stretch(self, rows: int, seed: int, first: int, job: Job) -> PackedRows:
        def runs() -> Iterator[PackedRows]:
            for done in range(0, max(rows, 1), RUN):
                job.check(done)
                first_candidate = (first + done) // RUN * _CANDIDATES_A_RUN
                yield from self.run(seed, first_candidate, min(RUN, rows - done))

        return PackedRows.joined(runs(), rows)

    def can_draw_distinct(self, rows: int) -> bool:
        """Whether so many solutions hold at most about a quarter of the weight."""
        return 4 * rows * math.prod(x.heaviest_share / x.acceptance for x in self.parts) <= 1

    def acceptance(self) -> float | None:
        return None if self.is_empty else min((x.acceptance for x in self.parts), default=1)

    def estimate_total(self, seed: int) -> Estimate:
        """The parts' relative errors add up as squares."""
        if self.is_empty:
            return certain(0)
        value, below, above = Fraction(1), 0.0, 0.0
        for part in self.parts:
            found = part.estimate_acceptance(seed, len(self.parts), self.job)
            value *= part.ceiling * found.value
            below += math.log(found.value / found.low) ** 2
            above += math.log(found.high / found.value) ** 2
        ends = (Fraction(math.exp(x)) for x in (-math.sqrt(below), math.sqrt(above)))
        return Estimate(value, *(value * end for end in ends))
