"""Proved bounds on a count. Both come from circuits that are far smaller than the whole model's.

Take a cube C, which fixes some variables, and a relaxation R of the problem F. Then

    count(F and C)  <=  count(F)  <=  count(F and C) + count(R) - count(R and C)

since the solutions outside C are among those of R. They are close if nearly all of R is in C.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from fairdraw.compile.attempt import Attempt
from fairdraw.encoding.lowering import Lowering
from fairdraw.model.coding import Coding
from fairdraw.model.problem import Constraint, Problem
from fairdraw.runtime.job import Job
from fairdraw.sample.relax.candidates import RelaxedPart
from fairdraw.sample.relax.refining import Refiner

_MISSES = (1e-5, 1e-4, 1e-3, 1e-2, 1e-1)  # the shares of R that a cube may leave out
_FEWEST_FIXED = 16

Cube = list[int]  # literals of the digits


def relaxed_bounds(problem: Problem, effort: int, job: Job) -> tuple[int, int]:
    """For a problem that has no weights. Each of its compiles gets the `effort`."""
    lowering = Lowering(problem, job)
    coding = Coding(problem.shown, lowering.split)
    part, acceptance = Refiner(problem, job).tightest(job.efforts.short)
    high = int(part.ceiling) if part else math.prod(v.size for v in problem.shown.variables)
    # A relaxation has fewer constraints, and so may hold other integers as digits.
    if part is not None and (part.source.coding.split != coding.split or part.ceiling == 0):
        part = None
    conditions = coding.conditions()

    def count_within(cube: Cube) -> int | None:
        fixed = problem.requiring(*(Constraint(conditions[literal], "") for literal in cube))
        circuit = Attempt(fixed).within(effort, job)
        return None if circuit is None else circuit.plain.total

    for cube in _likely_cubes(part) if part and acceptance else ():
        if low := count_within(cube):
            assert part is not None
            (inside,) = part.source.annotation.counts([cube], job)
            return low, low + high - (inside >> len(part.relaxation.rules.heads))
    if high == 0 or (solution := _likely_solution(lowering, coding, part, job)) is None:
        return 0, 0
    size = max(_FEWEST_FIXED, len(solution) // 64)
    while (low := count_within(solution[:size])) is None and size < len(solution):
        size = min(4 * size, (size + len(solution) + 1) // 2)
    return low or 1, high


def _likely_cubes(part: RelaxedPart) -> Iterator[Cube]:
    """Ever longer ones, of the literals that the most solutions of the relaxation have.

    A variable that a rule computes must not be among them, since the relaxation leaves it free.
    Each of its literals is then missed by exactly half.
    """
    total, totals = part.source.total, part.source.literal_totals
    misses = np.array([(total - each) / total for each in totals])
    literals = np.argsort(misses, kind="stable")[: np.count_nonzero(misses < 0.5)]
    sizes = np.searchsorted(np.cumsum(misses[literals]), _MISSES, side="right")
    return (literals[:size].tolist() for size in dict.fromkeys(sizes.tolist()))


def _likely_solution(
    lowering: Lowering, coding: Coding, part: RelaxedPart | None, job: Job
) -> Cube | None:
    """Those variables first that are in the most clauses, since fixing them helps most.

    The first of them have their commonest values in the relaxation, as far as they can.
    """
    digits, booleans = coding.digits, lowering.shown_booleans()
    totals = part.source.literal_totals if part else [1] * len(booleans)
    degrees = np.bincount(
        np.abs(lowering.clause_literals()), minlength=len(lowering.gates.roles) + 1
    )
    values = [range(a, b) for a, b in itertools.pairwise(digits.first_literals)]
    values.sort(key=lambda own: -degrees[np.abs(booleans[own])].sum())
    wanted = [max(own, key=totals.__getitem__) for own in values]
    holds = lowering.formula.preferring(booleans[wanted].tolist(), booleans.tolist(), job)
    if holds is None:
        return None
    return [next(literal for literal in own if holds[literal]) for own in values]
