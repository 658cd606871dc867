"""Minimal sets of constraints that rule out some values, or every solution."""

from collections.abc import Sequence

import numpy as np

from fairdraw.encoding.lowering import Lowering
from fairdraw.encoding.splitting import variables_to_split
from fairdraw.model.clauses import Clauses
from fairdraw.model.coding import Coding
from fairdraw.model.expressions import Expression, Variable
from fairdraw.model.problem import Columns, Constraint, Origin, Problem, Query, query_pairs
from fairdraw.runtime.interpreter import collector_paused
from fairdraw.runtime.job import Job

Claim = Query | Expression  # some values, or a condition

NO_LIMIT = 2**63
WORK_PER_EXPLANATION = 10**8  # about a second, for one that nobody has asked for
_TIERS = {Origin.CHOICE: 0, Origin.STATED: 1, Origin.IMPLICIT: 1, Origin.TREE: 2}


@collector_paused()
def explanations(
    problem: Problem, claims: Sequence[Claim], job: Job, work_limit: int = NO_LIMIT
) -> list[list[Constraint] | None]:
    """For each claim, constraints that rule it out. None if it is possible, or past the limit.

    The user's choices among them are minimal given the whole model. The cross-tree constraints
    are minimal given those and the whole tree, and the tree's relations given all the others.
    """
    if not claims:
        return []
    constraints, clauses = list(problem.constraints), problem.clauses
    split = variables_to_split(problem)
    first = len(Coding(problem.declared, split).digits) + 1
    # Each constraint and each clause holds only where a Boolean of its own is true.
    switches = [Variable(f"\0{at}") for at in range(len(constraints) + len(clauses))]
    switched = [
        Constraint(Expression("or", (~switch, constraint.expression)), "")
        for switch, constraint in zip(switches, constraints, strict=False)
    ]
    clause_switches = np.arange(first + len(constraints), first + len(switches), dtype=np.int32)
    literals = np.insert(clauses.literals, clauses.starts[:-1], -clause_switches)
    declared = Columns((*problem.declared.variables, *switches))
    lowering = Lowering(Problem(declared, switched, Clauses(literals, clauses.lines)), job, split)
    tiers: list[list[int]] = [[], [], []]
    for at, constraint in enumerate(constraints):
        tiers[_TIERS[constraint.origin]].append(first + at)
    tiers[_TIERS[Origin.STATED]] += clause_switches.tolist()
    assumed = [
        [lowering.literal(x)] if isinstance(x, Expression) else lowering.literals(query_pairs(x))
        for x in claims
    ]

    def described(at: int) -> Constraint:
        is_clause = at >= len(constraints)
        return problem.clause_constraint(at - len(constraints)) if is_clause else constraints[at]

    cores = lowering.formula.minimal_cores([*filter(None, tiers)] or [[]], assumed, work_limit, job)
    return [
        None if core is None else [described(x - first) for x in sorted(core)] for core in cores
    ]
