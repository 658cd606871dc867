"""Grows a relaxation, by keeping the conjuncts that its own samples break most often."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.circuit.compiled import Relaxation
from fairdraw.circuit.definitions import Definitions
from fairdraw.compile.attempt import Attempt, pace_of
from fairdraw.compile.engines import WHOLE_DNNF
from fairdraw.model.clauses import Clauses
from fairdraw.model.problem import Problem
from fairdraw.runtime.efforts import UNLIMITED
from fairdraw.runtime.interpreter import collector_paused
from fairdraw.runtime.job import Job
from fairdraw.runtime.turns import Steps, finished
from fairdraw.sample.rejection import ENOUGH_HITS, PILOT_ROW, REQUEST
from fairdraw.sample.relax.candidates import Droppable, RelaxedPart
from fairdraw.sample.relax.gates import gate_rules

_PILOT = 2048
_GOOD_ACCEPTANCE = 0.25
_SEEN = 8  # draws of a pilot that must pass, for its share to mean something
_LONGEST_PILOT = 2**20
# The work of so many requests, divided by the acceptance, is what another round has to beat.
_REQUESTS, _WORK_OF_A_REQUEST = 10, 400_000
# A round keeps the conjuncts that fail nearly as often as the worst, and more while it is cheap.
_NEAR_WORST, _WHILE_CHEAP, _CHEAP_ROUND = 0.6, 0.15, 10_000_000
# A variable in this many kept conjuncts is decided early anyway, so more of them cost little.
_HUB_DEGREE = 10


class Refiner:
    """`start` is a relaxation of the same problem under fewer conditions, or other weights."""

    @collector_paused()
    def __init__(self, problem: Problem, job: Job, start: Relaxation | None = None) -> None:
        self._problem, self._job, self._rounds = problem, job, 0
        self._latest: RelaxedPart | None = None  # however few of its draws pass
        self._usable: RelaxedPart | None = None  # the latest of which enough do
        self._rejecting = UNLIMITED  # the work that its rejections cost
        self._droppable = droppable = Droppable(problem, job, simplified=True)
        conjuncts, scopes = droppable.conjuncts, droppable.scopes
        self._sizes = np.array(list(map(len, scopes)), np.intp)
        self._members = np.array([number for scope in scopes for number in scope], np.intp)
        self._indices = np.array(droppable.indices, np.intp)
        earlier = set(conjuncts.simplified(start.clauses) if start else ())
        others = set(start.others if start else ())
        self._kept = np.ones(len(scopes), bool)
        self._kept[self._indices] = False
        self._kept |= self._sizes <= 1
        self._kept |= np.array(
            [clause in earlier for clause in conjuncts.clauses]
            + [at in others or other.in_tree for at, other in enumerate(conjuncts.others)],
            bool,
        )
        self._call_work = self._evaluating = self._row_work = 0  # of the latest
        weighed, names = problem.weighed_names, problem.declared.names
        self._rules = [
            rule for rule in gate_rules(droppable.clauses) if names[abs(rule[0]) - 1] not in weighed
        ]

    @property
    def can_drop_much(self) -> bool:
        return 2 * len(self._indices) > len(self._kept)

    def steps(self) -> Steps[RelaxedPart]:
        """To a relaxation that is good to draw from."""
        while (found := (yield from self._round())) is not None:
            accepted, work = found
            assert self._latest is not None
            if self._latest.ceiling == 0 or accepted >= _GOOD_ACCEPTANCE * _PILOT:
                return self._latest
            if accepted >= _SEEN:
                self._note_acceptance(accepted / _PILOT)
            else:
                yield from self._longer_pilot(work)
            if self._rejecting <= work:
                break
        yield self._rejecting // _REQUESTS
        return self._usable

    def tightest(self, effort: int) -> tuple[RelaxedPart | None, float]:
        """The last relaxation within the effort, and the share of its pilot that passed."""
        self._rejecting, accepted = effort // 10, 0

        def rounds() -> Steps[None]:
            nonlocal accepted
            while accepted < _PILOT and (found := (yield from self._round(settles=False))):
                accepted = found[0]
            return None

        finished(rounds(), effort)
        return self._latest, accepted / _PILOT

    def _round(self, *, settles: bool = True) -> Steps[tuple[int, int]]:
        """Compiles what is kept, and then keeps more.

        It returns how many draws of a pilot passed, and the work of compiling. It gives up once
        compiling costs more than rejecting would. If it `settles`, a slow compile also leads to
        longer pilots of the last relaxation, which may show that one to be good enough.
        """
        self._job.check(int(self._kept.sum()))
        kept = self._members[np.repeat(self._kept, self._sizes)]
        degrees = np.bincount(kept, minlength=len(self._problem.declared) + 1)
        problem, relaxed = self._relaxed(degrees)
        attempt, pace = Attempt(problem, WHOLE_DNNF), pace_of(problem, self._job)
        work, piloted = 0, _CHEAP_ROUND
        while True:
            step = max(_CHEAP_ROUND // 2, work // 4)
            work += step
            with self._job.stage() as job:  # the bar counts conjuncts, not nodes
                superset = attempt.advance(min(work, self._rejecting) // pace, job)
            if superset is not None:
                break
            yield step
            if settles and self._usable is None and work > 4 * piloted:
                piloted = work // 2
                yield from self._longer_pilot(piloted)
            if work >= self._rejecting:
                return None
        self._rounds, accepted = self._rounds + 1, _PILOT
        part = RelaxedPart(self._problem, relaxed(superset.saved), self._job, self._droppable)
        self._latest = part
        self._cost_draws(part)
        if part.ceiling > 0:
            accepted, breaks = part.breaks(self._rounds, PILOT_ROW, _PILOT)
            if accepted < _PILOT:
                share = _NEAR_WORST if attempt.search_work > _CHEAP_ROUND else _WHILE_CHEAP
                self._keep_worst(breaks, degrees, share)
        uncharged = max(attempt.encoding_work + attempt.search_work - (work - step), 0)
        yield uncharged + self._batch_work(_PILOT) + 1000 * len(degrees)
        return accepted, attempt.search_work

    def _cost_draws(self, part: RelaxedPart) -> None:
        is_checked = ~self._kept[self._indices[len(self._droppable.clauses) :]]
        self._call_work, self._evaluating = self._droppable.checker.work[is_checked].sum(0).tolist()
        edges = len(self._members) + len(part.source.circuit.literals)
        self._row_work = max(edges // 40, 100) + self._evaluating

    def _batch_work(self, rows: int) -> int:
        return self._call_work + rows * self._row_work

    def _note_acceptance(self, share: float) -> None:
        request = _REQUESTS * max(_WORK_OF_A_REQUEST, REQUEST * self._evaluating)
        self._usable, self._rejecting = self._latest, int(request / share)

    def _longer_pilot(self, work: int) -> Iterator[int]:
        """Of about so much work, on the latest relaxation.

        Draws break the dropped conjuncts in bunches, so some pass long before most do.
        """
        if (part := self._latest) is None:
            return
        most = min(work // self._row_work, _LONGEST_PILOT)
        batch, accepted, rows = min(part.largest_batch, 4 * _PILOT), 0, 0
        while rows + batch <= most and accepted < ENOUGH_HITS:
            self._job.check()
            accepted += part.accepted(self._rounds, PILOT_ROW + rows, batch)
            rows += batch
            yield self._batch_work(batch)
        if accepted >= _SEEN:
            self._note_acceptance(accepted / rows)

    @collector_paused()
    def _relaxed(self, degrees: NDArray[Any]) -> tuple[Problem, Callable[[Any], Relaxation]]:
        """The kept conjuncts as a problem, and what makes a relaxation of its circuit."""
        conjuncts, kept = self._droppable.conjuncts, np.flatnonzero(self._kept).tolist()
        first, is_used = len(conjuncts.clauses), degrees.tolist()
        clauses = [conjuncts.clauses[at] for at in kept if at < first]
        others = [at - first for at in kept if at >= first]
        gates = [rule for rule in self._rules if not is_used[abs(rule[0])]]
        rules = Definitions.of(gates) + self._droppable.definitions
        constraints = [conjuncts.others[at] for at in others]
        problem = self._problem.changed(clauses=Clauses.of(clauses), constraints=constraints)
        return problem, lambda superset: Relaxation(superset, clauses, others, rules)

    def _keep_worst(self, breaks: NDArray[Any], degrees: NDArray[Any], share: float) -> None:
        """Conjuncts that share a variable often fail for one cause, so only the first is kept."""
        gains = breaks / np.sqrt(np.maximum(self._sizes[self._indices] - 1, 1))
        worst = np.flatnonzero(gains >= share * gains.max())
        hubs = set(np.flatnonzero(degrees >= _HUB_DEGREE).tolist())
        taken: set[int] = set()
        for index in self._indices[worst[np.argsort(-gains[worst], kind="stable")]].tolist():
            scope = set(self._droppable.scopes[index])
            if taken.isdisjoint(scope := scope - hubs or scope):
                self._kept[index] = True
                taken |= scope
