"""Grows a relaxation, by keeping the pieces that its own samples break most often."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.circuit.compiled import Relaxation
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
# A round that costs this much work, divided by the acceptance, is dearer than the rejections.
_WORK_WORTH_REJECTING = 4_000_000
_NEAR_WORST = 0.6
# A variable in this many kept pieces is decided early anyway, so more of them cost little.
_HUB_DEGREE = 10


class Refiner:
    """`start` is a relaxation of the same problem under fewer conditions, or other weights."""

    @collector_paused()
    def __init__(self, problem: Problem, job: Job, start: Relaxation | None = None) -> None:
        self._problem, self._job, self._round = problem, job, 0
        self._droppable = droppable = Droppable(problem, job)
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
        weighed = {*problem.weights, *(name for chain in problem.chains for name in chain.names)}
        variables = problem.declared.variables
        self._rules = [
            rule
            for rule in gate_rules(droppable.clauses)
            if variables[abs(rule[0]) - 1].name not in weighed
        ]

    @property
    def can_drop_much(self) -> bool:
        return 2 * len(self._indices) > len(self._kept)

    @collector_paused()
    def advance(self, budget: Budget) -> RelaxedPart | None:
        """None if the budget runs out, or one round takes a tenth of it. It can then go on."""
        allowance = budget.work // 10
        while True:
            self._job.check(int(self._kept.sum()))
            left = Budget(allowance)
            degrees = np.bincount(
                self._members[np.repeat(self._kept, self._sizes)],
                minlength=len(self._problem.declared) + 1,
            )
            try:
                part = self._part(degrees, left)
            except OverBudget:
                return None
            if part.ceiling == 0:
                return part
            self._round += 1
            accepted, breaks = part.breaks(self._round, PILOT_ROW, _PILOT)
            is_dear = accepted / _PILOT * (allowance - left.work) >= _WORK_WORTH_REJECTING
            if accepted >= _GOOD_ACCEPTANCE * _PILOT or (is_dear and accepted >= 8):
                return part
            self._keep_worst(breaks, degrees)
            overhead = 10 * len(self._members) + 500 * len(degrees) + 500_000
            if not budget.spend(allowance - left.work + overhead):
                return None

    def _part(self, degrees: NDArray[Any], budget: Budget) -> RelaxedPart:
        pieces, kept = self._droppable.pieces, np.flatnonzero(self._kept).tolist()
        first, is_used = len(pieces.clauses), degrees.tolist()
        clauses = [pieces.clauses[at] for at in kept if at < first]
        others = [at - first for at in kept if at >= first]
        rules = [rule for rule in self._rules if not is_used[abs(rule[0])]]
        constraints = [pieces.others[at] for at in others]
        problem = self._problem.changed(clauses=Clauses.of(clauses), constraints=constraints)
        with self._job.stage() as job:  # the bar counts pieces, not nodes
            superset = compile_problem(problem, job, budget=budget)
            relaxation = Relaxation(superset, clauses, others, rules)
            return RelaxedPart(self._problem, relaxation, job, self._droppable)

    def _keep_worst(self, breaks: NDArray[Any], degrees: NDArray[Any]) -> None:
        """Pieces that share a variable often fail for one cause, so only the first is kept."""
        gains = breaks / np.sqrt(np.maximum(self._sizes[self._indices] - 1, 1))
        worst = np.flatnonzero(gains >= _NEAR_WORST * gains.max())
        hubs = set(np.flatnonzero(degrees >= _HUB_DEGREE).tolist())
        taken: set[int] = set()
        for index in self._indices[worst[np.argsort(-gains[worst], kind="stable")]].tolist():
            scope = set(self._droppable.scopes[index])
            if taken.isdisjoint(scope := scope - hubs or scope):
                self._kept[index] = True
                taken |= scope
