"""Exact weights from what users write, and as the whole numbers that the kernels take."""

import contextlib
import functools
import math
import numbers
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from fairdraw.errors import UsageError, shorten
from fairdraw.model.bounds import merged
from fairdraw.model.constraints import flattened
from fairdraw.model.expressions import Variable
from fairdraw.model.problem import Chain, Columns, Weights
from fairdraw.model.values import NEVER_LISTED, Value, is_value_set
from fairdraw.runtime.interpreter import collector_paused

Number = int | float | Fraction | Decimal
ByValue = Mapping[str, Number | Mapping[Any, Number]]
Power = tuple[int, int, int]  # numerator, denominator, exponent


def exact_number(number: object, role: str) -> Fraction:
    """A float means the decimal that it prints as, so 0.1 is one tenth."""
    return Fraction(*_ratio(number, role))


def _ratio(number: object, role: str) -> tuple[int, int]:
    if not isinstance(number, float) and isinstance(number, numbers.Rational):
        return int(number.numerator), int(number.denominator)
    if isinstance(number, (float, Decimal, numbers.Real)):
        decimal = Decimal(str(number))
        if decimal.is_finite() and abs(decimal.adjusted()) < 10_000:
            return decimal.as_integer_ratio()
    raise UsageError(f"{role} must be a finite number, not {shorten(repr(number))}")


def by_name(columns: Columns, entries: ByValue) -> list[tuple[int, Any]]:
    if not hasattr(entries, "items"):
        raise UsageError(f"expected a dict keyed by variable name, not {shorten(repr(entries))}")
    return [(_discrete_position(columns, name), entry) for name, entry in entries.items()]


def _discrete_position(columns: Columns, name: object) -> int:
    if (variable := columns.variables[position := columns.position(name)]).kind:
        raise UsageError(f"{variable.name!r} is real, so its values take no weights")
    return position


def read_weights(columns: Columns, entries: ByValue) -> Weights:
    weights = {}
    for position, entry in by_name(columns, entries):
        variable = columns.variables[position]
        reader = _by_value if hasattr(entry, "items") else _as_odds
        weights[variable.name] = reader(variable, entry, f"a weight of {variable.name!r}")
    return weights


def _by_value(variable: Variable, entry: Any, role: str) -> Mapping[Any, Fraction]:
    listed: dict[int | range, Fraction] = {}
    for values, number in entry.items():
        if (weight := exact_number(number, role)) < 0:
            raise UsageError(f"{role} is negative")
        for key in _keys(variable, values) if is_value_set(values) else [variable.index_of(values)]:
            listed[key] = listed[key] * weight if key in listed else weight
    if len(listed) == variable.size and not any(listed.values()):
        raise UsageError(f"every value of {variable.name!r} weighs 0")
    return listed


def _keys(variable: Variable, values: Any) -> Sequence[int | range]:
    """Each index of a set of values is in just one of them."""
    runs = variable.indices_of(values)
    if variable.size <= NEVER_LISTED or not isinstance(variable.values, range):
        return sorted({index for run in runs for index in run})
    spans = merged((run[0], run[-1]) for run in runs if run.step == 1)
    keys = [*(range(a, b + 1) for a, b in spans), *dict.fromkeys(x for x in runs if x.step > 1)]
    if len(apart(keys)) > 1:
        raise UsageError(f"give a range of {variable.name!r} that has a step a weight of its own")
    return keys


def apart(keys: Iterable[int | range]) -> list[list[int | range]]:
    """In a few lists, none of which has two keys that share an index."""
    groups: list[list[int | range]] = []
    for key in sorted(keys, key=lambda each: as_range(each)[0]):
        own = next((x for x in groups if as_range(x[-1])[-1] < as_range(key)[0]), None)
        if own is None:
            groups.append(own := [])
        own.append(key)
    return groups


def as_range(key: int | range) -> range:
    return key if isinstance(key, range) else range(key, key + 1)


def weights_at(listed: Mapping[Any, Fraction], indices: Iterable[int]) -> list[Fraction]:
    runs = [(key, weight) for key, weight in listed.items() if isinstance(key, range)]
    return [
        math.prod((x for run, x in runs if index in run), start=listed.get(index, Fraction(1)))
        for index in indices
    ]


