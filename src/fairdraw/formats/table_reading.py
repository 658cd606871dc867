"""Reads tables of samples, ours or another tool's. The content tells the format."""

import contextlib
import functools
import io
import itertools
import json
import operator
import os
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairdraw.errors import ReadError, UsageError, shorten
from fairdraw.formats.csv_text import cell_text, csv_records
from fairdraw.formats.dot_config import config_texts, is_config, read_configs
from fairdraw.formats.files import check_decoded, decode, read_bytes, suffix_of
from fairdraw.formats.literals import read_literals
from fairdraw.formats.values import index_of_text
from fairdraw.model.expressions import Variable
from fairdraw.model.problem import Columns, Problem

_NPY = b"\x93NUMPY"


class Rows(NamedTuple):
    columns: Columns  # the shown variables, and any hidden ones that the file has too
    indices: NDArray[Any]


def read_table(path: str, problem: Problem, *, partial: bool = False) -> Rows:
    """For a Kconfig tree, it may also be a .config file or a folder of them.

    If `partial`, the table may lack some of the variables.
    """
    if (menus := problem.menus) is not None and os.path.isdir(path):
        return Rows(problem.declared, read_configs(config_texts(path), problem, menus))
    return parse_table(read_bytes(path), path, problem, partial=partial)


def is_table(data: bytes, path: str, problem: Problem) -> bool:
    """Whether it has a column for each variable, where it might have a line for each."""
    if data.startswith((_NPY, b"PAR1")):
        return True
    text = decode(data, path)
    if problem.menus is not None and is_config(text, problem.menus):
        return True
    if re.match(r"\s*[{[]", text):
        return re.match(r"\s*\{.*\}\s*\n\s*\{", text) is not None  # JSON Lines
    reader = _Reader(path, problem, partial=True)
    with contextlib.suppress(ReadError):
        top = [cells for _, cells in itertools.islice(csv_records(text, path, reader.is_header), 2)]
        # One name on each line is a list, though its first line would do for a header.
        return len(top) == 2 and reader.is_header(top[0]) and not reader.is_list_entry(top[1])
    return False


def parse_table(data: bytes, path: str, problem: Problem, *, partial: bool = False) -> Rows:
    menus, reader = problem.menus, _Reader(path, problem, partial)
    if data.startswith(_NPY):
        return reader.npy(data)
    if data.startswith(b"PAR1") and data.endswith(b"PAR1"):
        from fairdraw.formats.parquet import read_parquet

        names, by_column = read_parquet(data, path)
        return reader.by_column(reader.columns(names, None), by_column)
    text = decode(data, path)
    if not text.strip() and len(problem.shown):
        raise ReadError(path, None, "the file is empty")
    if menus is not None and is_config(text, menus):
        return Rows(problem.declared, read_configs([(path, text)], problem, menus))
    if suffix_of(path) in (".jsonl", ".json") or re.match(r'\s*\{\s*["}]', text):
        return reader.json_lines(text)
    literal_lines = r"\s*(c .*\n\s*)*(v +)?(-?\d+[ \t]+)*0 *(\n|$)"
    if suffix_of(path) != ".csv" and re.match(literal_lines, text):
        return reader.dimacs(text)
    return reader.csv(text)


def read_array(values: NDArray[Any], problem: Problem) -> Rows:
    """As Samples.to_numpy gives it."""
    return _Reader("the array", problem).array(values)


