"""Grows a relaxation, by keeping the pieces that its own samples break most often."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.circuit.compiled import Relaxation
from fairdraw.circuit.definitions import Definitions
from fairdraw.compile.dnnf import OverBudget
from fairdraw.compile.engines import compile_problem
from fairdraw.model.clauses import Clauses
from fairdraw.model.problem import Problem
from fairdraw.runtime.interpreter import collector_paused
from fairdraw.runtime.job import Budget, Job
from fairdraw.sample.rejection import PILOT_ROW
from fairdraw.sample.relax.candidates import Droppable, RelaxedPart
from fairdraw.sample.relax.gates import gate_rules

_PILOT = 2048
_GOOD_ACCEPTANCE = 0.25
_SEEN = 8  # draws of a pilot that must pass, for its share to mean something
_LONGEST_PILOT = 2**20
# Of about 10,000 draws. Divided by the acceptance, it is what another round would have to beat.
_WORK_OF_A_REQUEST = 4_000_000
# A round keeps the pieces that fail nearly as often as the worst, and more while rounds are cheap.
_NEAR_WORST, _WHILE_CHEAP, _CHEAP_ROUND = 0.6, 0.15, 10_000_000
# A variable in this many kept pieces is decided early anyway, so more of them cost little.
_HUB_DEGREE = 10


class Refiner:
    """`start` is a relaxation of the same problem under fewer conditions, or other weights."""

    @collector_paused()
    def __init__(self, problem: Problem, job: Job, start: Relaxation | None = None) -> None:
        self._problem, self._job, self._rounds = problem, job, 0
        self._latest: RelaxedPart | None = None  # however few of its draws pass
        self._droppable = droppable = Droppable(problem, job, simplified=True)
        pieces, scopes = droppable.pieces, droppable.scopes
        self._sizes = np.array(list(map(len, scopes)), np.intp)
        self._members = np.array([number for scope in scopes for number in scope], np.intp)
        self._indices = np.array(droppable.indices, np.intp)
        earlier = set(pieces.simplified(start.clauses) if start else ())
        others = set(start.others if start else ())
        self._kept = np.ones(len(scopes), bool)
        self._kept[self._indices] = False
        self._kept |= self._sizes <= 1
        self._kept |= np.array(
            [clause in earlier for clause in pieces.clauses]
            + [at in others or other.in_tree for at, other in enumerate(pieces.others)],
            bool,
        )
        weighed, names = problem.weighed_names, problem.declared.names
        self._rules = [
            rule for rule in gate_rules(droppable.clauses) if names[abs(rule[0]) - 1] not in weighed
        ]

    @property
    def can_drop_much(self) -> bool:
        return 2 * len(self._indices) > len(self._kept)

    @collector_paused()
    def advance(self, budget: Budget) -> RelaxedPart | None:
        """A relaxation that is good to draw from.

        None if the budget runs out, or one round takes a tenth of it. It can then go on.
        """
        allowance = budget.work // 10
        usable: RelaxedPart | None = None  # the latest of which enough draws pass
        rejecting = allowance  # the work that its rejections cost
        while found := self._round(min(allowance, rejecting), budget):
            part, accepted, work = found
            if part.ceiling == 0 or accepted >= _GOOD_ACCEPTANCE * _PILOT:
                return part
            if share := (
                accepted / _PILOT if accepted >= _SEEN else self._rare_acceptance(part, work)
            ):
                usable, rejecting = part, int(_WORK_OF_A_REQUEST / share)
                if rejecting <= work:
                    break
        if usable or self._latest is None or budget.work == 0:
            return usable
        return self._latest if self._rare_acceptance(self._latest, allowance) else None

    @collector_paused()
    def tightest(self, budget: Budget) -> tuple[RelaxedPart | None, float]:
        """The last relaxation within the budget, and the share of its pilot that passed."""
        allowance, accepted = budget.work // 10, 0
        while accepted < _PILOT and (found := self._round(allowance, budget)):
            accepted = found[1]
        return self._latest, accepted / _PILOT

    def _round(self, limit: int, budget: Budget) -> tuple[RelaxedPart, int, int] | None:
        """Compiles what is kept, and then keeps more. Gives how many of a pilot passed, and the
        work. None if that would be over the `limit`, or the budget has run out.
        """
        if budget.work == 0:
            return None
        self._job.check(int(self._kept.sum()))
        kept = self._members[np.repeat(self._kept, self._sizes)]
        degrees = np.bincount(kept, minlength=len(self._problem.declared) + 1)
        try:
            self._latest = part = self._part(degrees, left := Budget(limit))
        except OverBudget:
            return None
        self._rounds, accepted, work = self._rounds + 1, _PILOT, limit - left.work
        if part.ceiling > 0:
            accepted, breaks = part.breaks(self._rounds, PILOT_ROW, _PILOT)
            if accepted < _PILOT:
                self._keep_worst(
                    breaks, degrees, _NEAR_WORST if work > _CHEAP_ROUND else _WHILE_CHEAP
                )
        budget.spend(work + 10 * len(self._members) + 500 * len(degrees) + 500_000)
        return part, accepted, work

    def _rare_acceptance(self, part: RelaxedPart, work: int) -> float:
        """From a longer pilot, of about so much work. 0 if too few pass to tell.

        Draws break the dropped pieces in bunches, so some pass long before most do.
        """
        batch = part.largest_batch
        rows = min(work // max(len(self._members) // 40, 100), _LONGEST_PILOT) // batch * batch
        accepted = 0
        for done in range(0, rows, batch):
            self._job.check()
            if (
                accepted := accepted + part.accepted(self._rounds, PILOT_ROW + done, batch)
            ) >= 4 * _SEEN:
                return accepted / (done + batch)
        return accepted / rows if accepted >= _SEEN else 0

    def _part(self, degrees: NDArray[Any], budget: Budget) -> RelaxedPart:
        pieces, kept = self._droppable.pieces, np.flatnonzero(self._kept).tolist()
        first, is_used = len(pieces.clauses), degrees.tolist()
        clauses = [pieces.clauses[at] for at in kept if at < first]
        others = [at - first for at in kept if at >= first]
        gates = [rule for rule in self._rules if not is_used[abs(rule[0])]]
        rules = Definitions.of(gates) + self._droppable.definitions
        constraints = [pieces.others[at] for at in others]
        problem = self._problem.changed(clauses=Clauses.of(clauses), constraints=constraints)
        with self._job.stage() as job:  # the bar counts pieces, not nodes
            superset = compile_problem(problem, job, budget=budget)
            relaxation = Relaxation(superset, clauses, others, rules)
            return RelaxedPart(self._problem, relaxation, job, self._droppable)

    def _keep_worst(self, breaks: NDArray[Any], degrees: NDArray[Any], share: float) -> None:
        """Pieces that share a variable often fail for one cause, so only the first is kept."""
        gains = breaks / np.sqrt(np.maximum(self._sizes[self._indices] - 1, 1))
        worst = np.flatnonzero(gains >= share * gains.max())
        hubs = set(np.flatnonzero(degrees >= _HUB_DEGREE).tolist())
        taken: set[int] = set()
        for index in self._indices[worst[np.argsort(-gains[worst], kind="stable")]].tolist():
            scope = set(self._droppable.scopes[index])
            if taken.isdisjoint(scope := scope - hubs or scope):
                self._kept[index] = True
                taken |= scope
