"""CSV and workbooks, with a column for each variable or a row for each."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fairdraw.errors import ReadError, shorten
from fairdraw.formats.csv_text import Record, Score, Sheet, csv_sheet
from fairdraw.formats.files import decode, is_workbook, suffix_of
from fairdraw.formats.tables.cells import can_take, table_rows
from fairdraw.formats.tables.headings import Headings, is_id, is_notes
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
        rows = (cells for _, cells in self.above + self.top)
        return self.name_column is not None and not any(map(_has_several, rows))


def _is_filled(cell: str) -> bool:
    return bool(cell.strip())


def _has_several(cells: list[str]) -> bool:
    return sum(map(_is_filled, cells)) > 1


def layout_of(data: bytes, names: Headings) -> Layout:
    above, records = read_sheet(data, names.path, names.known)
    if not (top := list(itertools.islice(records, _ROWS_LOOKED_AT))):
        return Layout(above, top, records, None)
    first = [cell for cell in top[0][1] if cell.strip()]
    across, looked_at = names.known(first), above + top

    def down(at: int) -> int:
        return names.known(cells[at] for _, cells in looked_at if at < len(cells))

    at = max([*range(_COLUMNS_LOOKED_AT), len(top[0][1]) - 1], key=down)
    if suffix_of(names.path) == ".csvconf" and all(len(cells) == 2 for _, cells in looked_at):
        is_turned, at = True, 0
    elif len(top) == across == 1 < len(first):  # NAME,VALUE or else a header with no rows
        is_turned = (x := names.find(first[0])) is not None and can_take(x, first[1:2])
    else:
        is_header = 2 * across > max(len(first), 2) and not any(_has_several(x) for _, x in above)
        is_turned = down(at) > across and not is_header
    return Layout(above, top, records, at if is_turned else None)


def sheet_rows(layout: Layout, names: Headings) -> Rows:
    above, top, rest, at = layout
    if at is None:
        line, header = top[0] if top else (1, [])
        return table_rows(names, [(line, x) for x in header], itertools.chain(top[1:], rest))
    # A title has one cell. Any other row above the first known name may be a misspelt one.
    start = next((n for n, (_, cells) in enumerate(above) if _has_several(cells)), 0)
    kept = [(line, x) for line, x in above[start:] if _has_several(x) or not names.known(x)]
    return _turned_rows([*kept, *top, *rest], at, names)


def _turned_rows(records: list[Record], at: int, names: Headings) -> Rows:
    """The variables are named in the column `at`."""
    width, line = max((len(cells), line) for line, cells in records)
    if width * len(records) > 100 * sum(len(cells) for _, cells in records):
        raise ReadError(names.path, line, "this row has far more values than the others")
    columns = list(zip(*(x + [""] * (width - len(x)) for _, x in records), strict=True))
    variables = list(map(names.find, columns[at]))
    heads = next((n for n, variable in enumerate(variables) if variable is not None), 0)
    line = records[heads][0]

    def is_product(place: int, cells: Sequence[str]) -> bool:
        """To the left of the names, people more often keep numbers or categories."""
        pairs = zip(variables, cells, strict=True)
        fits = (can_take(x, [cell]) for x, cell in pairs if x is not None and _is_filled(cell))
        if any(map(is_notes, titles := [*filter(_is_filled, cells[:heads])])):
            return False
        if place < at:
            return not any(map(is_id, titles)) and all(fits)
        return next(fits, True) or any(fits)

    products = []
    for place, cells in enumerate(columns):
        if place != at and any(map(_is_filled, cells)):
            if is_product(place, cells):
                products.append(cells)
            elif title := next(filter(_is_filled, cells[heads - 1 if heads else 0 :]), ""):
                cause = f"the column with {shorten(title)!r} is not a configuration, and is skipped"
                names.assume(line, cause)
    if not products:
        raise ReadError(names.path, line, "no column beside the variables holds values of them")
    if len(products) > 1 or heads:
        names.assume(line, "each row is taken as a variable, and each column as a configuration")
    headings = [(line, name) for (line, _), name in zip(records, columns[at], strict=True)]
    return table_rows(names, headings, ((None, cells) for cells in products))
