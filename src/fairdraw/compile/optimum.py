"""A linear objective, as the whole numbers that the kernel maximises."""

import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction

from fairdraw import _native
from fairdraw.circuit.distribution import Distribution
from fairdraw.compile.indicators import without_indicators
from fairdraw.errors import UsageError
from fairdraw.model.coding import Coding
from fairdraw.model.problem import Columns
from fairdraw.model.weights import ByValue, by_name, exact_number

WideAmounts = Mapping[str, Mapping[int, Fraction]]


def optimise(
    distribution: Distribution,
    objective: ByValue,
    sign: int,
    with_indicators: Callable[[WideAmounts], tuple[Distribution, Sequence[Sequence[Fraction]]]],
) -> tuple[Fraction, _native.Circuit]:
    """The best value, and a circuit of the solutions that reach it. `sign` is -1 to minimise."""
    digits = len(distribution.coding.digits)
    terms, wide = _terms(distribution.coding, objective)
    if wide:
        distribution, amounts = with_indicators(wide)
        terms.update(enumerate(amounts, digits))
    gains, floor, scale = _whole(distribution.variables, terms, sign)
    with distribution.resources.job("Optimising") as job:
        gain, circuit = distribution.annotation.optimum(gains, job)
    best = Fraction(sign * (gain + floor), scale)
    return best, without_indicators(circuit, digits) if wide else circuit


def whole_gains(coding: Coding, objective: ByValue, sign: int) -> tuple[list[int], int, int]:
    """For an objective that has no amounts for the values of a split variable."""
    return _whole(coding.digits, _terms(coding, objective)[0], sign)


def _whole(
    variables: Columns, terms: Mapping[int, Sequence[Fraction]], sign: int
) -> tuple[list[int], int, int]:
    """Gains by literal, a floor and a scale: the value is sign * (their sum + floor) / scale."""
    firsts = variables.first_literals
    scale = math.lcm(*(term.denominator for listed in terms.values() for term in listed))
    gains, floor = [0] * firsts[-1], 0
    for position, listed in terms.items():
        whole = [int(sign * scale * term) for term in listed]
        # Every solution has one value of each variable, so a shift changes no ranking.
        floor += (least := min(whole))
        gains[firsts[position] : firsts[position + 1]] = [gain - least for gain in whole]
    return gains, floor, scale


def _terms(coding: Coding, objective: ByValue) -> tuple[dict[int, Sequence[Fraction]], WideAmounts]:
    """By digit, what each value adds to the objective; and amounts that no digit can carry."""
    terms: dict[int, Sequence[Fraction]] = {}
    wide = {}
    for position, entry in by_name(coding.columns, objective):
        variable, first = coding.columns.variables[position], coding.starts[position]
        role = f"a coefficient of {variable.name!r}"
        if hasattr(entry, "items"):
            amounts = {variable.index_of(v): exact_number(each, role) for v, each in entry.items()}
            if coding.is_split(position):
                wide[variable.name] = amounts
            else:
                terms[first] = [amounts.get(index, Fraction(0)) for index in range(variable.size)]
            continue
        if isinstance(variable.values[0], str):
            raise UsageError(
                f"{variable.name!r} is no number, so it needs an amount for each value"
            )
        coefficient = exact_number(entry, role)
        if coding.is_split(position):
            for place, digit in enumerate(coding.places(position)):
                base = variable.low if place == 0 else 0
                terms[digit] = [coefficient * base, coefficient * (base + 2**place)]
        else:
            terms[first] = [coefficient * number for number in variable.numbers]
    return terms, wide
