"""CSV and workbooks, with a column for each variable or a row for each."""

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fairdraw.errors import ReadError, shorten
from fairdraw.files.content import Content
from fairdraw.files.csv_text import Score, Sheet, TextRecord, csv_sheet
from fairdraw.files.numbers import parse_number
from fairdraw.files.paths import suffix_of
from fairdraw.runtime.job import Job
from fairdraw.tables.cells import can_take
from fairdraw.tables.headings import Headings, is_id, is_notes
from fairdraw.tables.marks import is_mark, is_mostly_marks
from fairdraw.tables.records import table_blocks
from fairdraw.tables.rows import Rows

_ROWS_LOOKED_AT, _COLUMNS_LOOKED_AT = 50, 4
_BYTES_PER_CELL = 32  # of a table that has to be turned, and so is held whole
_NOTES_TITLE = re.compile(r"(?i)(note|legend)s?\W*\d*")
# A sheet with one of these titles is mostly notes, but may also be a table of products.
_LIKELY_NOTES = re.compile(
    r"(?i)(key|read ?me|about|info|help|glossary|cover|instruction|price|list)s?\W*\d*"
)


class NoTable(ReadError):
    """A sheet names variables, but gives none of them a value."""


def _sheets(content: Content, score: Score) -> dict[str, Sheet]:
    if content.is_workbook:
        from fairdraw.tables.workbooks import workbook_sheets

        return workbook_sheets(content, score)
    return {"": csv_sheet(content, score)}


def only_table(content: Content, score: Score, is_entry: Score) -> list[TextRecord]:
    """The records of a file that holds one table. Sheets in which no row `is_entry` are notes."""
    sheets = {title: list(sheet.records) for title, sheet in _sheets(content, score).items()}
    tables = [x for x, records in sheets.items() if any(is_entry(cells) for _, cells in records)]
    if len(tables) > 1:
        listed = shorten(", ".join(map(repr, tables)), 200)
        raise ReadError(content.path, None, f"the sheets {listed} each hold a table; keep only one")
    return sheets[next(iter(tables or sheets))]


class Layout(NamedTuple):
    above: list[TextRecord]
    top: list[TextRecord]  # the first few of the table's own
    rest: Iterator[TextRecord]
    name_column: int | None  # where the variables are named, if each has a row
    empty_rows: list[int]
    job: Job

    @property
    def is_list(self) -> bool:
        """Whether it has names of variables, and no values."""
        rows = (cells for _, cells in self.above + self.top)
        return self.name_column is not None and not any(map(_has_several, rows))

    def is_prose(self, names: Headings) -> bool:
        """Whether its first rows have neither the name of a variable nor values."""
        rows = [cells for _, cells in self.above + self.top]
        if rows and _are_numbers(rows[0]):  # a table of numbers that lacks its header
            return False
        return not any(is_mostly_marks(cells) or any(map(names.listed, cells)) for cells in rows)

    def has_products(self, names: Headings) -> bool:
        """Whether it has a header of variables, or a column of their values beside their names."""
        if self.name_column is None:
            return any(names.known(cells) > 1 for _, cells in self.top[:1])
        columns = list(itertools.zip_longest(*(cells for _, cells in self.top), fillvalue=""))
        variables = list(map(names.find, columns[self.name_column]))
        for column in columns[self.name_column + 1 :]:
            pairs = zip(variables, column, strict=True)
            fits = [can_take(x, [cell]) for x, cell in pairs if x is not None and cell.strip()]
            if fits and all(fits):
                return True
        return False

    def is_legend(self, names: Headings) -> bool:
        """Whether it says something different of each variable. Unknown marks would repeat."""
        texts = [x for _, cells in self.top for x in cells if x.strip() and names.find(x) is None]
        return len(set(texts)) == len(texts) > 2


def _are_numbers(cells: list[str]) -> bool:
    filled = [cell.strip() for cell in cells if cell.strip()]
    return len(filled) > 1 and all(parse_number(cell) is not None for cell in filled)


def _is_filled(cell: str) -> bool:
    return bool(cell.strip())


def _has_several(cells: list[str]) -> bool:
    return sum(map(_is_filled, cells)) > 1


def layouts_of(content: Content, names: Headings) -> dict[str, Layout]:
    """By title, all sheets but those of mere notes. There is at least one."""
    sheets = _sheets(content, names.known).items()
    layouts = {title: _layout(sheet, names, content.job) for title, sheet in sheets}
    filled = {title: x for title, x in layouts.items() if not x.is_prose(names)}
    notes = {title for title, x in layouts.items() if _is_called_notes(title.strip(), x, names)}
    tables = {title: x for title, x in filled.items() if title not in notes}
    tables = tables or filled or dict(itertools.islice(layouts.items(), 1))
    for title in layouts:
        is_plainly_notes = title in notes and title not in filled
        if title not in tables and not is_plainly_notes:
            note_skipped(title, names)
    return tables


