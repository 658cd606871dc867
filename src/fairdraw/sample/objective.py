"""A linear objective, as the whole numbers that the kernel maximises."""

import math
from fractions import Fraction

from fairdraw import _native
from fairdraw.errors import UsageError
from fairdraw.model.problem import Columns
from fairdraw.model.weights import ByValue, by_name, exact_number
from fairdraw.sample.distribution import Distribution


def optimise(
    distribution: Distribution, objective: ByValue, sign: int
) -> tuple[Fraction, _native.Circuit]:
    """The best value, and a circuit of the solutions that reach it. `sign` is -1 to minimise."""
    columns = distribution.columns
    terms = _terms(columns, objective)
    scale = math.lcm(*(term.denominator for listed in terms.values() for term in listed))
    gains, floor = [0] * columns.first_literals[-1], 0
    for position, listed in terms.items():
        whole = [int(sign * scale * term) for term in listed]
        # Every solution has one value of each variable, so a shift changes no ranking.
        floor += (least := min(whole))
        first = columns.first_literals[position]
        gains[first : first + len(whole)] = [gain - least for gain in whole]
    with distribution.resources.job("Optimising") as job:
        gain, circuit = distribution.annotation.optimum(gains, job)
    return Fraction(sign * (gain + floor), scale), circuit


def _terms(columns: Columns, objective: ByValue) -> dict[int, list[Fraction]]:
    """By position, what each value adds to the objective."""
    terms = {}
    for position, entry in by_name(columns, objective):
        variable = columns.variables[position]
        role = f"a coefficient of {variable.name!r}"
        if hasattr(entry, "items"):
            terms[position] = [Fraction(0)] * len(variable.values)
            for value, amount in entry.items():
                terms[position][variable.index_of(value)] = exact_number(amount, role)
        elif isinstance(variable.values[0], str):
            raise UsageError(
                f"{variable.name!r} is no number, so it needs an amount for each value"
            )
        else:
            coefficient = exact_number(entry, role)
            terms[position] = [coefficient * int(value) for value in variable.values]
    return terms
