"""A linear objective, as the whole numbers that the kernel maximises."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction

from fairdraw import _native
from fairdraw.circuit.annotated import Annotated
from fairdraw.circuit.building import relabelled
from fairdraw.circuit.distribution import Distribution
from fairdraw.compile.indicators import indicate_values
from fairdraw.errors import UsageError
from fairdraw.model.coding import Coding
from fairdraw.model.problem import Columns, Weights
from fairdraw.model.values import decimal_of
from fairdraw.model.weights import ByValue, by_name, exact_number


def optimise(
    annotated: Annotated, objective: ByValue, sign: int
) -> tuple[Fraction, _native.Circuit]:
    """The best value, and a circuit of the solutions that reach it. `sign` is -1 to minimise."""
    problem, compiled, job = annotated.problem, annotated.compiled, annotated.job
    distribution, digits = annotated.nonempty(weighted=False), compiled.coding.digits
    terms, wide = _terms(compiled.coding, objective)
    if wide:
        with job.timed("Compiling", "nodes") as stage:
            circuit, amounts = indicate_values(problem, compiled, wide, Fraction(0), stage)
        ones = [[Fraction(1)] * len(each) for each in amounts]
        distribution = Distribution(circuit, compiled.coding, compiled.conditions, job, ones)
        terms.update(enumerate(amounts, len(digits)))
    gains, floor, scale = _whole(distribution.variables, terms, sign)
    with job.stage("Optimising") as stage:
        gain, circuit = distribution.annotation.optimum(gains, stage)
    if wide:  # the indicators have done their work
        images = [[x] * (x < digits.first_literals[-1]) for x in range(len(gains))]
        circuit = relabelled(circuit, images, digits.sizes)
    return Fraction(sign * (gain + floor), scale), circuit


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


def _terms(coding: Coding, objective: ByValue) -> tuple[dict[int, Sequence[Fraction]], Weights]:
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
        if variable.value_type is str:
            raise UsageError(
                f"{variable.name!r} is not a number, so it needs an amount for each value"
            )
        coefficient = exact_number(entry, role)
        if coding.is_split(position):
            for place, digit in enumerate(coding.places(position)):
                base = variable.low if place == 0 else 0
                terms[digit] = [coefficient * base, coefficient * (base + 2**place)]
        else:
            terms[first] = [coefficient * decimal_of(value) for value in variable.values]
    return terms, wide
