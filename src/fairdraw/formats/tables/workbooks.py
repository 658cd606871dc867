"""Workbooks (.xlsx), through the optional openpyxl. No formula is written, and none is run."""

import io
import math
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from typing import IO, Any

from fairdraw.errors import FairdrawError, ReadError, UsageError, shorten, warn
from fairdraw.formats.csv_text import MOST_TITLES, Record, Score, Sheet
from fairdraw.formats.files import MOST_UNPACKED
from fairdraw.formats.names import printable
from fairdraw.runtime.extras import optional_module

_MOST_ROWS, _MOST_COLUMNS, _LONGEST_TEXT = 2**20, 2**14, 2**15 - 1  # a spreadsheet's limits
_MOST_CELLS = 50_000_000
_EXACT_BELOW = 10**15  # a spreadsheet keeps 15 digits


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
        if isinstance(value, float) and math.isfinite(value) and float(f"{value:.15g}") == value:
            return value
        text = "\n".join(map(printable, str(value).split("\n")))
        if len(text) > _LONGEST_TEXT:
            raise UsageError(f"{shorten(text)!r} is too long for a cell of a workbook")
        made = openpyxl.cell.WriteOnlyCell(sheet, text)
        made.data_type = "s"  # or else text that starts with = would be a formula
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


def workbook_sheet(data: bytes, path: str, score: Score) -> Sheet:
    """Of several sheets, the one with the row that scores best."""

    def best_row(records: list[Record]) -> tuple[int, bool, int]:
        filled = ([*filter(None, map(str.strip, x))] for _, x in records[: MOST_TITLES + 1])
        points = [(score(cells), len(cells) > 1, -at) for at, cells in enumerate(filled)]
        return max(each if each[0] else (0, False, 0) for each in points)

    if not (sheets := {title: rows for title, rows in _read(data, path).items() if rows}):
        raise ReadError(path, None, "the workbook is empty")
    title = max(sheets, key=lambda each: best_row(sheets[each])[0])
    if len(sheets) > 1:
        warn(path, None, f"of its {len(sheets)} sheets, only {shorten(title)!r} is read")
    start = -best_row(records := sheets[title])[2]
    width = max(len(cells) for _, cells in records[start:])
    padded = ((line, cells + [""] * (width - len(cells))) for line, cells in records[start:])
    return Sheet(records[:start], padded)


def _read(data: bytes, path: str) -> dict[str, list[Record]]:
    """The rows of each sheet that are not blank, as text."""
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
                x.title: _records(x, saved, path)
                for x, saved in pairs
                if x.sheet_state == "visible"
            }
    except (MemoryError, FairdrawError):
        raise
    except Exception as error:  # a damaged workbook can fail in many ways
        raise ReadError(
            path, None, f"is not a valid workbook: {shorten(str(error), 200)}"
        ) from None


def _records(sheet: Any, saved: Any, path: str) -> list[Record]:
    """A formula counts by the result that was saved with it."""
    rows = dict(_rows(sheet, path, values_only=True))
    if any(_is_formula(value) for row in rows.values() for value in row):
        for line, cells in _rows(saved, path, values_only=False):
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


def _is_formula(value: Any) -> bool:
    return value.startswith("=") if isinstance(value, str) else hasattr(value, "ref")


def _rows(sheet: Any, path: str, *, values_only: bool) -> Iterator[tuple[int, Sequence[Any]]]:
    sheet.reset_dimensions()  # some programs state them wrongly
    cells = 0
    for line, row in enumerate(sheet.iter_rows(values_only=values_only), 1):
        if (cells := cells + len(row)) > _MOST_CELLS or line > _MOST_ROWS:
            limits = f"{_MOST_CELLS:,} cells or {_MOST_ROWS:,} rows"
            raise ReadError(path, line, f"a sheet has more than {limits}")
        if row:
            yield line, row
