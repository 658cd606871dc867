"""Narrows the superset that candidates come from, by the reasons for which its own draws fail.

The solver gives each reason as a cut: a clause over the support that holds in every solution.
"""

from collections.abc import Iterator

import numpy as np

from fairdraw.circuit.annotated import Annotated
from fairdraw.circuit.compiled import BaseFormula, Completion
from fairdraw.circuit.definitions import Definitions
from fairdraw.compile.attempt import Attempt
from fairdraw.compile.engines import WHOLE_DNNF
from fairdraw.model.clauses import Clause, Clauses
from fairdraw.model.lists import rows_of
from fairdraw.model.packed_rows import BLOCK
from fairdraw.runtime.efforts import UNLIMITED
from fairdraw.runtime.job import Job
from fairdraw.runtime.turns import Steps
from fairdraw.sample.completion.candidates import completer_of
from fairdraw.sample.completion.support import Support, signed_numbers
from fairdraw.sample.rejection import PILOT_ROW, REQUEST, Words

_GOOD_ACCEPTANCE = 0.25
_SEEN = 8  # draws of the pilots that must pass, for their share to mean something
_FEWEST_CUTS = 16  # that a round looks for
_RATING_ROWS = 8 * BLOCK  # draws on which cuts are rated, which takes no solver
_RARE_CUT = 16  # times less often broken than the best, beyond which a cut is dropped
_WORK_OF_A_ROUND = 1_000_000  # in Python
_UNPROMISING_PACE = 4  # what a unit of work counts for in a race, once no solution is in sight


class Narrowing:
    """`start` comes first, and then `finish`. Both yield their work, as the steps of a race do."""

    _superset: Annotated

    def __init__(self, base: BaseFormula, variables: list[int], job: Job) -> None:
        self._base, self._support, self._job = base, Support(base, variables), job
        self._completer = completer_of(base, variables)
        self._clauses, self._groups = self._support.own_constraints()
        self._cuts: list[Clause] = []  # that the superset still lacks
        self._work, self._row = 0, PILOT_ROW
        # Of all pilots. Draws from an earlier superset count as fewer draws from the present one.
        self._passed, self._judged = 0, 0.0
        self._passing_work, self._failing_work = 1, 1  # of one draw, in the latest pilots

    @property
    def has_seen_solutions(self) -> bool:
        return self._passed >= _SEEN

    @property
    def _acceptance(self) -> float:
        return self._passed / max(self._judged, self._passed) if self._passed else 1

    @property
    def _rejecting_work(self) -> float:
        """Of one request."""
        if not self.has_seen_solutions:
            return UNLIMITED
        return REQUEST * self._failing_work * (1 / self._acceptance - 1)

    def start(self) -> Steps[None]:
        superset = yield from self._compiling(self._clauses, self._job.efforts.brief)
        if superset is None:  # cuts will bring back those that matter
            self._clauses, self._groups = [], []
            superset = yield from self._compiling([], UNLIMITED)
        assert superset is not None
        self._superset = superset
        yield from self._piloting()
        return None

    def finish(self) -> Steps[Completion]:
        """Goes on until a round costs more than the rejections that it saves."""
        while self._cuts and not (self.has_seen_solutions and self._acceptance > _GOOD_ACCEPTANCE):
            self._job.check(len(self._clauses))
            before, rejecting = self._work, self._rejecting_work
            narrower = yield from self._compiling(self._clauses + self._cuts, rejecting)
            if narrower is None:
                break
            left = float(narrower.weighted.weight / self._superset.weighted.weight)
            self._superset, self._clauses = narrower, self._clauses + self._cuts
            self._judged *= left
            yield from self._piloting()
            if rejecting < UNLIMITED and rejecting * (1 - left) < self._work - before:
                break
        share = self._acceptance
        work = int(share * self._passing_work + (1 - share) * self._failing_work) + 1
        return Completion(self._base, self._support.variables, self._superset.compiled, share, work)

    def _spend(self, work: int) -> Iterator[int]:
        self._work += work
        is_promising = self.has_seen_solutions or self._work < self._job.efforts.brief
        yield work if is_promising else _UNPROMISING_PACE * work

    def _compiling(self, clauses: list[Clause], most_work: float) -> Steps[Annotated]:
        attempt, work = Attempt(self._support.problem(clauses, self._groups), WHOLE_DNNF), 0
        while work < most_work:
            step = max(self._job.efforts.step, work // 4)
            with self._job.stage() as job:  # the bar counts clauses, not nodes
                circuit = attempt.advance(work + step, job)
            if circuit is not None:
                uncharged = attempt.encoding_work + max(attempt.search_work - work, 0)
                yield from self._spend(_WORK_OF_A_ROUND + uncharged)
                return circuit
            work += step
            yield from self._spend(step)
        return None

    def _piloting(self) -> Iterator[int]:
        """Looks for cuts. Until solutions are seen, it also spends a fifth of the work on those."""
        self._cuts = []
        if self._superset.weighted.total == 0:
            return
        most_cuts = max(_FEWEST_CUTS, len(self._clauses) // 8)
        limit = max(self._job.efforts.step, self._work // 5)
        while not (cuts := (yield from self._judging(BLOCK, most_cuts, limit))):
            if self.has_seen_solutions:
                return
            limit *= 2
        self._cuts = self._worst_broken(cuts)
        until = self._work + max(self._work // 5, self._job.efforts.step)
        while not self.has_seen_solutions and self._work < until:
            yield from self._judging(_RATING_ROWS, 0, until - self._work)

    def _judging(self, rows: int, most_cuts: int, limit: int) -> Steps[list[Clause]]:
        judged, passed, work, passing_work, failing_work, cuts = self._completer.pilot(
            self._drawn(rows), most_cuts, limit, self._job.stage()
        )
        self._judged, self._passed = self._judged + judged, self._passed + passed
        if passed:
            self._passing_work = passing_work // passed
        if judged > passed:
            self._failing_work = failing_work // (judged - passed)
        yield from self._spend(work + _WORK_OF_A_ROUND // 4)
        return list(map(signed_numbers, rows_of(cuts)))

    def _drawn(self, rows: int) -> Words:
        self._row += rows
        return self._superset.weighted.draw(rows, 0, self._row - rows).planes

    def _worst_broken(self, cuts: list[Clause]) -> list[Clause]:
        """Rare cuts would make the circuit larger for little gain."""
        drawn = self._drawn(_RATING_ROWS)
        checker = Definitions.of().kernel(self._superset.problem, Clauses.of(cuts))
        valid = ~np.zeros((len(drawn), BLOCK // 64), np.uint64)
        breaks = np.zeros(len(cuts), np.uint64)
        checker.check(drawn, valid, breaks, self._job.stage())
        is_common = _RARE_CUT * breaks >= breaks.max()
        return [cut for cut, stays in zip(cuts, is_common, strict=True) if stays]
