"""Rows of DIMACS literals, as SAT samplers write them. FeatJAR adds names and a header."""

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from fairdraw.errors import ReadError
from fairdraw.files.content import Content
from fairdraw.files.literals import check_length, scan, unreadable
from fairdraw.model.expressions import Variable
from fairdraw.model.problem import Columns
from fairdraw.tables.headings import Headings
from fairdraw.tables.rows import Rows

_START = re.compile(r"\s*+(c\b.*\n\s*+)*+(p\s+cnf\s|(v +)?(-?\d+[ \t]+)*0 *(\n|$))")
_HEADER = re.compile(r"\s*p\s+cnf\s+\d+\s+(\d{1,18})\s*")


def has_literal_rows(start: str) -> bool:
    """The names of a large model's variables may fill all of `start`."""
    return bool(_START.match(start) or re.match(r"c 1 .*\nc 2 ", start))


def literal_blocks(content: Content, names: Headings) -> Iterator[Rows]:
    reader = _Reader(names)
    literals, lines = np.empty(0, np.int32), np.empty(0, np.int64)
    for before, text in content.texts(is_lenient=True):
        found, found_lines = reader.scan(text, before)
        literals, lines = np.append(literals, found), np.append(lines, found_lines)
        if len(ends := np.flatnonzero(literals == 0)):
            yield reader.block(literals, lines, ends)
            literals, lines = literals[ends[-1] + 1 :], lines[ends[-1] + 1 :]
    if len(literals):
        raise ReadError(names.path, int(lines[-1]), "the last row has no closing 0")
    if not reader.rows:
        raise ReadError(names.path, None, "the file has no rows")
    if reader.header is not None:
        check_length(names.path, *reader.header, reader.rows, "rows")


class _Reader:
    def __init__(self, names: Headings) -> None:
        self.rows = 0
        self.header: tuple[int, int] | None = None  # its line, and the rows that it promises
        self._names = names
        self._named: dict[int, str] = {}  # what the comments call each number
        self._first: tuple[NDArray[np.int32], Columns] | None = None  # the first row's variables

    def scan(self, text: str, before: int) -> tuple[NDArray[np.int32], NDArray[np.int64]]:
        """The literals and their lines. It takes note of names and of a header."""
        found = scan(re.sub(r"(?m)^v ", "", text) if "v " in text else text)
        self._named |= zip(found.names.numbers.tolist(), found.names.texts, strict=True)
        for content, line in found.others:
            if header := _HEADER.fullmatch(content):
                self.header = before + line, int(header[1])
            elif not re.match(r"\s*(c\b|$)", content):
                raise unreadable(content, self._names.path, before + line)
        return found.literals, found.lines.astype(np.int64) + before

    def block(
        self, literals: NDArray[np.int32], lines: NDArray[np.int64], ends: NDArray[np.intp]
    ) -> Rows:
        """The rows that close at `ends`."""
        if self._first is None:
            numbers = np.sort(np.abs(literals[: ends[0]]))
            self._first = numbers, self._columns(numbers.tolist(), int(lines[0]))
        numbers, columns = self._first
        is_unlike = np.diff(ends, prepend=-1) != len(numbers) + 1
        if not is_unlike.any():
            rows = literals[: ends[-1] + 1].reshape(len(ends), -1)[:, :-1]
            if (np.abs(rows) != numbers).any():
                rows = np.take_along_axis(rows, np.argsort(np.abs(rows), axis=1), axis=1)
                is_unlike = (np.abs(rows) != numbers).any(axis=1)
        if is_unlike.any():
            cause = "the row does not assign the same variables as the first"
            raise ReadError(self._names.path, int(lines[ends[is_unlike.argmax()]]), cause)
        self.rows += len(ends)
        return Rows(columns, (rows > 0).view(np.uint8))

    def _columns(self, numbers: list[int], line: int) -> Columns:
        """By name if the file names its variables, and otherwise by their order in the model."""
        path, declared = self._names.path, self._names.columns
        has_names = self._names.known(self._named.values()) or (self._named and self.header)
        if not (has_names or declared.all_boolean):
            raise ReadError(path, None, "lines of literals fit only a Boolean model")
        found: dict[str, Variable] = {}
        for number in numbers:
            if has_names:
                variable = self._names.variable(self._named.get(number, str(number)), line)
            elif number <= len(declared):
                variable = declared.variables[number - 1]
            else:
                raise ReadError(path, line, f"the model has no variable {number}")
            if variable.name in found:
                raise ReadError(path, line, f"{variable.name!r} is given twice")
            if not variable.is_boolean:
                raise ReadError(path, line, f"{variable.name!r} needs a value, and not a literal")
            found[variable.name] = variable
        return Columns(found.values())
