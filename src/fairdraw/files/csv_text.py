"""CSV as people save it, and cells that a spreadsheet never runs as a formula."""

import csv
import io
import itertools
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from fairdraw.errors import ReadError
from fairdraw.files.content import Content
from fairdraw.files.paths import line_at

_FORMULA = re.compile(r"'*[-=+@\t\r]")
_FLAG = re.compile(r"-+[A-Za-z][A-Za-z0-9_.=,-]*")  # such as -O2, which can call no function
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]|^\s|\s$|^$')
MOST_TITLES = 10

TextRecord = tuple[int, list[str]]  # a row that is not blank, with its line
Score = Callable[[list[str]], int]  # how much some cells look like the first row of a table


class Sheet(NamedTuple):
    """The `records` start at the first of the top rows that scores best."""

    above: list[TextRecord]  # mostly a title
    records: Iterator[TextRecord]
    empty_rows: list[int]  # the line of the first, once `records` has passed it


def csv_cell(text: str) -> str:
    if _FORMULA.match(text) and not _FLAG.fullmatch(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def cell_text(cell: str) -> str:
    """Takes off the apostrophe that csv_cell put on."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def csv_sheet(content: Content, score: Score) -> Sheet:
    """The line where the table starts also tells the separator."""
    runs: Iterator[str] = (run for _, run in content.texts())
    text = "".join(itertools.islice(runs, 2))  # a last line with no line end comes by itself
    skipped, declared = 0, re.match(r"sep=(.)\n", text)
    if declared:
        skipped, text = 1, text[declared.end() :]

    def separator_of(line: str) -> str:
        if declared:
            return declared[1]
        bare = re.sub(r'"[^"]*"', "", line)
        most = max(map(bare.count, "\t;,"))  # of equally many, a comma may be a decimal one
        usual = max("\t;,", key=lambda x: bare.count(x) == most and 1 + score(_cells(line, x)))
        if usual in bare:
            return usual
        words = bare.split()
        return " " if len(words) > 1 and not score([bare.strip()]) and score(words) else ","

    def rank(line: re.Match[str]) -> tuple[int, bool]:
        """Between equals, a row of cells beats a title that happens to hold a name."""
        separator = separator_of(line[0])
        cells = [cell.strip() for cell in _cells(line[0], separator)]
        points = score([*filter(None, cells)])
        return points, bool(points) and separator != " " and len(cells) > 1

    lines = re.finditer(r"(?m)^[^\S\n]*+[\t ,;]*+[^\s,;].*", text)
    top = list(itertools.islice(lines, MOST_TITLES + 1))
    start = max(top, key=rank).start() if top else 0
    start = start if top and start > top[0].start() else 0
    separator = separator_of(
        re.sub(r'"[^"]*"', "", text[start : start + 2**20]).lstrip().partition("\n")[0]
    )
    above = [
        (skipped + line_at(text, line.start()), _cells(line[0], separator))
        for line in top
        if line.start() < start
    ]
    skipped += text.count("\n", 0, start)
    runs = itertools.chain([text[start:]], runs)
    empty_rows: list[int] = []
    return Sheet(above, _records(runs, content.path, separator, skipped, empty_rows), empty_rows)


def _cells(line: str, separator: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return []
    return list(map(cell_text, cells))


def _records(
    runs: Iterator[str], path: str, separator: str, skipped: int, empty_rows: list[int]
) -> Iterator[TextRecord]:
    lines = itertools.chain.from_iterable(map(io.StringIO, runs))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    width, blank_line = None, None
    try:
        for record in reader:
            # A lone "" is a value: the empty string, in a table of one column.
            if (joined := "".join(record)).strip() or (record == [""] and width == 1):
                while len(record) > (width or 0) and not record[-1].strip():  # spare separators
                    record.pop()
                width = width or len(record)
                cells = list(map(cell_text, record)) if "'" in joined else record
                yield reader.line_num + skipped, cells
                if blank_line and not empty_rows:
                    empty_rows.append(blank_line)
            elif width == 1:  # a blank line is then a row, unless the table ends with it
                blank_line = blank_line or reader.line_num + skipped
            elif len(record) == width and not empty_rows:
                empty_rows.append(reader.line_num + skipped)
    except csv.Error as error:
        raise ReadError(path, reader.line_num + skipped, f"is not valid CSV: {error}") from None
