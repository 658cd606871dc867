"""A problem as a base formula: clauses, groups, and a weight on each literal."""

import itertools
import math
from fractions import Fraction
from typing import Literal

import numpy as np

from fairdraw import _native
from fairdraw.circuit.compiled import BaseFormula
from fairdraw.compile.indicators import with_plain_weights
from fairdraw.encoding.lowering import Lowering
from fairdraw.encoding.plain_clauses import TooManyHelpersError, reduce_to_clauses_and_groups
from fairdraw.encoding.splitting import variables_to_split
from fairdraw.errors import UsageError
from fairdraw.model.coding import Coding
from fairdraw.model.lists import Lists, lists_of, rows_of
from fairdraw.model.problem import Columns, Problem
from fairdraw.model.weights import whole_weights
from fairdraw.runtime.interpreter import collector_paused
from fairdraw.runtime.job import Job

_MOST_HELPERS = 100_000
_MOST_WEIGHT_BITS = 2**23  # of all weights together, for their logarithms to add up exactly


class UnsuitedError(UsageError):
    """The problem has something that a method cannot put into a base formula."""

    def __init__(self, method: str, what: str, other: str = "relax") -> None:
        super().__init__(f"the method {method} does not take {what}; the method {other} does")


@collector_paused()
def base_formula(
    problem: Problem, job: Job, method: Literal["envelope", "completion"]
) -> BaseFormula:
    """For envelopes, its hidden variables are functions of the shown ones. For completion, any."""
    split = variables_to_split(problem.countable())
    drawn = Coding(problem.shown, split).digits
    problem = with_plain_weights(problem, split)  # whose own digits come after the drawn ones
    lowering = Lowering(problem, job, split)
    try:
        reduce_to_clauses_and_groups(lowering.gates, _MOST_HELPERS)
    except TooManyHelpersError:
        raise UnsuitedError(method, "such large sums or tables") from None
    formula = lowering.unconstrained()
    formula.add_clauses(lowering.clause_literals())
    formula.add_groups(np.array(lowering.gates.groups, np.int32))
    found = formula.envelope_base(job) if method == "envelope" else formula.completion_base(job)
    if found is None:
        raise UnsuitedError(
            method, "hidden variables that the shown ones do not determine", "completion"
        )
    clauses, groups, by_label, fixed = found
    # The circuit's literals that hold with each label, and those that always hold.
    meanings, constants = rows_of(by_label), fixed.tolist()
    weighted = Coding(problem.shown, split).digits  # the drawn ones, and those added for weights
    amounts, units = whole_weights(weighted, problem.weights)
    unit = math.prod((Fraction(x, y) ** times for x, y, times in units), start=Fraction(1))
    weights = [1] * len(meanings)
    if amounts:
        unit *= math.prod(amounts[x] for x in constants)
        weights = [math.prod(amounts[x] for x in literals) for literals in meanings]
        barred = [[label ^ 1] for label, weight in enumerate(weights) if weight == 0]
        clauses = lists_of([*rows_of(clauses), *barred, *([[]] if unit == 0 else [])])
        weights = [weight or 1 for weight in weights]
    if sum(weight.bit_length() for weight in weights if weight > 1) > _MOST_WEIGHT_BITS:
        raise UnsuitedError(method, "weights with so many digits")
    return BaseFormula(clauses, groups, weights, unit, _outputs(drawn, meanings, constants))


def _outputs(digits: Columns, meanings: list[list[int]], constants: list[int]) -> Lists:
    sources = dict.fromkeys(constants, _native.ALWAYS)
    sources |= {x: label for label, literals in enumerate(meanings) for x in literals}
    return lists_of(
        [sources[x] for x in range(first, end) if x - first >> bit & 1 and x in sources]
        for (first, end), width in zip(
            itertools.pairwise(digits.first_literals), digits.widths.tolist(), strict=True
        )
        for bit in range(width)
    )
