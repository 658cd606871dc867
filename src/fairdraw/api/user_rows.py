"""Takes in rows that a user supplies, in whatever form, and judges them."""

import os
import warnings
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import IO, Any

import numpy as np

from fairdraw.api.samples import Samples, packed_of
from fairdraw.errors import FairdrawWarning, ReadError, UsageError, shorten
from fairdraw.files.opening import Opener
from fairdraw.files.paths import path_text
from fairdraw.model.problem import Columns, Problem
from fairdraw.runtime.job import Job
from fairdraw.solving.validity import Faults, completed, faults
from fairdraw.tables.arrays import array_blocks
from fairdraw.tables.documents import record_blocks
from fairdraw.tables.headings import Headings
from fairdraw.tables.reading import TableFile, read_table
from fairdraw.tables.records import table_blocks
from fairdraw.tables.rows import Rows, gathered

_TABLE = "the table"


def judged_rows(table: Any, problem: Problem, job: Job, treatment: str) -> tuple[Rows, Faults]:
    """The rows over the shown variables, completed, and what the invalid ones break.

    `treatment` tells the user what becomes of values that even so stay undecided.
    """
    given = user_rows(table, problem, job)
    invalid, rows = faults(problem, given, job), completed(problem, given, job)
    if rows.undecided is not None:
        rows.undecided[list(invalid)] = False
        partial = int(rows.undecided.any(axis=1).sum())
        warn_of_undecided(partial, len(rows.indices), rows.open_names(), treatment)
    return rows, invalid


def warn_of_undecided(partial: int, rows: int, names: Collection[str], treatment: str) -> None:
    """Warns that `partial` of `rows` rows leave some of `names` undecided."""
    if partial:
        listed = "some of " * (len(names) > 1) + shorten(", ".join(map(repr, names)))
        cause = f"{partial:,} of {rows:,} rows leave {listed} undecided; {treatment}"
        warnings.warn(cause, FairdrawWarning, stacklevel=3)


def user_rows(table: Any, problem: Problem, job: Job, units: str | None = None) -> Rows:
    """`units` heads a column of quantities."""
    shown = problem.shown
    if isinstance(table, Rows):
        return table
    if isinstance(table, str | os.PathLike):
        return read_table(path_text(table), problem, job, Opener(), units)
    if hasattr(table, "readline"):
        return _from_open_file(table, problem, units)
    if isinstance(table, Samples) and _are_alike(packed_of(table).columns, shown):
        return Rows(shown, packed_of(table).indices())
    names = Headings(problem.declared, _TABLE, problem.tree, units)
    try:
        blocks = list(_from_objects(table, shown, names)) or [Rows(shown, shown.no_rows())]
    except ReadError as error:
        raise UsageError(error.cause) from None
    return gathered(blocks, problem.declared, job)


def _from_open_file(file: IO[str], problem: Problem, units: str | None) -> Rows:
    opener = Opener()
    content = opener.rest_of(file)
    names = Headings(problem.declared, content.path, problem.tree, units)
    return TableFile(content, problem, names).rows()._replace(inputs=opener.inputs)


def _from_objects(table: Any, shown: Columns, names: Headings) -> Iterator[Rows]:
    if isinstance(table, np.ndarray):
        return array_blocks(table, shown, _TABLE)
    if hasattr(table, "notna") and hasattr(table, "columns"):  # of pandas
        levels = [x for x in table.index.names if x is not None and names.find(str(x)) is not None]
        table = table.reset_index([x for x in levels if x not in table.columns])
        cells = table.astype(object).where(table.notna(), None).to_numpy().tolist()
        headings = [(None, str(name)) for name in table.columns]
        return table_blocks(names, headings, ((None, row) for row in cells))
    records = table.to_dict("records") if hasattr(table, "to_dict") else table
    if not isinstance(records, Iterable) or isinstance(records, Mapping):
        raise UsageError(f"expected a file, or a list of dicts, not {shorten(repr(table))}")
    return record_blocks(names, ((None, _checked(record)) for record in records))


def _checked(record: Any) -> Mapping[Any, Any]:
    if not hasattr(record, "items"):
        raise UsageError(f"expected a dict of names and values, not {shorten(repr(record))}")
    return record if isinstance(record, dict) else dict(record.items())


def _are_alike(some: Columns, others: Columns) -> bool:
    pairs = zip(some.variables, others.variables, strict=True)
    return some.names == others.names and all(a.values == b.values for a, b in pairs)
