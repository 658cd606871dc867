"""The shares that a user asks for: stated outright, or as a table of past configurations."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from fairdraw.api.user_rows import user_rows
from fairdraw.errors import FairdrawWarning, UsageError
from fairdraw.model.inputs import Input
from fairdraw.model.packed_rows import different_rows
from fairdraw.model.problem import Problem
from fairdraw.model.shares import Share, column_shares, read_shares
from fairdraw.model.values import NEVER_LISTED
from fairdraw.model.weights import ByValue
from fairdraw.runtime.job import Job
from fairdraw.solving.validity import faults
from fairdraw.tables.rows import Configurations, Mask, Rows, mask_or_none
from fairdraw.tables.units import units_of


def wanted_shares(
    problem: Problem,
    stated: ByValue | Configurations | Rows,
    job: Job,
    units: str | int | None = None,
    skip_invalid: bool = False,
) -> tuple[list[Share], Sequence[Input]]:
    """With the files that they were read from."""
    problem.countable()
    given: Any = stated
    if hasattr(given, "items") and not hasattr(given, "columns"):  # a DataFrame has both
        if units is not None:
            raise UsageError("units are for a table of configurations, and these are shares")
        return read_shares(problem.shown, given), ()
    table = user_rows(given, problem, job, None if units is None else str(units))
    if not len(table.indices):
        raise UsageError("the table has no rows, so it gives no shares")
    quantities = units_of(table, units)
    amounts = None if quantities is None else np.array(quantities, object)
    counted = _valid_rows(problem, table, skip_invalid, job)
    if amounts is not None:
        counted &= amounts > 0
    if not counted.any():
        raise UsageError("the valid rows have no units, so they give no shares")
    shares, undecided = [], table.open_cells
    for at, variable in enumerate(table.columns.variables):
        rows = counted & ~undecided[:, at]
        if variable.name not in problem.shown.positions or not rows.any():
            continue
        column = table.indices[rows, at]
        if variable.size > NEVER_LISTED:
            cause = f"{variable.name!r} has too many values for each to get a share"
            advice = "take its column out of the table, or state shares for ranges of its values"
            raise UsageError(f"{cause}; {advice}")
        if variable.is_boolean and column.all() and len(column) < counted.sum():
            cause = f"{variable.name!r} is selected in some rows and undecided in all others"
            raise UsageError(
                f"{cause}, which would make its share 100%; write 0 where it is absent"
            )
        shares += column_shares(variable, column, None if amounts is None else amounts[rows])
    return shares, table.inputs


def _valid_rows(problem: Problem, table: Rows, skip_invalid: bool, job: Job) -> Mask:
    distinct, places = different_rows(np.column_stack([table.indices, table.open_cells]))
    values, marks = np.hsplit(distinct, 2)
    broken = faults(problem, Rows(table.columns, values, mask_or_none(marks != 0)), job)
    is_broken = np.isin(places, list(broken))
    if is_broken.any():
        first = int(is_broken.argmax())
        example = f"row {first + 1} {broken[int(places[first])][0]}"
        if is_broken.all():
            raise UsageError(f"no row of the table is valid; {example}")
        cause = f"{is_broken.sum():,} of {len(places):,} rows are invalid"
        if not skip_invalid:
            advice = "to leave them out, pass --skip-invalid (in Python, skip_invalid=True)"
            raise UsageError(f"{cause}; {example}; {advice}")
        warnings.warn(f"{cause}, and left out; {example}", FairdrawWarning, stacklevel=4)
    return ~is_broken
