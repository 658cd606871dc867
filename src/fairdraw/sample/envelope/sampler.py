"""Exact draws from envelopes."""

import math
from collections.abc import Iterator

import numpy as np

from fairdraw import _native
from fairdraw.circuit.compiled import Envelopes, Saved
from fairdraw.model.packed_rows import PackedRows
from fairdraw.model.problem import Problem
from fairdraw.runtime.job import Job
from fairdraw.runtime.turns import Steps, finished
from fairdraw.sample.base_formula import UnsuitedError, base_formula
from fairdraw.sample.envelope.candidates import BATCH, EnvelopePart
from fairdraw.sample.envelope.search import Search
from fairdraw.sample.envelope.tightening import first_work, tightened
from fairdraw.sample.rejection import RejectionSampler
from fairdraw.sample.sampler import Sampler
from fairdraw.sample.settings import Settings


class EnvelopeSampler(RejectionSampler):
    method = "envelope"

    def __init__(self, problem: Problem, envelopes: Envelopes, job: Job) -> None:
        super().__init__(problem, job)
        self._part = EnvelopePart(envelopes, job)
        self.parts, self.saved = [self._part], envelopes

    @classmethod
    def prepare(cls, problem: Problem, settings: Settings, saved: Saved, job: Job) -> Sampler:
        if isinstance(saved, Envelopes):
            return cls(problem, saved, job)
        search = Search(base_formula(problem, job, "envelope"), job)
        finished(tightened(search))
        return cls(problem, search.envelopes(), job)

    @classmethod
    def steps(cls, problem: Problem, job: Job) -> Steps[Sampler]:
        yield job.efforts.before_envelopes
        try:
            base = base_formula(problem, job, "envelope")
        except UnsuitedError:
            return None
        yield first_work(base)
        search = Search(base, job)
        yield from tightened(search)
        return cls(problem, search.envelopes(), job)

    def adapted(self, problem: Problem) -> Sampler | None:
        """Other weights need new envelopes, but no new race, which they would likely win."""
        with self.job.timed("Refining", "steps") as stage:
            return finished(self.steps(problem, stage))

    def run(self, seed: int, first_row: int, rows: int) -> Iterator[PackedRows]:
        result, filled, tried = PackedRows.allocate(self.columns, rows, self.job), 0, 0
        while filled < rows:
            # How many batches are drawn at once changes no row.
            expected = (rows - filled) * (tried + 1) / (filled + 1)
            size = min(BATCH * math.ceil(1.05 * expected / BATCH), self._part.largest_batch)
            accepted = self._part.candidates(seed, first_row + tried, size)
            tried += size
            if not accepted:
                continue
            order = np.sort(np.concatenate([each.tries for each in accepted]))
            for planes, sources, tries in accepted:
                targets = filled + np.searchsorted(order, tries)
                fit = targets < rows
                pair = sources[fit].astype(np.uint64), targets[fit].astype(np.uint64)
                _native.copy_rows(planes, pair[0], result.planes, pair[1], self.job.stage())
            filled += len(order)
        yield result
