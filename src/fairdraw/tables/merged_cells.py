"""Merged cells of a sheet. A workbook stores their value only at the top left."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fairdraw.errors import ReadError
from fairdraw.files.csv_text import Score, TextRecord
from fairdraw.files.numbers import parse_number
from fairdraw.tables.marks import is_mark


class Span(NamedTuple):
    """The columns and lines of a merged cell. They count from 1, and include both ends."""

    left: int
    top: int
    right: int
    bottom: int


def unmerged(
    records: Iterator[TextRecord], spans: Sequence[Span], score: Score, path: str
) -> Iterator[TextRecord]:
    """Each value goes down all of its rows, and a mark also goes across. The header comes first.

    `score` counts the names of variables among some cells.
    """
    by_top: dict[int, list[Span]] = {}
    for span in spans:
        by_top.setdefault(span.top, []).append(span)
    reaching: list[tuple[Span, str]] = []  # from the lines so far
    header_end = 0
    for number, (line, cells) in enumerate(records):
        if line <= header_end:
            if _has_values(cells, score):
                raise ReadError(
                    path, line, "the header takes several rows; put each name into the first"
                )
            continue
        reaching = [(span, value) for span, value in reaching if span.bottom >= line]
        inherited = [value for _, value in reaching]
        if _has_values(inherited, score) and not _has_values(cells, score):
            cause = "this row may be a product of its own, or belong to the one above"
            raise ReadError(path, line, f"{cause}; unmerge their cells")
        own = (span for span in by_top.get(line, ()) if span.left <= len(cells))
        reaching += [(x, cells[x.left - 1]) for x in own if cells[x.left - 1].strip()]
        for span, value in reaching:
            last = min(span.right, len(cells)) if is_mark(value) else span.left
            cells[span.left - 1 : last] = [value] * (last - span.left + 1)
        if number == 0:
            header_end = max((x.bottom for x, value in reaching if score([value])), default=0)
        yield line, cells


def _has_values(cells: list[str], score: Score) -> bool:
    """Whether any of them is more than a note."""
    filled = [cell.strip() for cell in cells if cell.strip()]
    return any(is_mark(x) or parse_number(x) is not None or score([x]) for x in filled)
