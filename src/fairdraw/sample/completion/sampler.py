"""Exact draws of the shown variables, which a SAT solver completes."""

import functools
from collections.abc import Iterator

from fairdraw.circuit.compiled import BaseFormula, Completion, Saved
from fairdraw.model.packed_rows import PackedRows
from fairdraw.model.problem import Problem
from fairdraw.runtime.job import Job
from fairdraw.runtime.turns import Steps, finished
from fairdraw.sample.base_formula import UnsuitedError, base_formula
from fairdraw.sample.completion.candidates import SupportPart
from fairdraw.sample.completion.narrowing import Narrowing
from fairdraw.sample.completion.support import finding_support, shown_variables
from fairdraw.sample.rejection import REQUEST, RejectionSampler
from fairdraw.sample.sampler import Sampler
from fairdraw.sample.settings import Settings

_WORK_OF_A_LITERAL = 300  # in encoding and simplifying
# What a unit of drawing counts for. It is spread over the threads, and a unit of compiling stands
# for several searches.
_DRAWING_PACE = 0.125


class CompletionSampler(RejectionSampler):
    method, estimates_soon = "completion", True

    def __init__(self, problem: Problem, saved: Completion, job: Job) -> None:
        super().__init__(problem, job)
        self._part = SupportPart(saved, job)
        self.parts, self.saved = [self._part], saved

    @classmethod
    def prepare(cls, problem: Problem, settings: Settings, saved: Saved, job: Job) -> Sampler:
        if not isinstance(saved, Completion):
            saved = finished(_preparing(base_formula(problem, job, "completion"), job))
            assert saved is not None
        return cls(problem, saved, job)

    @classmethod
    def steps(cls, problem: Problem, job: Job) -> Steps[Sampler]:
        try:
            base = base_formula(problem, job, "completion")
        except UnsuitedError:
            return None
        yield _WORK_OF_A_LITERAL * base.size
        saved = yield from _preparing(base, job)
        assert saved is not None
        yield int(_DRAWING_PACE * REQUEST * saved.work / saved.acceptance)
        return cls(problem, saved, job)

    def run(self, seed: int, first_row: int, rows: int) -> Iterator[PackedRows]:
        judge = functools.partial(self._part.candidates, seed)
        yield self.gathered(self._part, judge, first_row, rows)


def _preparing(base: BaseFormula, job: Job) -> Steps[Completion]:
    """Finding a support can take long, so it is sought only where few draws pass without."""
    shown = shown_variables(base)
    narrowing = Narrowing(base, shown, job)
    yield from narrowing.start()
    if not narrowing.has_seen_solutions:
        support = yield from finding_support(base, job)
        if support is not None:
            narrowing = Narrowing(base, support, job)
            yield from narrowing.start()
    return (yield from narrowing.finish())
