"""Minimal sets of constraints that rule out some values, or every solution."""

from collections.abc import Sequence

import numpy as np

from fairdraw.compile.encoding.splitting import variables_to_split
from fairdraw.compile.lowering import Lowering
from fairdraw.model.clauses import Clauses
from fairdraw.model.coding import Coding
from fairdraw.model.expressions import Expression, Variable
from fairdraw.model.problem import Columns, Constraint, Problem, Query, query_pairs
from fairdraw.runtime.interpreter import collector_paused
from fairdraw.runtime.job import Job

NO_LIMIT = 2**63


@collector_paused()
def explanations(
    problem: Problem, claims: Sequence[Query], job: Job, work_limit: int = NO_LIMIT
) -> list[list[Constraint] | None]:
    """For each claim, constraints that rule it out. None if it is possible, or past the limit.

    Those outside the feature tree are minimal given the whole tree, and the tree's given those.
    """
    if not claims:
        return []
    constraints, clauses = list(problem.constraints), problem.clauses
    split = variables_to_split(problem)
    first = len(Coding(problem.declared, split).digits) + 1
    # Each constraint and each clause holds only where a Boolean of its own is true.
    switches = [Variable(f"\0{at}") for at in range(len(constraints) + len(clauses))]
    numbers = range(first, first + len(switches))
    switched = [
        Constraint(Expression("or", (~switch, constraint.expression)), "")
        for switch, constraint in zip(switches, constraints, strict=False)
    ]
    off = -np.arange(first + len(constraints), numbers.stop, dtype=np.int32)
    literals = np.insert(clauses.literals, clauses.starts[:-1], off)
    declared = Columns((*problem.declared.variables, *switches))
    lowering = Lowering(Problem(declared, switched, Clauses(literals, clauses.lines)), job, split)
    tree = [first + at for at, constraint in enumerate(constraints) if constraint.in_tree]
    others = sorted(set(numbers).difference(tree))
    assumed = [lowering.literals(query_pairs(claim)) for claim in claims]

    def described(at: int) -> Constraint:
        if at < len(constraints):
            return constraints[at]
        at -= len(constraints)
        text, line = clauses.text(at, problem.declared.names), int(clauses.lines[at])
        return Constraint(switches[at], text, line)

    cores = lowering.formula.minimal_cores(tree, others, assumed, work_limit, job)
    return [
        None if core is None else [described(x - first) for x in sorted(core)] for core in cores
    ]
