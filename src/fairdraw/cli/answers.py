"""How commands word what they found."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from fairdraw.api.solution_set import SolutionSet
from fairdraw.api.space import space_of
from fairdraw.circuit.marginals import MOST_LISTED_VALUES, listed_totals
from fairdraw.cli.json_text import json_text
from fairdraw.cli.options import Request
from fairdraw.formats.csv_text import csv_cell
from fairdraw.formats.numbers import brief_text, integer_text, rounded_text
from fairdraw.model.expressions import Value
from fairdraw.sample.estimates import COMMONALITY_SAMPLES, CONFIDENCE, Estimate, value_shares

Row = dict[str, Any]


def summary(
    request: Request, found: SolutionSet, guarantee: str = "exact", **answers: object
) -> str:
    facts: Row = {"guarantee": guarantee, "variables": len(found.problem.shown)}
    if found.is_compiled:
        facts["circuit"] = space_of(found).size
    if found.optimum is not None:
        answers["optimum"] = found.optimum
    if request.tree_only:
        answers["tree_only"] = True
    return json_text({**answers, **facts, "seconds": request.seconds}) + "\n"


def estimate_text(estimate: Estimate) -> str:
    value, low, high = (brief_text(each, 4) for each in estimate)
    return f"{value} (estimate; 95% confidence interval {low} to {high})\n"


def estimate_fields(estimate: Estimate, *, is_whole: bool) -> Row:
    """A count stays an integer, since JSON readers take a long exponent for infinity."""
    value, low, high = estimate
    ends = (round(value), math.floor(low), math.ceil(high)) if is_whole else estimate
    return dict(zip(("estimate", "low", "high"), ends, strict=True)) | {"confidence": CONFIDENCE}


def fault_records(faults: dict[int, list[str]]) -> list[Row]:
    return [{"row": index + 1, "reasons": reasons} for index, reasons in faults.items()]


def faults_text(faults: dict[int, list[str]]) -> str:
    return "".join(f"row {at + 1}: {each}\n" for at, reasons in faults.items() for each in reasons)


def _label(name: str, value: Value) -> str:
    return name if value is True else f"{name}={value}"


def _listed(request: Request, most_values: int) -> Iterator[int]:
    for position, variable in enumerate(request.problem.shown.variables):
        if variable.size <= most_values:
            yield position
        else:
            request.note(f"warning: {variable.name!r} has too many values to list, and is left out")


def exact_rows(request: Request, found: SolutionSet) -> list[Row]:
    marginals, rows = (space := space_of(found)).marginals(), []
    counts = iter(listed_totals(found.annotated.plain))
    for name in (space.names[at] for at in _listed(request, MOST_LISTED_VALUES)):
        for (value, odds), count in zip(marginals[name].items(), counts, strict=False):
            if value is not False:
                rows.append({"feature": _label(name, value), "count": count, "commonality": odds})
    return rows


def estimated_rows(request: Request, found: SolutionSet, seed: int, total: Estimate) -> list[Row]:
    problem, rows = found.problem, []
    batches = found.stream(COMMONALITY_SAMPLES, seed)
    has_counts = not problem.is_weighted  # which the odds would not follow
    for (at, index), odds in value_shares(batches, list(_listed(request, 2**10))).items():
        variable = problem.shown.variables[at]
        if (value := variable.values[index]) is not False:
            count = _Rough(total.value * odds.value) if has_counts else None
            row = {"feature": _label(variable.name, value), "count": count}
            ends = dict(zip(("commonality", "low", "high"), odds, strict=True))
            rows.append(row | ends | {"estimate": True})
    return rows


class _Rough(Fraction):
    """Of which only the first digits mean anything."""


def rows_text(rows: list[Row]) -> str:
    def cell(value: Any) -> str:
        match value:
            case _Rough():
                return brief_text(value, 4).replace(",", "")
            case Fraction():
                return rounded_text(value)
            case None | True:
                return "estimate" if value else ""
        return csv_cell(value) if isinstance(value, str) else integer_text(value)

    heads = rows[0] if rows else ("feature", "count", "commonality")
    return "".join(
        ",".join(line) + "\n" for line in [heads, *(map(cell, x.values()) for x in rows)]
    )
