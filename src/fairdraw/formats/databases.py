"""Reads transactions: FIMI's lists of item numbers, CSV of 0 and 1, and CP4IM's matrices."""

import itertools
import re
from collections.abc import Hashable, Iterable
from typing import NamedTuple

from fairdraw.errors import ReadError, UsageError, shorten, warn
from fairdraw.formats.files import check_decoded, decode, is_workbook, read_bytes, suffix_of
from fairdraw.formats.tables.headings import is_id, is_notes
from fairdraw.formats.tables.sheets import read_sheet
from fairdraw.formats.values import TICKS, TRUTHS, index_of_text
from fairdraw.model.expressions import Variable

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


def read_database(path: str) -> Database:
    if is_workbook(data := read_bytes(path)):
        return _from_sheet(data, path)
    text = decode(data, path)
    lines = [(at, x) for at, x in enumerate(text.split("\n"), 1) if x.strip() and x[0] not in "#%@"]
    if not lines:
        raise ReadError(path, None, "the file has no transaction")
    tops = "\n".join(content for _, content in lines[:12])
    if suffix_of(path) in (".csv", ".tsv") or re.search(r"[,;]|[^\d\s].*\t", tops):
        return _from_sheet(data, path)
    rows = []
    for line, content in lines:
        if stray := re.search(r"(?<!\S)(?![0-9]+(?!\S))\S+", check_decoded(content, path, line)):
            raise ReadError(path, line, f"{shorten(stray[0])!r} is not the number of an item")
        rows.append([word.lstrip("0") or "0" for word in content.split()])
    if len(rows[0]) > 2 and all(set(row) <= {"0", "1"} for row in rows):  # a list has no item twice
        warn(path, None, "this is a matrix as in CP4IM, so its first column is a class and no item")
        records = [(line, row[1:]) for (line, _), row in zip(lines, rows, strict=True)]
        return _from_matrix(None, records, path)
    return database_of(rows)


def _from_sheet(data: bytes, path: str) -> Database:
    every = list(read_sheet(data, path, lambda cells: len(cells) > 1).records)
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
        listed = shorten(", ".join(repr(names[at]) for at in skipped))
        warn(path, line, f"these columns are not items, and are skipped: {listed}")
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
