"""Reads a table of configurations, or a folder of them. The content tells the format."""

import itertools
import os
import re
from collections.abc import Iterable, Iterator

from fairdraw.errors import ReadError, shorten, warn
from fairdraw.files.content import Content
from fairdraw.files.opening import Opener
from fairdraw.files.paths import suffix_of
from fairdraw.model.menus import Menus
from fairdraw.model.problem import Problem
from fairdraw.runtime.interpreter import cached_property
from fairdraw.runtime.job import Job
from fairdraw.tables.arrays import NPY_MAGIC, npy_blocks
from fairdraw.tables.documents import Documents, is_json_lines
from fairdraw.tables.dot_config import Mention, is_config, read_configs, warn_of_unknown
from fairdraw.tables.folders import files_in, is_never_rows
from fairdraw.tables.headings import Headings
from fairdraw.tables.literal_rows import has_literal_rows, literal_blocks
from fairdraw.tables.records import table_blocks
from fairdraw.tables.rows import Rows, from_file, gathered
from fairdraw.tables.sheets import Layout, NoTable, layouts_of, note_skipped, sheet_blocks

_LISTS = (".config", ".equation", ".expression")
_JSON = re.compile(r'\s*+(\{\s*+["}]|\[\s*+(["{[\]]|(true|false|null|[-\d.]++)\s*+,))')
_CONFIGS_AT_ONCE = 256


def read_table(
    path: str, problem: Problem, job: Job, opener: Opener, units: str | None = None
) -> Rows:
    """All of `read_blocks` at once."""
    blocks = read_blocks(path, problem, job, opener, units)
    return gathered(blocks, problem.declared, job)._replace(inputs=opener.inputs)


def read_blocks(
    path: str, problem: Problem, job: Job, opener: Opener, units: str | None = None
) -> Iterator[Rows]:
    """The rows as they are read, in at least one block. `units` heads a column of quantities."""
    names = Headings(problem.declared, path, problem.tree, units)
    if os.path.isdir(path):
        return _folder_blocks(path, problem, names, job, opener)
    return TableFile(opener.streamed(path, job), problem, names).blocks()


def _folder_blocks(
    folder: str, problem: Problem, names: Headings, job: Job, opener: Opener
) -> Iterator[Rows]:
    paths, skipped = files_in(folder), list[str]()
    documents, unknown = Documents(problem, names), list[Mention]()

    def tables() -> Iterator[TableFile]:
        for path in paths:
            is_model = os.path.abspath(path) == os.path.abspath(problem.source or "")
            if not (is_model or is_never_rows(path)):
                file = TableFile(opener.streamed(path, job), problem, names, documents)
                if not file.is_prose:
                    yield file
                    continue
            skipped.append(path)

    for is_kconfig, files in itertools.groupby(tables(), lambda file: file.kind == "kconfig"):
        if is_kconfig and problem.menus is not None:
            yield from _config_blocks((x.content for x in files), problem, problem.menus, unknown)
        else:
            for file in files:
                yield from from_file(file.blocks(), file.path)
    if len(skipped) == len(paths):
        kind = "configuration" if problem.menus is None else ".config file"
        raise ReadError(folder, None, f"the folder holds no {kind}")
    warn_of_unknown(unknown)
    if skipped:
        listed = shorten(", ".join(os.path.relpath(path, folder) for path in skipped), 200)
        warn(folder, None, f"these are not configurations, and are skipped: {listed}")


def _config_blocks(
    files: Iterator[Content], problem: Problem, menus: Menus, unknown: list[Mention]
) -> Iterator[Rows]:
    """Many files at a time, since looking up their numbers and strings is slow for just one."""
    paths: list[str] = []

    def some() -> Iterable[Content]:
        for content in itertools.islice(files, _CONFIGS_AT_ONCE):
            paths.append(content.path)
            yield content

    while len(indices := read_configs(some(), problem, menus, unknown)):
        yield Rows(problem.declared, indices, files=paths[-len(indices) :])


