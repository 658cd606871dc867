"""Constraints that the rest of a model implies."""

import itertools
from typing import NamedTuple

from fairdraw.encoding.lowering import Lowering
from fairdraw.encoding.splitting import variables_to_split
from fairdraw.model.clauses import Clauses
from fairdraw.model.expressions import Expression, variables_of
from fairdraw.model.problem import Constraint, Origin, Problem
from fairdraw.runtime.interpreter import collector_paused
from fairdraw.runtime.job import Job
from fairdraw.solving.explanations import NO_LIMIT, explanations


class Redundant(NamedTuple):
    constraints: list[Constraint]  # in the model's order. All can be dropped together.
    rest: Problem  # without them, and without the user's choices
    unjudged: int  # so many constraints were not reached within the limit

    def causes(
        self, job: Job, most: int | None = None, work_limit: int = NO_LIMIT
    ) -> list[list[Constraint] | None]:
        """For each, a minimal set of the rest that implies it. None beyond the limits."""
        broken = [~constraint.expression for constraint in self.constraints[:most]]
        found = explanations(self.rest, broken, job, work_limit)
        return found + [None] * (len(self.constraints) - len(found))


@collector_paused()
def redundant(problem: Problem, job: Job, work_limit: int = NO_LIMIT) -> Redundant:
    """Of two constraints that imply each other, the later one is the redundant one."""
    problem = problem.without_choices()
    usable = _usable(problem)
    fixed = [each for each in usable if each.origin is not Origin.STATED]
    stated = _as_written([each for each in usable if each.origin is Origin.STATED], problem)
    if not stated and not problem.clauses:
        return Redundant([], problem, 0)
    background = problem.changed(constraints=fixed, clauses=Clauses())
    lowering = Lowering(background, job, variables_to_split(problem))
    holds = [lowering.gates.any(clause) for clause in problem.clauses]
    holds += (lowering.literal(constraint.expression) for constraint in stated)
    positions, unjudged = lowering.formula.redundant(holds, work_limit, job)
    dropped, first = set(positions), len(problem.clauses)
    rest = problem.changed(
        constraints=fixed + [x for at, x in enumerate(stated, first) if at not in dropped],
        clauses=problem.clauses.without(at for at in positions if at < first),
    )
    found = [problem.clause_constraint(x) if x < first else stated[x - first] for x in positions]
    return Redundant(found[::-1], rest, unjudged)


def _usable(problem: Problem) -> list[Constraint]:
    """A typed feature's range comes from the constraints on it, so it would imply those."""
    typed = {node.name for node in problem.tree if node.type != "Boolean"}
    return [
        each
        for each in problem.constraints
        if not typed or typed.isdisjoint(v.name for v in variables_of(each.expression))
    ]


def _as_written(constraints: list[Constraint], problem: Problem) -> list[Constraint]:
    """One for each that the file has: a reader makes a copy for each clone, or several parts."""
    has_clones = len(problem.features) < len(problem.tree)

    def origin(constraint: Constraint) -> tuple[object, ...]:
        text = constraint.text.partition(", for ")[0] if has_clones else constraint.text
        is_alone = constraint.line is None and text == constraint.text
        return text, constraint.source, id(constraint) if is_alone else constraint.line

    found = []
    for (text, *_), group in itertools.groupby(constraints, origin):
        parts = list(group)
        whole = Expression("and", tuple(part.expression for part in parts))
        found.append(parts[0]._replace(expression=whole, text=str(text)))
    return found