def heaviest(variable: Variable, listed: Mapping[Any, Fraction]) -> Fraction:
    """No value weighs more."""
    singles = [weight for key, weight in listed.items() if not isinstance(key, range)]
    most = max(singles + [Fraction(1)] * (len(singles) < variable.size))
    return math.prod(
        (x for key, x in listed.items() if isinstance(key, range) and x > 1), start=most
    )


def heaviest_row(variables: Iterable[Variable], weights: Weights) -> Fraction:
    tops = Counter(heaviest(v, weights[v.name]) for v in variables if v.name in weights)
    return math.prod((top**times for top, times in tops.items()), start=Fraction(1))


def _as_odds(variable: Variable, entry: Any, role: str) -> Mapping[int, Fraction]:
    if not variable.is_boolean:
        raise UsageError(f"{variable.name!r} is not a Boolean, so it needs a weight for each value")
    part, whole = _ratio(entry, role)
    if part < 0:
        raise UsageError(f"{role} is negative")
    if part > whole:
        example = "such as {True: 3, False: 1}"
        raise UsageError(f"{role} is above 1, so it needs one for each value, {example}")
    return _complementary(part, whole)


@functools.lru_cache(maxsize=1024)  # large models repeat their weights, and fractions are slow
def _complementary(part: int, whole: int) -> Mapping[int, Fraction]:
    return {0: Fraction(whole - part, whole), 1: Fraction(part, whole)}


def read_chain(columns: Columns, names: Any, transitions: Any) -> Chain:
    positions = [_discrete_position(columns, name) for name in flattened(names)]
    if len(set(positions)) < max(len(positions), 2):
        raise UsageError("a Markov chain needs two or more variables, each listed once")
    variables = [columns.variables[position] for position in positions]

    def value_of(value: object) -> Value:
        for variable in variables[1:]:
            with contextlib.suppress(UsageError):
                return variable.values[variable.index_of(value)]
        return variables[0].values[variables[0].index_of(value)]

    def entries(row: Any) -> Iterable[tuple[Any, Any]]:
        if hasattr(row, "items"):
            return list(row.items())
        if isinstance(row, str) or not isinstance(row, Iterable):
            raise UsageError("expected the weights of steps as a dict of dicts, or as a matrix")
        if len(listed := list(row)) != variables[0].size:
            raise UsageError(f"the matrix needs {variables[0].size} rows and as many columns")
        return zip(variables[0].values, listed, strict=True)

    weights = {
        (value_of(before), value_of(after)): exact_number(weight, "the weight of a step")
        for before, row in entries(transitions)
        for after, weight in entries(row)
    }
    if any(weight < 0 for weight in weights.values()):
        raise UsageError("the weight of a step is negative")
    return Chain(tuple(variable.name for variable in variables), weights)


def logarithm(number: Fraction | int) -> float:
    """The natural logarithm, also of a number that is too large or too small for a float."""
    return math.log(number.numerator) - math.log(number.denominator) if number else -math.inf


def multiplied(first: Weights, second: Weights) -> Weights:
    product = {**first, **second}
    for name in first.keys() & second.keys():
        old = first[name]
        product[name] = {**old, **{at: old.get(at, 1) * new for at, new in second[name].items()}}
    return product


@collector_paused()
def whole_weights(columns: Columns, weights: Weights) -> tuple[list[int], list[Power]]:
    """A whole number for each literal, and the factors that turn their products into weights.

    The first list is empty where all of the numbers are 1.
    """
    whole = [1] * columns.first_literals[-1]
    uses: Counter[tuple[int, int]] = Counter()
    scalings = {}  # by the identity of a variable's weights, which many share, and its size
    for name, listed in weights.items():
        if (position := columns.positions.get(name)) is None:
            continue
        first, last = columns.first_literals[position : position + 2]
        if (key := (id(listed), last - first)) not in scalings:
            scalings[key] = _scaled(listed, last - first)
        whole[first:last] = scalings[key][0]
        uses[key] += 1
    factors = [(scalings[key][1], scalings[key][2], times) for key, times in uses.items()]
    return whole if whole.count(1) < len(whole) else [], factors


def _scaled(listed: Mapping[int, Fraction], size: int) -> tuple[list[int], int, int]:
    """The least whole numbers in the same proportions, and their unit as a ratio."""
    scale = math.lcm(*(weight.denominator for weight in listed.values()))
    scaled = [scale] * size
    for index, weight in listed.items():
        scaled[index] = weight.numerator * (scale // weight.denominator)
    common = math.gcd(*scaled) or 1
    return [number // common for number in scaled], common, scale
