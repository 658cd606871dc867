"""Constraints and objectives that a user hands to a Space, as text or as expressions."""

from collections import defaultdict
from fractions import Fraction
from typing import Any

from fairdraw.api.model import check_ownership
from fairdraw.encoding.flattening import flat_sum
from fairdraw.errors import UsageError, shorten
from fairdraw.featuremodels.vocabulary import Vocabulary
from fairdraw.model.constraints import flattened
from fairdraw.model.expressions import Variable, condition
from fairdraw.model.problem import Constraint, Origin, Problem
from fairdraw.model.weights import ByValue


def read_constraints(problem: Problem, stated: Any) -> list[Constraint]:
    found, vocabulary = list[Constraint](), None
    for item in flattened(stated):
        if isinstance(item, str):
            vocabulary = vocabulary or Vocabulary(problem)
            found += vocabulary.constraints(item, Origin.CHOICE)
        else:
            check_ownership([holds := condition(item)], problem.declared.find)
            found.append(Constraint(holds, "a condition of where()", origin=Origin.CHOICE))
    return found


def read_objective(problem: Problem, objective: ByValue | str) -> tuple[ByValue, Fraction]:
    """A coefficient for each variable, and a constant to add."""
    if not isinstance(objective, str):
        return objective, Fraction(0)
    number = Vocabulary(problem).number(objective)
    addends, constant = ([(1, number)], 0) if isinstance(number, Variable) else flat_sum(number)
    coefficients: dict[str, Fraction] = defaultdict(Fraction)
    for factor, addend in addends:
        if not isinstance(addend, Variable) or addend.name not in problem.shown.positions:
            cause = (
                "is not a weighted sum of this space's variables; use Model.minimize or maximize"
            )
            raise UsageError(f"{shorten(objective)!r} {cause}")
        coefficients[addend.name] += factor
    return coefficients, Fraction(constant)
