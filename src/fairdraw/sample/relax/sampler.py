"""Exact draws from a relaxation."""

from collections.abc import Sequence

from fairdraw import _native
from fairdraw.circuit.compiled import Relaxation, Saved
from fairdraw.model.packed_rows import PackedRows
from fairdraw.model.problem import Problem
from fairdraw.runtime.job import Budget, Job
from fairdraw.sample.rejection import RejectionSampler
from fairdraw.sample.relax.candidates import RelaxedPart
from fairdraw.sample.relax.refining import Refiner
from fairdraw.sample.sampler import Sampler
from fairdraw.sample.settings import Settings


class RelaxSampler(RejectionSampler):
    method = "relax"

    def __init__(self, problem: Problem, part: RelaxedPart, job: Job) -> None:
        super().__init__(problem, job)
        self._part, self.parts, self.saved = part, [part], part.relaxation

    @classmethod
    def prepare(cls, problem: Problem, settings: Settings, saved: Saved, job: Job) -> Sampler:
        if isinstance(saved, Relaxation):
            return cls(problem, RelaxedPart(problem, saved, job), job)
        return _refined(problem.countable(), None, job)

    def adapted(self, problem: Problem, given: Sequence[tuple[int, int]]) -> Sampler:
        with self.job.timed("Refining", "steps") as stage:
            return _refined(problem, self._part.relaxation, stage)

    def run(self, seed: int, first_row: int, rows: int) -> PackedRows:
        result, filled = PackedRows.allocate(self.columns, rows, self.job), 0
        while filled < rows:
            size = self._part.batch_size(rows - filled)
            drawn, valid = self._part.candidates(seed, first_row, size)
            filled = _native.gather(drawn.planes, valid, result.planes, filled, rows, self.job)
            first_row += size
        return result


def _refined(problem: Problem, start: Relaxation | None, job: Job) -> Sampler:
    part = Refiner(problem, job, start).advance(Budget())
    assert part is not None
    return RelaxSampler(problem, part, job)
