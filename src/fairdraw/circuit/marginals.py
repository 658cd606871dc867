"""The odds of single values, also of a variable that is too wide to list."""

import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction

from fairdraw.circuit.annotated import Annotated
from fairdraw.circuit.distribution import Distribution
from fairdraw.errors import UsageError
from fairdraw.model.values import Value

MOST_LISTED_VALUES = 2**20


class WideMarginal(Mapping[Value, Fraction]):
    """Works out the odds of a value when asked for them."""

    def __init__(self, distribution: Distribution, position: int) -> None:
        self._distribution, self._position = distribution, position
        self._variable = distribution.coding.columns.variables[position]

    def __getitem__(self, value: Value) -> Fraction:
        try:
            index = self._variable.index_of(value)
        except UsageError:
            raise KeyError(value) from None
        (total,) = self._distribution.value_totals(self._position, range(index, index + 1))
        return Fraction(total, self._distribution.total)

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


def _reducer() -> Callable[[Distribution, int], Fraction]:
    # Many features share a total, and reducing a fraction costs more than all the counting.
    return functools.cache(lambda source, total: Fraction(total, source.total))


def commonalities(circuits: Sequence[Annotated]) -> dict[str, Fraction]:
    """Of the Booleans that these circuits of one problem have."""
    literals, odds = circuits[0].core.nonempty().coding.true_literals, _reducer()
    sources = ((name, x.weighted) for name, x in _sources(circuits).items() if name in literals)
    return {name: odds(source, source.literal_totals[literals[name]]) for name, source in sources}


def marginals(circuits: Sequence[Annotated]) -> dict[str, Mapping[Value, Fraction]]:
    """Likewise, of each value of each variable."""
    shown, odds = circuits[0].core.nonempty().columns, _reducer()

    def marginal(source: Distribution, position: int) -> Mapping[Value, Fraction]:
        if (variable := shown.variables[position]).size > MOST_LISTED_VALUES:
            return WideMarginal(source, position)
        totals = source.value_totals(position, range(variable.size))
        return {value: odds(source, x) for value, x in zip(variable.values, totals, strict=True)}

    return {
        name: marginal(x.weighted, shown.positions[name]) for name, x in _sources(circuits).items()
    }


def value_counts(circuits: Sequence[Annotated]) -> dict[str, list[int]]:
    """How many solutions have each value, for their variables that can be listed."""
    shown = circuits[0].problem.shown
    return {
        name: source.plain.value_totals(shown.positions[name], range(size))
        for name, source in _sources(circuits).items()
        if (size := shown.variables[shown.positions[name]].size) <= MOST_LISTED_VALUES
    }
