"""Reads a table of configurations, or a folder of them. The content tells the format."""

import io
import os
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.errors import ReadError, shorten, warn
from fairdraw.formats.dot_config import is_config, read_configs
from fairdraw.formats.files import decode, is_workbook, read_bytes, suffix_of
from fairdraw.formats.literals import read_literals
from fairdraw.formats.tables.cells import table_rows
from fairdraw.formats.tables.documents import Documents, is_json_lines
from fairdraw.formats.tables.headings import Headings
from fairdraw.formats.tables.rows import Rows, joined
from fairdraw.formats.tables.sheets import Layout, layout_of, sheet_rows
from fairdraw.model.expressions import Variable
from fairdraw.model.problem import Columns, Problem
from fairdraw.runtime.interpreter import cached_property

_NPY = b"\x93NUMPY"
_LISTS = (".config", ".equation", ".expression")
_IN_FOLDERS = (*_LISTS, ".xml", ".csvconf", ".json", ".jsonl", ".csv", ".tsv", ".xlsx", ".parquet")
_JSON = re.compile(r'\s*+(\{\s*+["}]|\[\s*+(["{[\]]|(true|false|null|[-\d.]++)\s*+,))')
_LITERAL_LINES = re.compile(r"\s*+(c .*\n\s*+)*+(v +)?(-?\d+[ \t]+)*0 *(\n|$)")


def read_table(path: str, problem: Problem) -> Rows:
    if not os.path.isdir(path):
        return TableFile(read_bytes(path), path, problem).rows()
    paths = _files_in(path, any_suffix=problem.menus is not None)
    if (menus := problem.menus) is not None:
        texts = ((each, decode(read_bytes(each), each)) for each in paths)
        return Rows(problem.declared, read_configs(texts, problem, menus), files=paths)
    parts, names = [], Headings(problem.declared, path)
    documents = Documents(problem, names)
    for names.path in paths:
        rows = TableFile(read_bytes(names.path), names.path, problem, names, documents).rows()
        parts.append(rows._replace(files=[names.path] * len(rows.indices)))
    return joined(parts, problem.declared)


def _files_in(folder: str, *, any_suffix: bool) -> list[str]:
    """In the order of their names, with numbers in them taken as numbers."""
    try:
        names = [each.name for each in os.scandir(folder) if each.is_file()]
    except OSError as error:
        raise ReadError(folder, None, f"cannot be read: {error.strerror}") from None
    # Kconfig's tools keep the file that they replaced as .old.
    names = [x for x in names if not (x.endswith(".old") or (x[0] == "." and "config" not in x))]
    names.sort(key=lambda name: (re.sub(r"\d+", lambda x: x[0].zfill(30), name), name))
    if not any_suffix and (known := [name for name in names if suffix_of(name) in _IN_FOLDERS]):
        if others := shorten(", ".join(sorted(set(names) - set(known))), 200):
            warn(
                folder,
                None,
                f"these are not configurations by their names, and are skipped: {others}",
            )
        names = known
    if not names:
        kind = ".config file" if any_suffix else "configuration"
        raise ReadError(folder, None, f"the folder holds no {kind}")
    return [os.path.join(folder, name) for name in names]