def _is_called_notes(title: str, layout: Layout, names: Headings) -> bool:
    if _LIKELY_NOTES.fullmatch(title):
        return not layout.has_products(names)
    return _NOTES_TITLE.fullmatch(title) is not None


def note_skipped(title: str, names: Headings) -> None:
    names.assume(None, f"the sheet {shorten(title)!r} is taken for notes, and is skipped")


def _layout(sheet: Sheet, names: Headings, job: Job) -> Layout:
    above, records, empty_rows = sheet
    if not (top := list(itertools.islice(records, _ROWS_LOOKED_AT))):
        return Layout(above, top, records, None, empty_rows, job)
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
        is_turned = down(at) > across and not is_header and not _names_members(top, at, names)
    return Layout(above, top, records, at if is_turned else None, empty_rows, job)


def _names_members(top: list[TextRecord], at: int, names: Headings) -> bool:
    """Whether the names in this column are the members of the feature that heads it."""
    header = top[0][1]
    heading, *below = (names.find(cells[at]) if at < len(cells) else None for _, cells in top)
    parent = None if heading is None else names.parents.get(heading.name)
    named = [variable.name for variable in below if variable is not None]
    if parent is None or not {member.name for member in parent.children()}.issuperset(named):
        return False
    if _has_several(header):  # in a turned table, values would stand beside the parent
        return not any(map(is_mark, filter(_is_filled, header)))
    # One column may also be a list of the selected features, but that has no name twice.
    return len(set(named)) < len(named) or suffix_of(names.path) in (".csv", ".tsv", ".xlsx")


def sheet_blocks(layout: Layout, names: Headings) -> Iterator[Rows]:
    above, top, rest, at, empty_rows, job = layout
    if at is None:
        for line, cells in above:
            if is_mostly_marks(cells):
                cause = f"this row of values stands above the header, which is on line {top[0][0]}"
                raise ReadError(names.path, line, cause)
        line, header = top[0] if top else (1, [])
        headings, records = [(line, x) for x in header], itertools.chain(top[1:], rest)
        return table_blocks(names, headings, records, empty_rows=empty_rows)
    # A title has one cell. Any other row above the first known name may be a misspelt one.
    start = next((n for n, (_, cells) in enumerate(above) if _has_several(cells)), 0)
    kept = [(line, x) for line, x in above[start:] if _has_several(x) or not names.known(x)]
    for record in itertools.chain(top, rest):
        kept.append(record)
        job.reserve(_BYTES_PER_CELL * len(kept) * len(record[1]))
    return _turned_blocks(kept, at, names)


def _turned_blocks(records: list[TextRecord], at: int, names: Headings) -> Iterator[Rows]:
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
            return not any(map(is_id, titles)) and next(fits, bool(titles)) and all(fits)
        return next(fits, bool(titles)) or any(fits)

    filled = {n: x for n, x in enumerate(columns) if n != at and any(map(_is_filled, x))}
    products, skipped = list[tuple[str, ...]](), list[tuple[str, ...]]()
    for place, cells in filled.items():
        (products if is_product(place, cells) else skipped).append(cells)
    if not products:
        raise NoTable(names.path, line, "no column beside the variables holds values of them")
    for title in (cell for cells in products for cell in cells[:heads] if not cell.isdigit()):
        if (variable := names.find(title)) is not None and variable not in set(variables):
            cause = f"variables are named both across, as {title!r} is, and down a column"
            advice = "head that column with their parent's name, or give the products other names"
            raise ReadError(names.path, line, f"{cause}; {advice}")
    # A column with a title is skipped on purpose. Any other cell that goes unread is suspect.
    kept = [columns[at], *products]
    untitled = [cells for cells in skipped if not any(map(_is_filled, cells[:heads]))]
    known = [n for n, variable in enumerate(variables) if variable is not None]
    used = sum(_is_filled(cells[n]) for cells in kept for n in known)
    if 2 * used < sum(_is_filled(cell) for cells in kept + untitled for cell in cells[heads:]):
        cause = "this is not a table of configurations: most of it is neither variables nor values"
        raise ReadError(names.path, line, cause)
    for cells in skipped:
        title = next(filter(_is_filled, cells[heads - 1 if heads else 0 :]), "")
        if title and not (is_id(title) or is_notes(title)):
            cause = f"the column with {shorten(title)!r} is not a configuration, and is skipped"
            names.assume(line, cause)
    headings = [(line, name) for (line, _), name in zip(records, columns[at], strict=True)]
    return table_blocks(names, headings, ((None, cells) for cells in products))
