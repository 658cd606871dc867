"""Exact draws from a relaxation."""

from collections.abc import Iterator

from fairdraw.circuit.compiled import Relaxation, Saved
from fairdraw.model.packed_rows import PackedRows
from fairdraw.model.problem import Problem
from fairdraw.model.traversal import nodes_of
from fairdraw.runtime.job import Job
from fairdraw.runtime.turns import Steps, charged, finished
from fairdraw.sample.rejection import RejectionSampler, Words
from fairdraw.sample.relax.candidates import RelaxedPart
from fairdraw.sample.relax.refining import Refiner
from fairdraw.sample.sampler import Sampler
from fairdraw.sample.settings import Settings

_OVERHEAD = 1.3  # of many small compiles, in ordering their variables


class RelaxSampler(RejectionSampler):
    method, is_quick_to_adapt = "relax", True

    def __init__(self, problem: Problem, part: RelaxedPart, job: Job) -> None:
        super().__init__(problem, job)
        self._part, self.parts, self.saved = part, [part], part.relaxation

    @classmethod
    def prepare(cls, problem: Problem, settings: Settings, saved: Saved, job: Job) -> Sampler:
        if isinstance(saved, Relaxation):
            return cls(problem, RelaxedPart(problem, saved, job), job)
        return _refined(problem.countable(), None, job)

    @classmethod
    def steps(cls, problem: Problem, job: Job) -> Steps[Sampler]:
        """It gives up where too few constraints can be dropped for that to pay."""
        # Reading the constraints, and a few rounds, are charged first: no success comes sooner.
        setting_up = _setting_up_work(problem)
        yield 2 * setting_up
        refiner = Refiner(problem, job)
        if not refiner.can_drop_much:
            return None
        part = yield from charged(refiner.steps(), credit=setting_up, times=_OVERHEAD)
        return None if part is None else cls(problem, part, job)

    def adapted(self, problem: Problem) -> Sampler:
        with self.job.timed("Refining", "steps") as stage:
            return _refined(problem, self._part.relaxation, stage)

    def run(self, seed: int, first_row: int, rows: int) -> Iterator[PackedRows]:
        def judge(first: int, size: int, _: int) -> tuple[Words, Words]:
            drawn, valid = self._part.candidates(seed, first, size)
            return drawn.planes, valid

        yield self.gathered(self._part, judge, first_row, rows)


def _setting_up_work(problem: Problem) -> int:
    nodes = [node for constraint in problem.constraints for node in nodes_of(constraint.expression)]
    cells = sum(node.data.cells.size for node in nodes if node.operator == "table")
    literals, variables = len(problem.clauses.literals), len(problem.declared)
    return 450 * literals + 6000 * variables + 1500 * len(nodes) + 50 * int(cells)


def _refined(problem: Problem, start: Relaxation | None, job: Job) -> Sampler:
    part = finished(Refiner(problem, job, start).steps())
    assert part is not None
    return RelaxSampler(problem, part, job)
