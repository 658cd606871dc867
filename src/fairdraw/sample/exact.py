"""Draws from the circuit of the whole model."""

import itertools

from fairdraw.circuit.annotated import Annotated
from fairdraw.model.packed_rows import BLOCK, PackedRows, rows_within
from fairdraw.runtime.job import Job
from fairdraw.sample.distinct import cutting_out, skipping_repeats
from fairdraw.sample.estimates import Estimate, certain
from fairdraw.sample.sampler import Sampler


class ExactSampler(Sampler):
    method, guarantee = "exact", "exact"

    def __init__(self, annotated: Annotated) -> None:
        super().__init__(annotated.problem, annotated.job)
        self._annotated, self.saved = annotated, annotated.saved
        self.most_streamed = rows_within(2**25, annotated.coding.digits)

    def estimate_total(self, seed: int) -> Estimate:
        return certain(self._annotated.total_weight)

    def check(self) -> None:
        self._annotated.nonempty()

    def stretch(self, rows: int, seed: int, first: int, job: Job) -> PackedRows:
        return self._annotated.weighted.draw(rows, seed, first, job)

    def distinct(self, rows: int, seed: int) -> PackedRows:
        distribution = self._annotated.weighted
        if 2 * rows * distribution.heaviest > distribution.total:
            return cutting_out(distribution, rows, seed)
        # The solutions drawn can never hold half of the weight, so repeats are too rare to matter.
        size = min(rows_within(2**23, self.columns), -(-rows // BLOCK) * BLOCK)
        runs = (distribution.draw(size, seed, first) for first in itertools.count(0, size))
        return skipping_repeats(self.columns, runs, rows, self.job)