class _Reader:
    def __init__(self, path: str, problem: Problem, partial: bool = False) -> None:
        self.path, self.problem = path, problem
        self.required = () if partial else problem.shown.names

    @contextlib.contextmanager
    def blaming(self, line: int | None) -> Iterator[None]:
        try:
            yield
        except UsageError as error:
            raise ReadError(self.path, line, str(error)) from None

    def columns(self, names: Sequence[str], line: int | None) -> Columns:
        declared = self.problem.declared
        with self.blaming(line):
            columns = Columns(declared.variables[declared.position(name)] for name in names)
        for position, name in enumerate(columns.names):
            if columns.positions[name] != position:
                raise ReadError(self.path, line, f"{name!r} is given twice")
        if missing := [name for name in self.required if name not in columns.positions]:
            listed = shorten(", ".join(map(repr, missing)))
            raise ReadError(self.path, line, f"no value is given for {listed}")
        return columns

    def is_header(self, cells: list[str]) -> bool:
        known = sum(cell_text(cell.strip()) in self.problem.declared.positions for cell in cells)
        return 2 * known > max(len(cells), len(self.required))

    def is_list_entry(self, cells: list[str]) -> bool:
        name = cells[0].partition("=")[0].strip()
        return len(cells) == 1 and not name.isdigit() and name in self.problem.declared.positions

    def csv(self, text: str) -> Rows:
        known = self.problem.declared.positions
        records = csv_records(text, self.path, self.is_header)
        line, header = next(records, (1, []))
        names = [cell if cell in known else cell_text(cell) for cell in header]
        columns = self.columns([name if name in known else name.strip() for name in names], line)
        rows, readers = [], list(map(_cell_reader, columns.variables))
        for line, cells in records:
            if len(cells) != len(columns):
                cause = f"the row has {len(cells)} values, but the header has {len(columns)}"
                raise ReadError(self.path, line, cause)
            digits = "".join(cells).encode()
            one_each = columns.all_boolean and len(digits) == len(cells) and "" not in cells
            if one_each and not digits.translate(None, b"01"):
                rows.append(np.frombuffer(digits, np.uint8) - np.uint8(ord("0")))
                continue
            with self.blaming(line):
                rows.append(np.fromiter(map(operator.call, readers, cells), columns.index_type))
        return _stacked(columns, rows)

    def json_lines(self, text: str) -> Rows:
        columns, rows = None, []
        for line, content in enumerate(text.split("\n"), 1):
            if not content.strip():
                continue
            try:
                record = json.loads(check_decoded(content, self.path, line))
            except (ValueError, RecursionError) as error:
                cause = f"is not valid JSON: {getattr(error, 'msg', error)}"
                raise ReadError(self.path, line, cause) from None
            if not isinstance(record, dict):
                raise ReadError(self.path, line, "expected a JSON object")
            columns = self.columns(list(record), line) if columns is None else columns
            with self.blaming(line):
                rows.append(columns.row(record))
        return _stacked(self.problem.shown if columns is None else columns, rows)

    def dimacs(self, text: str) -> Rows:
        literals, lines = read_literals(re.sub(r"(?m)^c .*|^v ", "", text), self.path)
        declared = self.problem.declared
        if not declared.all_boolean:
            raise ReadError(self.path, None, "lines of literals fit only a Boolean model")
        for index in np.flatnonzero(np.abs(literals) > len(declared))[:1]:
            cause = f"the model has no variable {abs(literals[index])}"
            raise ReadError(self.path, int(lines[index]), cause)
        if literals[-1] != 0:
            raise ReadError(self.path, int(lines[-1]), "the last row has no closing 0")
        ends = np.flatnonzero(literals == 0).tolist()
        numbers = np.sort(np.abs(literals[: ends[0]]))
        columns = self.columns([declared.names[number - 1] for number in numbers], int(lines[0]))
        rows = []
        for previous, end in zip([-1, *ends], ends, strict=False):
            row = literals[previous + 1 : end]
            row = row[np.argsort(np.abs(row))]
            if not np.array_equal(np.abs(row), numbers):
                cause = "the row does not assign the same variables as the first"
                raise ReadError(self.path, int(lines[end]), cause)
            rows.append(row > 0)
        return _stacked(columns, rows)

    def npy(self, data: bytes) -> Rows:
        try:
            values = np.load(io.BytesIO(data), allow_pickle=False)
        except Exception as error:  # a damaged header can fail in many ways
            raise ReadError(self.path, None, f"is not a valid array of numbers: {error}") from None
        return self.array(values)

    def array(self, values: NDArray[Any]) -> Rows:
        columns = self.problem.shown
        if values.ndim != 2 or values.shape[1] != len(columns) or values.dtype.kind not in "biuf":
            cause = f"expected numbers in {len(columns)} columns, not {values.dtype} {values.shape}"
            raise ReadError(self.path, None, cause)
        if columns.all_boolean and ((values == 0) | (values == 1)).all():
            return Rows(columns, values.astype(np.uint8))
        coded = Columns(
            Variable(v.name, range(v.size)) if v.value_type is str else v for v in columns.variables
        )
        return Rows(columns, self.by_column(coded, values.T.tolist()).indices)

    def by_column(self, columns: Columns, values: list[list[Any]]) -> Rows:
        indices = np.empty((len(values[0]) if values else 0, len(columns)), columns.index_type)
        for position, (variable, column) in enumerate(zip(columns.variables, values, strict=True)):
            with self.blaming(None):
                indices[:, position] = list(map(variable.index_of, column))
        return Rows(columns, indices)


def _cell_reader(variable: Variable) -> Callable[[str], int]:
    return functools.lru_cache(256)(lambda cell: index_of_text(variable, cell_text(cell)))


def _stacked(columns: Columns, rows: list[NDArray[Any]]) -> Rows:
    return Rows(columns, np.array(rows, columns.index_type).reshape(len(rows), len(columns)))
