"""The odds of single values, also of a variable that is too wide to list."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from fairdraw.circuit.annotated import Annotated
from fairdraw.circuit.distribution import Distribution
from fairdraw.errors import UsageError
from fairdraw.model.values import Value

MOST_LISTED_VALUES = 2**20


class WideMarginal(Mapping[Value, Fraction | float]):
    """Works out the odds of a value when asked for them."""

    def __init__(self, distribution: Distribution, position: int, exact: bool) -> None:
        self._distribution, self._position, self._exact = distribution, position, exact
        self._variable = distribution.coding.columns.variables[position]

    def __getitem__(self, value: Value) -> Fraction | float:
        try:
            index = self._variable.index_of(value)
        except UsageError:
            raise KeyError(value) from None
        (total,) = self._distribution.value_totals(self._position, range(index, index + 1))
        whole = self._distribution.total
        return Fraction(total, whole) if self._exact else total / whole

    def __iter__(self) -> Iterator[Value]:
        return iter(self._variable.values)

    def __len__(self) -> int:
        return self._variable.size

    def __eq__(self, other: object) -> bool:
        # Mapping's own comparison would list every value, and never return.
        raise UsageError(f"{self._variable.name} has too many values to compare all their odds")

    def __repr__(self) -> str:
        return f"<odds of each value from {self._variable.low} to {self._variable.high}>"


def _sources(circuits: Sequence[Annotated]) -> dict[str, Annotated]:
    """For each variable that some circuit has, the first such, in the variables' order."""
    names, first = circuits[0].problem.shown.names, circuits[0].core
    found: dict[str, Annotated | None] = dict.fromkeys(names, first)
    for name in circuits[0].eliminated:
        found[name] = next((x.core for x in circuits if name not in x.eliminated), None)
    return {name: source for name, source in found.items() if source is not None}


def _odds(source: Annotated, literals: Sequence[int], exact: bool) -> Sequence[Any]:
    if not exact and (floats := source.weighted.float_odds) is not None:
        return [floats[literal] for literal in literals]
    if source.weighted.total == 0:
        raise source.emptiness()
    return source.weighted.literal_odds(literals)


def _by_source(circuits: Sequence[Annotated]) -> dict[Annotated, list[str]]:
    found: dict[Annotated, list[str]] = {circuits[0].core: []}
    for name, source in _sources(circuits).items():
        found.setdefault(source, []).append(name)
    return found


def commonalities(circuits: Sequence[Annotated], *, exact: bool = True) -> dict[str, Any]:
    """Of the Booleans that these circuits of one problem have: fractions, or else floats."""
    literals, found = circuits[0].coding.true_literals, dict[str, Any]()
    for source, names in _by_source(circuits).items():
        own = [name for name in names if name in literals]
        found.update(zip(own, _odds(source, [literals[x] for x in own], exact), strict=True))
    return found if len(circuits) == 1 else {x: found[x] for x in literals if x in found}


def marginals(
    circuits: Sequence[Annotated], *, exact: bool = True
) -> dict[str, Mapping[Value, Any]]:
    """Likewise, of each value of each variable."""
    shown, found = circuits[0].problem.shown, dict[str, Mapping[Value, Any]]()
    for source, names in _by_source(circuits).items():
        coding, positions = source.coding, [shown.positions[name] for name in names]
        whole = [at for at in positions if not coding.is_split(at)]
        literals = [x for at in whole for x in coding.literals_of(at)]
        odds = iter(_odds(source, literals, exact))
        for at in whole:
            found[shown.names[at]] = dict(zip(shown.variables[at].values, odds, strict=False))
        for at in filter(coding.is_split, positions):
            found[shown.names[at]] = _split_marginal(source.weighted, at, exact)
    return {name: found[name] for name in shown.names if name in found}


def _split_marginal(source: Distribution, position: int, exact: bool) -> Mapping[Value, Any]:
    if (variable := source.columns.variables[position]).size > MOST_LISTED_VALUES:
        return WideMarginal(source, position, exact)
    totals = source.value_totals(position, range(variable.size))
    odds = source.odds(totals) if exact else [total / source.total for total in totals]
    return dict(zip(variable.values, odds, strict=True))


def value_counts(
    circuits: Sequence[Annotated], most: int = MOST_LISTED_VALUES
) -> dict[str, list[int]]:
    """How many solutions have each value, for their variables of at most so many values."""
    shown = circuits[0].problem.shown
    return {
        name: source.plain.value_totals(shown.positions[name], range(size))
        for name, source in _sources(circuits).items()
        if (size := shown.variables[shown.positions[name]].size) <= most
    }
