"""Turns a model's objective into a constraint: that it is at its best, or near that."""

import math
import re
from collections.abc import Callable
from fractions import Fraction

from fairdraw.encoding.lowering import Lowering
from fairdraw.errors import UsageError
from fairdraw.files.numbers import exact_text, parse_number
from fairdraw.model.expressions import truth
from fairdraw.model.problem import Constraint, Origin, Problem
from fairdraw.model.ratios import scaled_alike
from fairdraw.model.weights import Number, exact_number
from fairdraw.objectives.lagrangian import priced_bound
from fairdraw.runtime.job import Job

Gap = Number | str | None


def read_gap(gap: Gap) -> Callable[[Fraction], Fraction] | None:
    """How far from a given optimum a solution may lie. None where there is no limit."""
    if gap == math.inf or str(gap).strip().lower() == "inf":
        return None
    is_share = isinstance(gap, str) and gap.strip().endswith("%")
    if isinstance(gap, str):
        amount = parse_number(re.sub(r"\s*%$", "", gap.strip()))
    else:
        amount = exact_number(gap or 0, "gap")
    if amount is None or amount < 0:
        raise UsageError(f"gap must be a number from 0 up, a share such as 5%, or inf, not {gap!r}")
    return lambda best: amount * (abs(best) / 100 if is_share else 1)


def near_optimum(problem: Problem, gap: Gap, job: Job) -> Problem:
    """The problem with its objective as a constraint. Its `optimum` is set if that was sought."""
    margin = read_gap(gap)
    if problem.objective is None:
        if gap is not None:
            raise UsageError("a gap needs a model with an objective, and this one has none")
        return problem
    term, sign = problem.objective
    has_value = truth(True) if term.defined is None else term.defined
    rule = Constraint(has_value, "the objective has a value", origin=Origin.CHOICE)
    problem = problem.countable().changed(objective=None, constraints=(*problem.constraints, rule))
    if margin is None:
        return problem
    (cost,), scale = scaled_alike([term * -sign])
    bound = priced_bound(problem, cost)
    least = Lowering(problem, job).least(cost, bound, job)
    if least is None:
        return problem.requiring(rule._replace(expression=truth(False)))
    limit = least + math.floor(scale * margin(Fraction(least, scale)))
    holds = cost <= limit
    # The bound splits states that would be cached as one, so it has to cut deep to pay.
    if bound is not None and 2 * bound.term.low > bound.scale * (cost.low + limit):
        holds &= bound.term <= bound.scale * limit
    end = exact_text(Fraction(-sign * limit, scale))
    text = f"the objective is at {'least' if sign > 0 else 'most'} {end}"
    best = -sign * least if scale == 1 else Fraction(-sign * least, scale)
    return problem.requiring(Constraint(holds, text, origin=Origin.CHOICE)).changed(optimum=best)
