"""Writes rows of value indices as CSV, TSV, JSON, DIMACS, npy, Parquet or a workbook."""

import json
from collections.abc import Callable
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from fairdraw import _native
from fairdraw.errors import UsageError, check_choice
from fairdraw.files.csv_text import csv_cell
from fairdraw.files.paths import suffix_of
from fairdraw.files.suffixes import checked_suffix
from fairdraw.model.expressions import Variable
from fairdraw.model.packed_rows import BLOCK, Batches, as_values, column_values
from fairdraw.model.problem import Columns, Problem
from fairdraw.model.values import Value, spelled
from fairdraw.runtime.job import Job

ONE_FILE_FORMATS = ("csv", "tsv", "json", "jsonl", "dimacs", "npy", "parquet", "xlsx")
TABLE_FORMATS = (*ONE_FILE_FORMATS, "featureide", "config")
SEPARATORS = {"csv": ",", "tsv": "\t"}
_BY_SUFFIX = {f".{form}": form for form in ONE_FILE_FORMATS} | {".xml": "featureide"}
_BY_SUFFIX |= {".ndjson": "jsonl", ".cnf": "dimacs"}

_MOST_TOKENS = 1024
_SLOW_FORMATS = ("xlsx", "featureide", "config")

# The text of each value; or the text before and after a number, and what to add to its index.
_Cell = tuple[list[str], int | None]
_Speller = Callable[[Variable, Value], str]
_Marks = tuple[str, str, str]  # before a row, between its cells, and after it


def table_format(path: str | None, chosen: str | None, is_kconfig: Callable[[], bool]) -> str:
    """The chosen format, else the one that the path's suffix names, else CSV."""
    if chosen is None:
        if path and suffix_of(path) == ".config" and is_kconfig():
            return "config"
        return _BY_SUFFIX.get(checked_suffix(path, _BY_SUFFIX), "csv")
    check_choice("format", chosen, TABLE_FORMATS)
    return chosen


def with_progress(batches: Batches, form: str, job: Job) -> Batches:
    """The same rows, told to `job` as they go. Slow formats get them a few at a time."""
    done = 0
    for batch in batches:
        step = BLOCK if form in _SLOW_FORMATS else max(len(batch), 1)
        for first in range(0, len(batch), step):
            yield (part := batch[first : first + step])
            job.check(done := done + len(part))


def write_table(file: IO[bytes], form: str, problem: Problem, rows: int, batches: Batches) -> None:
    columns = problem.shown
    if separator := SEPARATORS.get(form):
        file.write((separator.join(map(csv_cell, columns.names)) + "\n").encode())
        cells = [_cell(variable, "", _csv_text) for variable in columns.variables]
        _write_text(file, columns, cells, ("", separator, "\n"), batches)
    elif form == "jsonl":
        _write_objects(file, columns, "\n", batches)
    elif form == "json":
        _write_array(file, columns, rows, batches)
    elif form == "dimacs":
        if not columns.all_boolean:
            raise UsageError("the dimacs format holds only Boolean variables")
        numbers = [problem.declared.positions[name] + 1 for name in columns.names]
        _write_lines(file, [([f"-{n} ", f"{n} "], None) for n in numbers], ("", "", "0\n"), batches)
    elif form == "npy":
        _write_npy(file, columns, rows, batches)
    elif form == "xlsx":
        from fairdraw.tables.workbooks import write_workbook

        listed = (row for batch in batches for row in batch.tolist())
        values = (map(_workbook_value, columns.variables, row) for row in listed)
        write_workbook(file, columns.names, rows, values)
    else:
        from fairdraw.tables.parquet import write_parquet

        write_parquet(file, columns, batches)


def _write_objects(file: IO[bytes], columns: Columns, end: str, batches: Batches) -> None:
    """A JSON object for each row, with `end` after it."""
    encode = json.JSONEncoder(ensure_ascii=False).encode
    cells = [
        _cell(v, f"{encode(v.name)}: ", lambda _, x: encode(spelled(x))) for v in columns.variables
    ]
    _write_text(file, columns, cells, ("{", ", ", "}" + end), batches)


def _write_array(file: IO[bytes], columns: Columns, rows: int, batches: Batches) -> None:
    """The last row is held back, since no comma may follow it."""
    last: list[NDArray[Any]] = []

    def all_but_last() -> Batches:
        left = rows
        for batch in batches:
            left -= len(batch)
            if left == 0 and len(batch):
                last.append(batch[-1:])
                batch = batch[:-1]
            yield batch

    file.write(b"[\n")
    _write_objects(file, columns, ",\n", all_but_last())
    _write_objects(file, columns, "\n", last)
    file.write(b"]\n")


def _workbook_value(variable: Variable, index: int) -> int | float | str:
    if variable.is_boolean:
        return index
    value = spelled(variable.values[index])
    return str(value) if value is None or isinstance(value, bool) else value


def _csv_text(variable: Variable, value: Value) -> str:
    if variable.is_boolean:
        return "1" if value else "0"
    return csv_cell(text) if isinstance(text := spelled(value), str) else str(text)


def _write_text(
    file: IO[bytes], columns: Columns, cells: list[_Cell], marks: _Marks, batches: Batches
) -> None:
    if not columns.has_reals:
        return _write_lines(file, cells, marks, batches)
    # The native renderer knows no floats, and Python's own text for them is the shortest.
    opening, separator, closing = marks
    for batch in batches:
        texts = [
            [tokens[at] for at in indices.tolist()]
            if offset is None
            else [f"{tokens[0]}{number}" for number in column_values(variable, indices).tolist()]
            for variable, (tokens, offset), indices in zip(
                columns.variables, cells, batch.T, strict=True
            )
        ]
        rows = zip(*texts, strict=True)
        file.write("".join(opening + separator.join(row) + closing for row in rows).encode())


def _cell(variable: Variable, label: str, text_of: _Speller) -> _Cell:
    if variable.kind or (isinstance(variable.values, range) and variable.size > _MOST_TOKENS):
        return [label, ""], variable.low
    return [label + text_of(variable, value) for value in variable.values], None


def _write_lines(file: IO[bytes], cells: list[_Cell], marks: _Marks, batches: Batches) -> None:
    opening, separator, closing = marks
    if not cells:
        file.writelines((opening + closing).encode() * len(batch) for batch in batches)
        return
    tokens = []
    for position, (texts, offset) in enumerate(cells, 1):
        start, end = opening * (position == 1), closing if position == len(cells) else separator
        if offset is None:
            tokens.append([start + text + end for text in texts])
        else:
            tokens.append([start + texts[0], texts[1] + end])
    renderer = _native.Renderer(tokens, [offset for _, offset in cells])
    step = max(1, 2**20 // renderer.capacity(1))  # a buffer that stays in cache
    buffer = np.empty(renderer.capacity(step), np.uint8)
    for batch in batches:
        for first in range(0, len(batch), step):
            file.write(buffer[: renderer.render(batch[first : first + step], buffer)].data)


def _write_npy(file: IO[bytes], columns: Columns, rows: int, batches: Batches) -> None:
    kind = as_values(columns, np.zeros((0, len(columns)), columns.index_type)).dtype
    if kind.hasobject:
        raise UsageError(
            "no one type of npy holds all of these numbers exactly; write CSV or Parquet"
        )
    header = {"descr": kind.str, "fortran_order": False, "shape": (rows, len(columns))}
    np.lib.format.write_array_header_1_0(file, header)
    for batch in batches:
        file.write(as_values(columns, batch).reshape(-1).data)