class TableFile:
    """`kind` is npy, parquet, kconfig, xml, json, json lines, literals, list or sheet."""

    def __init__(
        self,
        content: Content,
        problem: Problem,
        names: Headings | None = None,
        documents: Documents | None = None,
    ) -> None:
        self.content, self.path, self._problem = content, content.path, problem
        self.names = names or Headings(problem.declared, self.path, problem.tree)
        self.names.path = self.path
        self._documents = documents or Documents(problem, self.names)
        self.kind = self._kind()

    @cached_property
    def layouts(self) -> dict[str, Layout]:
        """By their titles, the sheets that may hold rows. CSV has one, with no title."""
        return layouts_of(self.content, self.names)

    @property
    def is_prose(self) -> bool:
        """Whether it is plain text in which no variable and no row of values turns up."""
        suffix = suffix_of(self.path)
        if self.kind != "sheet" or suffix not in ("", ".txt", ".log") or self.content.is_workbook:
            return False
        if suffix == ".log":  # a build log names features too, but has no header of them
            first = [cell for _, cells in self.layouts[""].top[:1] for cell in cells]
            return 2 * self.names.known(first) <= len(first)
        return self._problem.menus is None and self.layouts[""].is_prose(self.names)

    def _kind(self) -> str:
        head, menus, suffix = self.content.head, self._problem.menus, suffix_of(self.path)
        if head.startswith(NPY_MAGIC):
            return "npy"
        if head.startswith(b"PAR1") and self.content.data.endswith(b"PAR1"):
            return "parquet"
        if self.content.is_workbook:
            return "sheet"
        text = self.content.start
        is_list = suffix in _LISTS and menus is None
        if not text.strip() and len(self._problem.shown) and not is_list:
            raise ReadError(self.path, None, "the file is empty")
        if menus is not None and is_config(text, menus):
            return "kconfig"
        if re.match(r"\s*+<[?!a-zA-Z]", text):
            return "xml"
        if suffix in (".json", ".jsonl", ".ndjson") or _JSON.match(text):
            return "json lines" if is_json_lines(text) else "json"
        if suffix not in (".csv", ".csvconf", *_LISTS) and has_literal_rows(text):
            return "literals"
        first = (
            re.sub(r'"[^"]*"', "", re.sub(r"(?m)^#.*", "", text[:4096])).lstrip().partition("\n")[0]
        )
        is_table = re.search("[,;]", first) and self.names.find(first) is None
        return "list" if is_list and not is_table else "sheet"

    def rows(self) -> Rows:
        return gathered(self.blocks(), self._problem.declared, self.content.job)

    def blocks(self) -> Iterator[Rows]:
        content, problem = self.content, self._problem
        match self.kind:
            case "npy":
                yield from npy_blocks(content, problem.shown)
            case "parquet":
                from fairdraw.tables.parquet import read_parquet

                headings, rows = read_parquet(content.data, self.path)
                records = ((None, cells) for cells in rows)
                yield from table_blocks(self.names, [(None, x) for x in headings], records)
            case "kconfig" if problem.menus is not None:
                unknown: list[Mention] = []
                indices = read_configs([content], problem, problem.menus, unknown)
                warn_of_unknown(unknown)
                yield Rows(problem.declared, indices)
            case "xml":
                yield self._documents.featureide_xml(content)
            case "json" | "json lines":
                yield from self._documents.json(content)
            case "literals":
                yield from literal_blocks(content, self.names)
            case "list":
                yield self._documents.feature_list(content.text)
            case _ if len(self.layouts) == 1:
                yield from self._sheet_blocks(*self.layouts.values())
            case _:
                yield from self._workbook_blocks()

    def _sheet_blocks(self, layout: Layout) -> Iterator[Rows]:
        if not layout.is_list:
            return sheet_blocks(layout, self.names)
        listed = (*layout.above, *layout.top, *layout.rest)
        entries = ((line, "".join(cells).strip()) for line, cells in listed)
        return iter([self._documents.selection(x for x in entries if not x[1].startswith("#"))])

    def _workbook_blocks(self) -> Iterator[Rows]:
        """Of several sheets. One that cannot be read is refused, unless it is plainly a legend."""
        has_table = not all(layout.is_list for layout in self.layouts.values())
        legends = []
        for title, layout in self.layouts.items():
            self.names.path = f"{self.path}[{title}]"
            try:
                if has_table and layout.is_list:
                    raise NoTable(self.names.path, None, "this sheet only lists variables")
                yield from from_file(self._sheet_blocks(layout), self.names.path)
            except ReadError as error:
                if not (isinstance(error, NoTable) and layout.is_legend(self.names)):
                    advice = "if this sheet holds no configurations, call it Notes"
                    raise ReadError(error.path, error.line, f"{error.cause} ({advice})") from None
                legends.append(error)
                note_skipped(title, self.names)
        if len(legends) == len(self.layouts):
            raise legends[0]
