"""How often a user wants values to occur, from a dict or from the rows of a table."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairdraw.errors import UsageError, shorten
from fairdraw.model.bounds import Intervals, complement, intervals_of, merged, size_of
from fairdraw.model.expressions import Variable
from fairdraw.model.problem import Columns
from fairdraw.model.values import NEVER_LISTED, Ranges, is_value_set, value_text
from fairdraw.model.weights import ByValue, by_name, exact_number


class Share(NamedTuple):
    """In this `amount` of the samples, the variable is to have one of these value indices."""

    variable: Variable
    indices: Intervals
    amount: Fraction

    @property
    def runs(self) -> Ranges:
        return tuple(range(first, last + 1) for first, last in self.indices)

    def __str__(self) -> str:
        values, name = self.variable.values, self.variable.name
        ends = (dict.fromkeys(value_text(values[end]) for end in span) for span in self.indices)
        label = f"{name}={shorten('|'.join(map('..'.join, ends)))}"
        is_plain = self.variable.is_boolean and self.indices == ((1, 1),)
        return f"{name if is_plain else label} {float(self.amount):.6g}"


def read_shares(columns: Columns, entries: ByValue) -> list[Share]:
    shares = []
    for position, entry in by_name(columns, entries):
        variable = columns.variables[position]
        if not hasattr(entry, "items") and not variable.is_boolean:
            raise UsageError(f"{variable.name!r} is not a Boolean, so it needs shares by value")
        for values, number in entry.items() if hasattr(entry, "items") else [(True, entry)]:
            if not 0 <= (amount := exact_number(number, f"a share of {variable.name!r}")) <= 1:
                cause = f"must be from 0 to 1, not {float(amount):g}"
                raise UsageError(f"a share of {variable.name!r} {cause}")
            shares.append(Share(variable, _indices(variable, values), amount))
    return shares


def _indices(variable: Variable, values: Any) -> Intervals:
    if not is_value_set(values):
        return ((variable.index_of(values),) * 2,)
    runs = variable.indices_of(values)
    if any(run.step > 1 and run[NEVER_LISTED:] for run in runs):
        cause = f"has a step, and so may have at most {NEVER_LISTED:,} values"
        raise UsageError(f"a range of {variable.name!r} {cause}")
    spans = [(run[0], run[-1]) for run in runs if run.step == 1]
    return merged([*spans, *((x, x) for run in runs if run.step > 1 for x in run)])


def column_shares(
    variable: Variable, indices: NDArray[Any], units: NDArray[Any] | None = None
) -> list[Share]:
    """The share of each value in a column of a table. Those that never occur get one of 0.

    Each row counts once, unless it has `units`.
    """
    whole = len(indices) if units is None else units.sum()
    if variable.is_boolean:
        part = int(indices.sum()) if units is None else units[indices == 1].sum()
        return [Share(variable, ((1, 1),), Fraction(part, whole))]
    values, parts = np.unique(indices, return_counts=True)
    if units is not None:
        parts = np.zeros(len(values), object)
        np.add.at(parts, np.searchsorted(values, indices), units)
    seen = values.tolist()
    pairs = zip(seen, parts.tolist(), strict=True)
    shares = [Share(variable, ((x, x),), Fraction(part, whole)) for x, part in pairs]
    unseen = complement(intervals_of(seen), 0, variable.size - 1)
    return shares + [Share(variable, unseen, Fraction(0))] * bool(unseen)


def implied_zeros(shares: Sequence[Share]) -> list[Share]:
    """Where some values take all of the samples, the others take exactly none."""
    by_variable = defaultdict(list)
    for share in shares:
        by_variable[share.variable.name].append(share)
    found = []
    for own in by_variable.values():
        for group in [*([x] for x in own if x.amount == 1), *[own] * (len(own) > 1)]:
            spans, variable = [span for x in group for span in x.indices], group[0].variable
            covered = merged(spans)
            is_whole = size_of(covered) == size_of(spans) and sum(x.amount for x in group) == 1
            if is_whole and (rest := complement(covered, 0, variable.size - 1)):
                found.append(Share(variable, rest, Fraction(0)))
    return found
