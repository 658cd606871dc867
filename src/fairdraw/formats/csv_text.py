"""CSV cells that a spreadsheet shows as text, and never runs as a formula."""

import contextlib
import csv
import io
import itertools
import re
from collections.abc import Callable, Iterator

from fairdraw.errors import ReadError
from fairdraw.formats.files import check_decoded

_FORMULA = re.compile(r"'*[-=+@\t\r]")
_MOST_TITLES = 10
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]|^\s|\s$|^$')


def csv_cell(text: str) -> str:
    if _FORMULA.match(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def cell_text(cell: str) -> str:
    """Takes off the apostrophe that csv_cell put on."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def csv_records(
    text: str, path: str, is_start: Callable[[list[str]], bool]
) -> Iterator[tuple[int, list[str]]]:
    """Each record that is not blank, with its line.

    The table starts at the first of the top lines whose cells look as if it did, or else at the
    very top. What comes before is a title. That line also tells the separator.
    """
    skipped, declared = 0, re.match(r"sep=(.)\n", text)
    if declared:
        skipped, text = 1, text[declared.end() :]

    def separator_of(line: str) -> str:
        if declared:
            return declared[1]
        usual = max(",;\t", key=(bare := re.sub(r'"[^"]*"', "", line)).count)
        words = bare.split()
        is_spaced = usual not in bare and len(words) > 1 and not is_start([bare.strip()])
        return " " if is_spaced and is_start(words) else usual

    for line in itertools.islice(
        re.finditer(r"(?m)^[^\S\n]*+[\t ,;]*+[^\s,;].*", text), _MOST_TITLES + 1
    ):
        with contextlib.suppress(csv.Error):
            cells = next(
                csv.reader([line[0]], delimiter=separator_of(line[0]), skipinitialspace=True)
            )
            if is_start([cell.strip() for cell in cells if cell.strip()]):
                skipped, text = skipped + text.count("\n", 0, line.start()), text[line.start() :]
                break
    separator = separator_of(re.sub(r'"[^"]*"', "", text[: 2**20]).lstrip().partition("\n")[0])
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
