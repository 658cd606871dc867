"""Values that a user fixes: as NAME=VALUE, or in a file of those, of JSON, or of one row."""

import itertools
import json
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from fairdraw.errors import ReadError, UsageError, shorten
from fairdraw.files.json_objects import json_members
from fairdraw.files.opening import Opener
from fairdraw.files.values import values_of_text
from fairdraw.model.expressions import Variable
from fairdraw.model.problem import Columns, Problem
from fairdraw.runtime.job import Job
from fairdraw.tables.cells import can_take
from fairdraw.tables.dot_config import read_fragment
from fairdraw.tables.headings import Headings
from fairdraw.tables.marks import has_ones_and_blanks
from fairdraw.tables.reading import TableFile, read_table
from fairdraw.tables.rows import Rows

Choice = tuple[str, Any]  # a variable, and a value, a range or a list of those


def read_choice(text: str, columns: Columns) -> Choice:
    """A bare NAME is chosen. A name may hold '=' itself, as Kconfig's do."""
    splits = [(text[:at], text[at + 1 :]) for at, mark in enumerate(text) if mark == "="][::-1]
    splits += [(name.strip(), value) for name, value in splits] + [(text, "true")]
    name, value = next((pair for pair in splits if pair[0] in columns.positions), splits[0])
    variable = columns.variables[columns.position(name)]
    if name == text and not variable.is_boolean:
        raise UsageError(f"{name!r} is not a Boolean, so it needs a value, as in {name}=VALUE")
    return variable.name, values_of_text(variable, value)


def read_choice_file(path: str, problem: Problem, opener: Opener, job: Job) -> list[Choice]:
    """The values may be those of any declared variable, whether it is shown or not."""
    declared = problem.declared
    if os.path.isdir(path):
        return _from_table(read_table(path, problem, job, opener), path)
    file = TableFile(opener.whole(path), problem)
    if file.kind == "kconfig" and problem.menus is not None:
        found_at = read_fragment(file.content, problem, problem.menus).items()
        return [(declared.names[at], declared.variables[at].values[x]) for at, x in found_at]
    if not _lists_choices(file):
        rows = file.rows()
        is_whole = len(rows.columns) >= len(problem.concrete().shown)
        if file.kind == "sheet" and not is_whole and not rows.indices.all():
            _refuse_unclear_blanks(file)
        return _from_table(rows, path)
    text = file.content.text
    entries: list[tuple[int, str, Any]]
    if has_values := file.kind == "json":
        entries = json_members(text, path, '{"Spi": true}')
    else:
        entries = [(line, content, None) for line, content in _content_lines(text)]
    found, names = [], Headings(declared, path)
    for line, name, value in entries:
        try:
            if not has_values:
                found.append(read_choice(_respelled(name, names, line), declared))
                continue
            variable = names.variable(name, line)
            if value is not None or variable.find(None) is not None:  # null leaves it undecided
                found.append(_from_json(variable, value))
        except UsageError as error:
            raise ReadError(path, line, str(error)) from None
    return found


def _content_lines(text: str) -> Iterator[tuple[int, str]]:
    lines = enumerate(map(str.strip, text.split("\n")), 1)
    return ((line, content) for line, content in lines if content and not content.startswith("#"))


def _lists_choices(file: TableFile) -> bool:
    """Such a list may have ranges and sets of values, and says nothing of what it leaves out."""
    if file.kind == "json":
        is_wrapped = re.search(r":\s*+\{", file.content.text)
        return file.content.text.lstrip().startswith("{") and not is_wrapped
    if file.kind != "sheet" or file.content.is_workbook:
        return False
    top = [content for _, content in itertools.islice(_content_lines(file.content.text), 2)]
    if len(top) == 2 and (first := file.names.find(top[0])) is not None:
        return not can_take(first, top[1:])  # or else it is a table of one column
    if not top or file.names.find(top[0]) is not None:
        return True
    if "=" in top[0] and not top[0].startswith("sep="):  # a header may have such a name
        return file.names.known(re.split("[,;\t]", top[0])) == 0
    return all(len(cells) == 1 for _, cells in file.layouts[""].top)


def _respelled(entry: str, names: Headings, line: int) -> str:
    """With the name of its variable in the model's letter case."""
    name, mark, value = entry.partition("=")
    is_exact = names.columns.find(entry.rpartition("=")[0] or entry) is not None
    if is_exact or names.find(name) is None:
        return entry
    return names.variable(name, line).name + mark + value


def _refuse_unclear_blanks(file: TableFile) -> None:
    """Beside a 1, a blank is left out of a finished product, but is open among choices."""
    cells: list[str] = []
    for layout in file.layouts.values():
        lines: Iterable[Sequence[str]] = (row for _, row in layout.top)
        if layout.name_column is None:
            lines = zip(*lines, strict=False)
        cells += [cell for line in lines if file.names.known(line) for cell in line]
    if has_ones_and_blanks(cells):
        cause = "an empty cell may rule its feature out or leave it open; write 0 or ? there"
        raise ReadError(file.path, None, cause)


def _from_table(rows: Rows, path: str) -> list[Choice]:
    if len(rows.indices) != 1:
        raise ReadError(path, None, f"a table of choices has one row, not {len(rows.indices):,}")
    undecided = set(rows.open_names())
    pairs = zip(rows.columns.variables, rows.indices[0].tolist(), strict=True)
    kept = ((v, at) for v, at in pairs if v.name not in undecided)
    return [(variable.name, variable.values[index]) for variable, index in kept]


def _from_json(variable: Variable, entry: Any) -> Choice:
    values = []
    for each in entry if isinstance(entry, list) else [entry]:
        if isinstance(each, list | tuple):
            raise UsageError(f"{shorten(variable.name)!r} takes a value, or a list of values")
        values.append(values_of_text(variable, each if isinstance(each, str) else json.dumps(each)))
    return variable.name, values if isinstance(entry, list) else values[0]
