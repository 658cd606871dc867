"""Reads transactions: FIMI's lists of item numbers, and tables and matrices of 0 and 1."""

import itertools
import re
from collections.abc import Hashable, Iterable
from typing import NamedTuple

from fairdraw.errors import ReadError, UsageError, shorten
from fairdraw.files.content import Content
from fairdraw.files.paths import suffix_of
from fairdraw.files.values import TICKS, TRUTHS, index_of_text
from fairdraw.model.expressions import Variable
from fairdraw.tables.headings import is_id, is_notes
from fairdraw.tables.marks import is_mostly_marks
from fairdraw.tables.sheets import only_table

_MARKS = {**TRUTHS, **dict.fromkeys(TICKS, 1), "": 0}


class Database(NamedTuple):
    size: int  # the number of transactions
    covers: dict[str, list[int]]  # by item, the transactions that have it


def database_of(transactions: Iterable[Iterable[Hashable]]) -> Database:
    covers: dict[str, list[int]] = {}
    size = 0
    for size, transaction in enumerate(transactions, 1):
        if not isinstance(transaction, Iterable):
            raise UsageError(f"a transaction is a list of items, not {shorten(repr(transaction))}")
        for item in set(map(str, transaction)):
            covers.setdefault(item, []).append(size - 1)
    is_numbered = all(map(str.isdecimal, covers))
    return Database(
        size, dict(sorted(covers.items(), key=lambda x: (is_numbered and len(x[0]), x[0])))
    )


def read_database(file: Content) -> Database:
    if file.is_workbook:
        return _from_sheet(file)
    path, text = file.path, file.text
    lines = [(at, x) for at, x in enumerate(text.split("\n"), 1) if x.strip() and x[0] not in "#%@"]
    if not lines:
        raise ReadError(path, None, "the file has no transaction")
    tops = "\n".join(content for _, content in lines[:12])
    if suffix_of(path) in (".csv", ".tsv") or re.search(r"[,;]|[^\d\s].*\t", tops):
        return _from_sheet(file)
    rows = []
    for line, content in lines:
        if stray := re.search(r"(?<!\S)(?![0-9]+(?!\S))\S+", content):
            raise ReadError(path, line, f"{shorten(stray[0])!r} is not the number of an item")
        rows.append([word.lstrip("0") or "0" for word in content.split()])
    if not all(set(row) <= {"0", "1"} for row in rows):
        return database_of(rows)
    if any(len(set(row)) < len(row) for row in rows):  # a list has no item twice
        records = [(line, row) for (line, _), row in zip(lines, rows, strict=True)]
        return _from_matrix(None, records, path)
    if {len(row) for row in rows} == {2} and ["1", "0"] in rows:  # and lists are mostly sorted
        cause = "this may be a matrix or lists of the items 0 and 1"
        raise ReadError(path, lines[0][0], f"{cause}; use commas for a matrix, or sort each list")
    return database_of(rows)


def _from_sheet(file: Content) -> Database:
    path, every = file.path, only_table(file, lambda cells: len(cells) > 1, is_mostly_marks)
    flagged = (
        at
        for at, (_, cells) in enumerate(every[:12])
        if all(x.strip().lower() in _MARKS for x in cells[at > 0 :])
    )
    if (first := next(flagged, 1)) == 0:
        return _from_matrix(None, every, path)
    if not every:
        raise ReadError(path, None, "the file has no transaction")
    # A title has fewer cells than the header.
    records = every[
        next((at for at in range(first) if len(every[at][1]) >= len(every[first - 1][1])), 0) :
    ]
    line, header = records[0]
    names = [cell.strip() for cell in header]
    if skipped := [at for at, name in enumerate(names) if _is_label(name, at, records[1:])]:
        records = [(n, [x for at, x in enumerate(row) if at not in skipped]) for n, row in records]
        names = [cell.strip() for cell in records[0][1]]
    if "" in names or len(set(names)) < len(names):
        raise ReadError(path, line, "each column needs a name of its own")
    return _from_matrix(names, records[1:], path)


def _is_label(name: str, at: int, records: list[tuple[int, list[str]]]) -> bool:
    """Whether a column holds IDs or notes, by its heading and by more than its heading."""
    cells = (cell.strip().lower() for _, row in records for cell in row[at : at + 1])
    if not name:
        return at == 0 or not any(cells)
    return (is_id(name) or is_notes(name)) and not all(cell in _MARKS for cell in cells)


def _from_matrix(
    names: list[str] | None, records: list[tuple[int, list[str]]], path: str
) -> Database:
    items = list(map(Variable, names or map(str, range(1, len(records[0][1]) + 1))))
    covers: dict[str, list[int]] = {item.name: [] for item in items}
    for number, (line, cells) in enumerate(records):
        if len(cells) != len(items):
            raise ReadError(
                path, line, f"the row has {len(cells)} values, but the first has {len(items)}"
            )
        try:
            flags = [
                _MARKS[word] if (word := x.strip().lower()) in _MARKS else index_of_text(item, x)
                for item, x in zip(items, cells, strict=True)
            ]
        except UsageError as error:
            raise ReadError(path, line, str(error)) from None
        for cover in itertools.compress(covers.values(), flags):
            cover.append(number)
    return Database(len(records), covers)
