"""Draws values of the support from a fixed circuit, and has the solver complete them."""

import numpy as np

from fairdraw import _native
from fairdraw.circuit.annotated import Annotated
from fairdraw.circuit.compiled import BaseFormula, Completion
from fairdraw.model.packed_rows import BLOCK
from fairdraw.runtime.interpreter import cached_property
from fairdraw.runtime.job import Job
from fairdraw.sample.completion.support import Support
from fairdraw.sample.rejection import Part, Words

_FEWEST_HITS = 256  # of an estimate, for an interval of an eighth on each side
_WORK_OF_AN_ESTIMATE = 120_000_000


def completer_of(base: BaseFormula, support: list[int]) -> _native.Completer:
    return _native.Completer(base.variables, base.clauses, base.groups, support, base.outputs)


class SupportPart(Part):
    def __init__(self, saved: Completion, job: Job) -> None:
        self._saved, self._job = saved, job
        support = Support(saved.base, saved.support)
        self._source = Annotated(support.problem([], []), saved.superset, job).weighted
        self._completer = completer_of(saved.base, saved.support)
        self.ceiling, self.acceptance = self._source.weight * support.unit, saved.acceptance

    @property
    def width(self) -> int:
        return len(self._saved.base.outputs[0]) - 1

    @cached_property
    def heaviest_share(self) -> float:  # type: ignore[override]
        return self._source.heaviest / self._source.total

    def affordable_draws(self, parts: int) -> float:
        """A draw takes a call of the solver, and so far longer than its bits would."""
        return max(_WORK_OF_AN_ESTIMATE / self._saved.work, _FEWEST_HITS / self.acceptance)

    def accepted(self, seed: int, first_row: int, rows: int) -> int:
        return int(np.bitwise_count(self.candidates(seed, first_row, rows, rows)[1]).sum())

    def candidates(self, seed: int, first_row: int, rows: int, wanted: int) -> tuple[Words, Words]:
        """The planes of the solutions, and which rows have one. It may stop after `wanted` such."""
        drawn = self._source.draw(rows, seed, first_row).planes
        valid = np.zeros((len(drawn), BLOCK // 64), np.uint64)
        planes = np.zeros((len(drawn), self.width, BLOCK // 64), np.uint64)
        self._completer.complete(drawn, wanted, valid, planes, self._job.stage())
        return planes, valid
