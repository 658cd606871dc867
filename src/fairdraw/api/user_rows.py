"""Takes in rows that a user supplies, in whatever form, and judges them."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.api.samples import Samples, packed_of
from fairdraw.compile.validity import faults
from fairdraw.errors import ReadError, UsageError, shorten
from fairdraw.formats.files import FilePath, path_text
from fairdraw.formats.table_reading import Rows, read_array, read_table
from fairdraw.model.problem import Columns, Problem
from fairdraw.model.values import Value
from fairdraw.runtime.job import Job

Configurations = FilePath | Iterable[Mapping[str, Value]] | NDArray[Any]
Faults = dict[int, list[str]]


def judged_rows(table: Configurations, problem: Problem, job: Job) -> tuple[NDArray[Any], Faults]:
    """The rows, as value indices of the shown variables, and what the invalid ones break."""
    shown, (columns, rows) = problem.shown, user_rows(table, problem)
    places = [columns.positions[name] for name in shown.names]
    invalid = faults(problem, columns, rows, job)
    return rows[:, places].astype(shown.index_type, copy=False), invalid


def user_rows(table: Any, problem: Problem, *, partial: bool = False) -> Rows:
    """If `partial`, the table may lack some of the variables."""
    shown = problem.shown
    if isinstance(table, Rows):
        return table
    if isinstance(table, str | os.PathLike):
        return read_table(path_text(table), problem, partial=partial)
    if isinstance(table, Samples) and _are_alike(packed_of(table).columns, shown):
        return Rows(shown, packed_of(table).indices())
    if isinstance(table, np.ndarray):
        try:
            return read_array(table, problem)
        except ReadError as error:
            raise UsageError(error.cause) from None
    records = table.to_dict("records") if hasattr(table, "to_dict") else table
    if not isinstance(records, Iterable) or isinstance(records, Mapping):
        raise UsageError(f"expected a file, or a list of dicts, not {shorten(repr(table))}")
    records = list(records)
    if partial and records and isinstance(records[0], Mapping):
        shown = Columns(shown.variables[shown.position(name)] for name in records[0])
    rows = [shown.row(record)[np.newaxis] for record in records]
    return Rows(shown, np.concatenate([shown.no_rows(), *rows]))


def _are_alike(some: Columns, others: Columns) -> bool:
    pairs = zip(some.variables, others.variables, strict=True)
    return some.names == others.names and all(a.values == b.values for a, b in pairs)
