"""Workbooks (.xlsx), through the optional openpyxl. No formula is written, and none is run."""

import io
import itertools
import math
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from typing import IO, Any

from fairdraw.errors import FairdrawError, ReadError, UsageError, shorten
from fairdraw.files.content import Content
from fairdraw.files.csv_text import MOST_TITLES, Score, Sheet, TextRecord
from fairdraw.files.opening import MOST_UNPACKED
from fairdraw.runtime.extras import optional_module
from fairdraw.runtime.job import Job
from fairdraw.tables.merged_cells import Span, unmerged

_MOST_ROWS, _MOST_COLUMNS, _LONGEST_TEXT = 2**20, 2**14, 2**15 - 1  # a spreadsheet's limits
_MOST_CELLS, _BYTES_PER_CELL = 50_000_000, 40
_EXACT_BELOW = 10**15  # a spreadsheet keeps 15 digits
_MERGED = re.compile(rb"<(?:\w+:)?mergeCell\s+ref=.([A-Z]+\d+:[A-Z]+\d+)")
# What XML cannot hold or would change, and what a spreadsheet takes for an escape.
_UNFIT = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_x[0-9A-Fa-f]{4}_")


def write_workbook(
    file: IO[bytes], header: Sequence[str], count: int, rows: Iterable[Iterable[Any]]
) -> None:
    if count >= _MOST_ROWS or len(header) > _MOST_COLUMNS:
        limits = f"{_MOST_ROWS - 1:,} rows and {_MOST_COLUMNS:,} columns"
        raise UsageError(f"a workbook holds up to {limits}; write CSV or Parquet instead")
    openpyxl = optional_module("openpyxl")
    sheet = (book := openpyxl.Workbook(write_only=True)).create_sheet("fairdraw")
    sheet.freeze_panes = "A2"

    def cell(value: Any) -> Any:
        if value is None or (type(value) is int and abs(value) < _EXACT_BELOW):
            return value
        text = str(value)
        if len(text) > _LONGEST_TEXT:
            raise UsageError(f"{shorten(text)!r} is too long for a cell of a workbook")
        if _UNFIT.search(text):
            raise UsageError(f"a workbook cannot hold {shorten(text)!r}; write CSV or JSON instead")
        made = openpyxl.cell.WriteOnlyCell(sheet, text)
        # By itself, openpyxl would round a float to 16 digits, and take "=A1" for a formula.
        made.data_type = "n" if isinstance(value, float) and math.isfinite(value) else "s"
        return made

    try:
        sheet.append(list(map(cell, header)))
        for row in rows:
            sheet.append(list(map(cell, row)))
    except BaseException:
        sheet.close()
        raise
    book.save(whole := io.BytesIO())  # a compressed stream cannot seek
    file.write(whole.getbuffer())


def workbook_sheets(content: Content, score: Score) -> dict[str, Sheet]:
    """By title, each sheet that is not empty. A hidden one is read like any other."""

    def sheet_of(title: str, records: list[TextRecord], spans: list[Span]) -> Sheet:
        filled = ([*filter(None, map(str.strip, x))] for _, x in records[: MOST_TITLES + 1])
        points = [(score(cells), len(cells) > 1, -at) for at, cells in enumerate(filled)]
        start = -max(each if each[0] else (0, False, 0) for each in points)[2]
        width = max(len(cells) for _, cells in records[start:])
        padded = ((line, cells + [""] * (width - len(cells))) for line, cells in records[start:])
        table = unmerged(padded, spans, score, f"{content.path}[{title}]")
        lines = itertools.pairwise(line for line, _ in records[start:])
        gaps = [line + 1 for line, following in lines if following > line + 1]
        return Sheet(records[:start], table, gaps[:1])

    found = _read(content.data, content.path, content.job)
    if not any(records for records, _ in found.values()):
        raise ReadError(content.path, None, "the workbook is empty")
    return {title: sheet_of(title, *each) for title, each in found.items() if each[0]}


def _read(data: bytes, path: str, job: Job) -> dict[str, tuple[list[TextRecord], list[Span]]]:
    """The rows of each sheet that are not blank, as text, and its merged cells."""
    openpyxl = optional_module("openpyxl")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MOST_UNPACKED:
                raise ReadError(path, None, f"unpacks to more than {MOST_UNPACKED >> 30} GiB")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # they are about styles and extensions
            formulas, results = (
                openpyxl.load_workbook(io.BytesIO(data), True, data_only=x, keep_links=False)
                for x in (False, True)
            )
            pairs = zip(formulas.worksheets, results.worksheets, strict=True)
            return {
                x.title: (_records(x, saved, path, job), _merged_ranges(x)) for x, saved in pairs
            }
    except (MemoryError, FairdrawError):
        raise
    except Exception as error:  # a damaged workbook can fail in many ways
        raise ReadError(
            path, None, f"is not a valid workbook: {shorten(str(error), 200)}"
        ) from None


def _records(sheet: Any, saved: Any, path: str, job: Job) -> list[TextRecord]:
    """A formula counts by the result that was saved with it."""
    rows = dict(_rows(sheet, path, job, values_only=True))
    if any(_is_formula(value) for row in rows.values() for value in row):
        for line, cells in _rows(saved, path, job, values_only=False):
            for written, cell in zip(rows.get(line, ()), cells, strict=False):
                if _is_formula(written) and cell.value is None and cell.data_type != "str":
                    cause = f"the formula in {cell.coordinate} has no saved result"
                    raise ReadError(path, line, f"{cause}; open and save it in a spreadsheet")
            rows[line] = [cell.value for cell in cells]
    records = []
    for line, row in rows.items():
        cells = ["" if value is None else str(value) for value in row]
        while cells and not cells[-1].strip():
            cells.pop()
        records += [(line, cells)] if cells else []
    return records


def _merged_ranges(sheet: Any) -> list[Span]:
    bounds_of = optional_module("openpyxl.utils").range_boundaries
    with sheet._get_source() as source:  # a sheet that is only read does not list them
        return [Span(*bounds_of(each.decode())) for each in _MERGED.findall(source.read())]


def _is_formula(value: Any) -> bool:
    return value.startswith("=") if isinstance(value, str) else hasattr(value, "ref")


def _rows(
    sheet: Any, path: str, job: Job, *, values_only: bool
) -> Iterator[tuple[int, Sequence[Any]]]:
    sheet.reset_dimensions()  # some programs state them wrongly
    cells = 0
    for line, row in enumerate(sheet.iter_rows(values_only=values_only), 1):
        if (cells := cells + len(row)) > _MOST_CELLS or line > _MOST_ROWS:
            limits = f"{_MOST_CELLS:,} cells or {_MOST_ROWS:,} rows"
            raise ReadError(path, line, f"a sheet has more than {limits}")
        job.reserve(_BYTES_PER_CELL * cells)
        if row:
            yield line, row
