"""The odds of single values, also of a variable that is too wide to list."""

from collections.abc import Iterator, Mapping
from fractions import Fraction

from fairdraw.circuit.distribution import Distribution
from fairdraw.errors import UsageError
from fairdraw.model.expressions import Value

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


def listed_totals(source: Distribution) -> list[int]:
    """For each value of each variable that is not too wide to list, the weight of its solutions."""
    if not source.coding.split:
        return source.literal_totals
    variables = enumerate(source.columns.variables)
    listed = ((at, range(v.size)) for at, v in variables if v.size <= MOST_LISTED_VALUES)
    return [total for at, indices in listed for total in source.value_totals(at, indices)]
