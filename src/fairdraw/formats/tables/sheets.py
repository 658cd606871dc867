"""CSV and workbooks, with a column for each variable or a row for each."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from fairdraw.errors import ReadError
from fairdraw.formats.csv_text import Record, Score, Sheet, csv_sheet
from fairdraw.formats.files import decode, is_workbook, suffix_of
from fairdraw.formats.tables.cells import can_take, table_rows
from fairdraw.formats.tables.headings import Headings, is_notes
from fairdraw.formats.tables.rows import Rows

_ROWS_LOOKED_AT, _COLUMNS_LOOKED_AT = 50, 4


def read_sheet(data: bytes, path: str, score: Score) -> Sheet:
    if is_workbook(data):
        from fairdraw.formats.tables.workbooks import workbook_sheet

        return workbook_sheet(data, path, score)
    return csv_sheet(decode(data, path), path, score)


class Layout(NamedTuple):
    above: list[Record]
    top: list[Record]  # the first few of the table's own
    rest: Iterator[Record]
    name_column: int | None  # where the variables are named, if each has a row

    @property
    def is_list(self) -> bool:
        """Whether it has names of variables, and no values."""
        at = self.name_column
        return at is not None and all(len(cells) <= at + 1 for _, cells in self.above + self.top)


def layout_of(data: bytes, names: Headings) -> Layout:
    above, records = read_sheet(data, names.path, names.known)
    if not (top := list(itertools.islice(records, _ROWS_LOOKED_AT))):
        return Layout(above, top, records, None)
    first = [cell for cell in top[0][1] if cell.strip()]
    across, looked_at = names.known(first), above + top

    def down(at: int) -> int:
        return names.known(cells[at] for _, cells in looked_at if at < len(cells))

    at = max(range(_COLUMNS_LOOKED_AT), key=down)
    if suffix_of(names.path) == ".csvconf" and all(len(cells) == 2 for _, cells in looked_at):
        is_turned, at = True, 0
    elif len(top) == across == 1 < len(first):  # NAME,VALUE or else a header with no rows
        is_turned = (x := names.find(first[0])) is not None and can_take(x, first[1:2])
    else:
        is_turned = down(at) > across and (across < 2 or 2 * across <= len(first))
    return Layout(above, top, records, at if is_turned else None)


def sheet_rows(layout: Layout, names: Headings) -> Rows:
    above, top, rest, at = layout
    if at is None:
        line, header = top[0] if top else (1, [])
        return table_rows(names, [(line, x) for x in header], itertools.chain(top[1:], rest))
    # A title has one cell. Any other row above the first known name may be a misspelt one.
    kept = [(line, x) for line, x in above if len(x) > at + 1 or names.find("".join(x)) is None]
    lines = [(line, cells[at:] or [""]) for line, cells in (*kept, *top, *rest)]
    width = max(len(cells) for _, cells in lines)
    if width * len(lines) > 100 * sum(len(cells) for _, cells in lines):
        line = next(line for line, cells in lines if len(cells) == width)
        raise ReadError(names.path, line, "this row has far more values than the others")
    columns = list(zip(*(cells + [""] * (width - len(cells)) for _, cells in lines), strict=True))
    headings = [(line, cells[0]) for line, cells in lines]
    filled = (cells for cells in columns[1:] if any(map(str.strip, cells)))
    products = [cells for cells in filled if not any(map(is_notes, cells[: len(kept)]))]
    if len(products) > 1 or kept:
        names.assume(
            top[0][0], "each row is taken as a variable, and each column as a configuration"
        )
    return table_rows(names, headings, ((None, cells) for cells in products))