class TableFile:
    """`kind` is npy, parquet, kconfig, xml, json, json lines, literals, list or sheet."""

    def __init__(
        self,
        data: bytes,
        path: str,
        problem: Problem,
        names: Headings | None = None,
        documents: Documents | None = None,
    ) -> None:
        self.data, self.path, self._problem = data, path, problem
        self.names = names or Headings(problem.declared, path)
        self._documents = documents or Documents(problem, self.names)
        self.text = ""
        self.kind = self._kind()

    @cached_property
    def layout(self) -> Layout:
        return layout_of(self.data, self.names)

    def _kind(self) -> str:
        if self.data.startswith(_NPY):
            return "npy"
        if self.data.startswith(b"PAR1") and self.data.endswith(b"PAR1"):
            return "parquet"
        if is_workbook(self.data):
            return "sheet"
        text = self.text = decode(self.data, self.path)
        menus, suffix = self._problem.menus, suffix_of(self.path)
        is_list = suffix in _LISTS and menus is None
        if not text.strip() and len(self._problem.shown) and not is_list:
            raise ReadError(self.path, None, "the file is empty")
        if menus is not None and is_config(text, menus):
            return "kconfig"
        if re.match(r"\s*+<[?!a-zA-Z]", text):
            return "xml"
        if suffix in (".json", ".jsonl") or _JSON.match(text):
            return "json lines" if is_json_lines(text) else "json"
        if suffix not in (".csv", ".csvconf", *_LISTS) and _LITERAL_LINES.match(text):
            return "literals"
        first = (
            re.sub(r'"[^"]*"', "", re.sub(r"(?m)^#.*", "", text[:4096])).lstrip().partition("\n")[0]
        )
        is_table = re.search("[,;]", first) and self.names.find(first) is None
        return "list" if is_list and not is_table else "sheet"

    def rows(self) -> Rows:
        problem, names = self._problem, self.names
        match self.kind:
            case "npy":
                return read_array(_load_npy(self.data, self.path), problem, self.path)
            case "parquet":
                from fairdraw.formats.tables.parquet import read_parquet

                headings, columns = read_parquet(self.data, self.path)
                records = ((None, cells) for cells in zip(*columns, strict=True))
                return table_rows(names, [(None, each) for each in headings], records)
            case "kconfig" if problem.menus is not None:
                found = read_configs([(self.path, self.text)], problem, problem.menus)
                return Rows(problem.declared, found)
            case "xml":
                return self._documents.featureide_xml(self.text)
            case "json" | "json lines":
                return self._documents.json(self.text)
            case "literals":
                return _literal_rows(self.text, self.path, problem.declared)
            case "list":
                return self._documents.feature_list(self.text)
        if (layout := self.layout).is_list:
            listed = (*layout.above, *layout.top, *layout.rest)
            entries = ((line, "".join(cells).strip()) for line, cells in listed)
            return self._documents.selection(x for x in entries if not x[1].startswith("#"))
        return sheet_rows(layout, names)


def _literal_rows(text: str, path: str, declared: Columns) -> Rows:
    literals, lines = read_literals(re.sub(r"(?m)^c .*|^v ", "", text), path)
    if not declared.all_boolean:
        raise ReadError(path, None, "lines of literals fit only a Boolean model")
    for index in np.flatnonzero(np.abs(literals) > len(declared))[:1]:
        cause = f"the model has no variable {abs(literals[index])}"
        raise ReadError(path, int(lines[index]), cause)
    if literals[-1] != 0:
        raise ReadError(path, int(lines[-1]), "the last row has no closing 0")
    ends = np.flatnonzero(literals == 0).tolist()
    numbers = np.sort(np.abs(literals[: ends[0]]))
    for number in numbers[1:][np.diff(numbers) == 0][:1]:
        raise ReadError(path, int(lines[0]), f"{declared.names[number - 1]!r} is given twice")
    rows = np.empty((len(ends), len(numbers)), np.uint8)
    for at, (previous, end) in enumerate(zip([-1, *ends], ends, strict=False)):
        row = literals[previous + 1 : end]
        row = row[np.argsort(np.abs(row))]
        if not np.array_equal(np.abs(row), numbers):
            cause = "the row does not assign the same variables as the first"
            raise ReadError(path, int(lines[end]), cause)
        rows[at] = row > 0
    return Rows(Columns(declared.variables[number - 1] for number in numbers), rows)


def _load_npy(data: bytes, path: str) -> NDArray[Any]:
    try:
        return np.asarray(np.load(io.BytesIO(data), allow_pickle=False))
    except Exception as error:  # a damaged header can fail in many ways
        raise ReadError(path, None, f"is not a valid array of numbers: {error}") from None


def read_array(values: NDArray[Any], problem: Problem, path: str) -> Rows:
    """As Samples.to_numpy gives it."""
    columns = problem.shown
    if values.ndim != 2 or values.shape[1] != len(columns) or values.dtype.kind not in "biuf":
        cause = f"expected numbers in {len(columns)} columns, not {values.dtype} {values.shape}"
        raise ReadError(path, None, cause)
    if columns.all_boolean and ((values == 0) | (values == 1)).all():
        return Rows(columns, values.astype(np.uint8))
    coded = Columns(
        Variable(v.name, range(v.size)) if v.value_type is str else v for v in columns.variables
    )
    headings, records = [(None, x) for x in coded.names], ((None, x) for x in values.tolist())
    return table_rows(Headings(coded, path), headings, records)._replace(columns=columns)
