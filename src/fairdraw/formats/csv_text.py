"""CSV cells that a spreadsheet shows as text, and never runs as a formula."""

import csv
import io
import re
from collections.abc import Iterator

from fairdraw.errors import ReadError
from fairdraw.formats.files import check_decoded

_FORMULA = re.compile(r"'*[-=+@\t\r]")
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]|^\s|\s$|^$')


def csv_cell(text: str) -> str:
    if _FORMULA.match(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def cell_text(cell: str) -> str:
    """Takes off the apostrophe that csv_cell put on."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def csv_records(text: str, path: str) -> Iterator[tuple[int, list[str]]]:
    """Each record that is not blank, with its line. The first line tells the separator."""
    skipped = 0
    if declared := re.match(r"sep=(.)\n", text):
        separator, skipped, text = declared[1], 1, text[declared.end() :]
    else:
        first_line = re.sub(r'"[^"]*"', "", text[: 2**20]).lstrip().partition("\n")[0]
        separator = max(",;\t", key=first_line.count)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    width = None
    try:
        for record in reader:
            # A lone "" is a value: the empty string, in a table of one column.
            if (joined := "".join(record)).strip() or (record == [""] and width == 1):
                check_decoded(joined, path, reader.line_num + skipped)
                while len(record) > (width or 0) and not record[-1].strip():  # spare separators
                    record.pop()
                width = width or len(record)
                yield reader.line_num + skipped, record
    except csv.Error as error:
        raise ReadError(path, reader.line_num + skipped, f"is not valid CSV: {error}") from None
