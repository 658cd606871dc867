"""How commands word what they found."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from fairdraw.api.space import Space, planner_of
from fairdraw.circuit.annotated import Annotated
from fairdraw.circuit.marginals import MOST_LISTED_VALUES, marginals, value_counts
from fairdraw.cli.request import Request
from fairdraw.cli.streams import print_result
from fairdraw.files.csv_text import csv_cell
from fairdraw.files.json_text import json_text
from fairdraw.files.names import printable
from fairdraw.files.numbers import brief_text, integer_text, rounded_text
from fairdraw.files.paths import suffix_of
from fairdraw.files.suffixes import PAGES
from fairdraw.plan.odds import Odds
from fairdraw.sample.estimates import CONFIDENCE, Estimate
from fairdraw.sample.walk.diagnostics import Diagnostics
from fairdraw.solving.validity import Faults
from fairdraw.tables.rows import Rows
from fairdraw.tables.writing import SEPARATORS

Row = dict[str, Any]


def summary(request: Request, space: Space, guarantee: str = "exact", **answers: object) -> str:
    facts: Row = {"guarantee": guarantee, "variables": len(space.names)}
    if planner_of(space).finished_circuit is not None:
        facts["circuit"] = space.size
    if space.optimum is not None:
        answers["optimum"] = space.optimum
    if space.fit_error is not None:
        answers["fit_error"] = space.fit_error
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


def diagnostics_text(found: Diagnostics) -> str:
    verdict = "agree" if found.agree else f"disagree on {len(found.disagreeing):,} variables"
    steps = f"{found.burn_in:,} steps of burn-in, then a sample every {found.spacing}"
    return f"{found.chains} chains {verdict}: the highest R-hat is {found.r_hat:.3f} ({steps})"


def diagnostics_fields(found: Diagnostics) -> Row:
    """JSON has no infinity."""
    r_hat = round(found.r_hat, 4) if math.isfinite(found.r_hat) else None
    return found._asdict() | {
        "r_hat": r_hat,
        "agree": found.agree,
        "disagreeing": [*found.disagreeing],
    }


def fault_records(faults: Faults, table: Rows | None, before: int = 0) -> list[Row]:
    """With the file or the name of each row, where it has one. `before` rows precede the table."""
    origins = {"file": table.files, "name": table.names} if table else {}
    return [
        {"row": before + index + 1}
        | {key: listed[index] for key, listed in origins.items() if listed and listed[index]}
        | {"reasons": reasons}
        for index, reasons in faults.items()
    ]


def faults_text(records: list[Row]) -> str:
    lines: list[str] = []
    for record in records:
        subject = record.get("file") or f"row {record['row']}"
        subject += f" ({record['name']})" if "name" in record else ""
        lines += (f"{printable(subject)}: {reason}\n" for reason in record["reasons"])
    return "".join(lines)


def listed_positions(request: Request, most_values: int) -> Iterator[int]:
    for position, variable in enumerate(request.problem.shown.variables):
        if variable.size <= most_values:
            yield position
        else:
            request.note(f"warning: {variable.name!r} has too many values to list, and is left out")


def commonality_rows(
    request: Request, odds: Odds, circuits: list[Annotated], count: Fraction
) -> list[Row]:
    """Exact rows for the variables that one of the circuits has, and estimates for the others."""
    problem = odds.planner.problem
    exact = marginals(circuits) if circuits else {}
    counts = value_counts(circuits) if circuits else {}
    listed = list(listed_positions(request, MOST_LISTED_VALUES if circuits else 2**10))
    missing, estimates = [at for at in listed if problem.shown.names[at] not in exact], {}
    if missing or not circuits:
        which = f"{len(missing):,} of these" if circuits else "these"
        request.note(f"{which} are estimates; low and high bound a 95% confidence interval")
        estimates = odds.estimates(missing)
    rows = []
    for at in listed:
        variable = problem.shown.variables[at]
        is_estimate = variable.name not in exact
        for index, value in enumerate(variable.values):
            if variable.is_boolean and not value:
                continue
            row: Row = {"feature": variable.label(value)}
            if is_estimate:
                share, low, high = estimates[at, index]
                # Under weights, a count would not follow the odds.
                row["count"] = None if problem.is_weighted else _Rough(count * share)
            else:
                share = low = high = exact[variable.name][value]
                row["count"] = counts[variable.name][index]
            row["commonality"] = share
            if missing:
                row |= {"low": low, "high": high, "estimate": is_estimate}
            rows.append(row)
    return rows


class _Rough(Fraction):
    """Of which only the first digits mean anything."""


def answer_with_rows(request: Request, rows: list[Row]) -> None:
    """As CSV, or as the suffix of the output asks."""
    heads = list(rows[0]) if rows else ["feature", "count", "commonality"]
    if (suffix := suffix_of(request.output or "")) == ".xlsx":
        from fairdraw.tables.workbooks import write_workbook

        with request.destination() as file:
            write_workbook(file, heads, len(rows), (map(_sheet_value, x.values()) for x in rows))
        return
    lines = [heads, *(map(_csv_text, row.values()) for row in rows)]
    separator = SEPARATORS.get(suffix[1:], ",")
    request.answer("".join(separator.join(line) + "\n" for line in lines))


def _csv_text(value: Any) -> str:
    match value:
        case _Rough():
            return brief_text(value, 4).replace(",", "")
        case Fraction():
            return rounded_text(value)
        case None | True | False:
            return "estimate" if value else ""
    return csv_cell(value) if isinstance(value, str) else integer_text(value)


def _sheet_value(value: Any) -> Any:
    """A number that a spreadsheet cannot hold becomes text."""
    if isinstance(value, str):
        return value
    if type(value) is int:
        return value if value.bit_length() < 1000 else integer_text(value)
    is_float = isinstance(value, Fraction) and (not value or 1e-300 < value < 1e300)
    return float(f"{float(_csv_text(value)):.15g}") if is_float else _csv_text(value) or None


def names_a_page(request: Request) -> bool:
    return suffix_of(request.output or "") in PAGES


def answer_with_page(request: Request, page: str, data: Row) -> None:
    """With --json, the data goes to standard output beside it."""
    request.answer(page)
    if request.json:
        print_result(json_text(data) + "\n")
