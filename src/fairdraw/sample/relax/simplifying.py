"""Runs the compiler's simplification on clauses, so that a relaxation has fewer to keep."""

import itertools
from collections.abc import Sequence

from fairdraw.circuit.definitions import Definitions
from fairdraw.compile.frozen_variables import Access
from fairdraw.encoding.lowering import Lowering
from fairdraw.model.clauses import Clause, Clauses
from fairdraw.model.problem import Booleans, Problem
from fairdraw.runtime.job import Job


def simplify(
    problem: Problem, clauses: list[Clause], hidden: set[int], others: Sequence[Clause], job: Job
) -> tuple[list[Clause], Definitions]:
    """Clauses with a `hidden` variable stay as they are. So do the variables that those have, that
    have a weight, or that are in the scopes of `others`.
    """
    apart = (
        [clause for clause in clauses if not hidden.isdisjoint(map(abs, clause))] if hidden else []
    )
    own = (
        [clause for clause in clauses if hidden.isdisjoint(map(abs, clause))] if apart else clauses
    )
    names = problem.declared.names
    frozen = {names[abs(x) - 1] for x in itertools.chain(*apart, *others)} | problem.weighed_names
    # Only Booleans are in clauses, so all may pass for such.
    alone = Problem(Booleans(names), clauses=Clauses.of(own))
    lowering = Lowering(alone, job)
    access = Access(alone, lowering.coding, frozen)
    starts, labels, rules = lowering.formula.simplified(access.by_label, job)
    definitions = access.definitions(*rules)
    pinned = {(-head,) for head in definitions.heads}  # a relaxation leaves them free instead
    found = (tuple(sorted(clause)) for clause in access.clauses(starts, labels))
    return [clause for clause in found if clause not in pinned] + apart, definitions
