"""Weights or shares in a file: JSON shaped as Space takes them, or a table of names and numbers."""

import re
from fractions import Fraction
from typing import Any

from fairdraw.errors import ReadError, UsageError, shorten
from fairdraw.files.content import Content
from fairdraw.files.csv_text import TextRecord
from fairdraw.files.json_objects import is_json, json_members
from fairdraw.files.values import typed_number, values_of_text
from fairdraw.model.problem import Columns
from fairdraw.model.shares import read_shares
from fairdraw.model.values import Value
from fairdraw.model.weights import read_weights
from fairdraw.tables.cells import can_take
from fairdraw.tables.headings import Headings
from fairdraw.tables.reading import TableFile
from fairdraw.tables.sheets import Layout, only_table

Entries = dict[str, Fraction | dict[Value | range, Fraction]]
Line = tuple[int, str, str | None, Any]

_NAME_TITLES = ("name", "feature", "variable", "option")
_NUMBER_TITLE = re.compile(
    r"(?i)(weight|share|probability|commonality|frequency|take rate|percent(?:age)?)s?"
    r"(\W*+(?:in\W*+)?%?\W*+)"
)


def holds_numbers(file: TableFile) -> bool:
    """Whether it states shares, where it might list configurations to take them from."""
    if file.kind != "sheet":
        return file.kind == "json" and not file.content.text.lstrip().startswith("[")
    return all(_states_numbers(layout, file) for layout in file.layouts.values())


def _states_numbers(layout: Layout, file: TableFile) -> bool:
    above, top, name_column = layout.above, layout.top, layout.name_column
    if name_column is None and top and _is_header_of_rows(top[0][1], file.names):
        return False
    titles = (
        cell for _, cells in above + top[:1] for cell in cells if file.names.find(cell) is None
    )
    if any(_NUMBER_TITLE.fullmatch(title.strip()) for title in titles) or len(top) < 1:
        return True
    if name_column is None:
        if len(top) == 1:  # a header alone would give no shares
            return file.names.known(top[0][1]) <= 1
        return not file.names.known(top[0][1]) or top[0][1][0] == top[1][1][0]
    return max(len(cells) for _, cells in top) - name_column <= (2 if above else 3)


def _is_header_of_rows(cells: list[str], names: Headings) -> bool:
    """A line of stated shares has one name, though in DIMACS its numbers may pass for names too."""
    words = [cell for cell in cells if not cell.strip().isdigit()]
    return names.known(words) > 1 or names.known(cells) == len(cells) > 2


def parse_numbers(content: Content, columns: Columns, kind: str) -> Entries:
    """`kind` is weight or share."""
    path = content.path
    names, text = Headings(columns, path), None if content.is_workbook else content.text
    if text is not None and not text.strip():
        raise ReadError(path, None, "the file is empty")
    entries: Entries = {}
    if text and is_json(text, path):
        lines = _from_json(text, path)
    else:
        lines = _from_sheet(content, names, kind)
    for line, name, value, amount in lines:
        is_unknown = value is None and names.find(name) is None
        if is_unknown and names.find(name.partition("=")[0]) is not None:
            name, _, value = name.partition("=")  # as the table of commonalities has it
        try:
            _add(entries, columns, kind, names.variable(name, line).name, value, amount)
        except UsageError as error:
            raise ReadError(path, line, str(error)) from None
    return entries


def _add(
    entries: Entries, columns: Columns, kind: str, name: str, value: str | None, amount: Any
) -> None:
    variable = columns.variables[columns.position(name)]
    if (number := typed_number(amount) if isinstance(amount, str) else None) is None:
        cause = f"must be a finite number, not {shorten(repr(amount))}"
        raise UsageError(f"a {kind} of {name!r} {cause}")
    check = read_weights if kind == "weight" else read_shares
    if value is None and name not in entries:
        entries[name] = number
        check(columns, {name: number})
        return
    listed = entries.setdefault(name, {})
    key = None if value is None else values_of_text(variable, value)
    if value is None or not isinstance(listed, dict) or key in listed:
        raise UsageError(f"{name!r} is {'weighted' if kind == 'weight' else 'given'} twice")
    listed[key] = number
    check(columns, {name: listed if len(listed) == variable.size else {key: number}})


def _from_json(text: str, path: str) -> list[Line]:
    lines: list[Line] = []
    for line, name, entry in json_members(text, path, '{"Spi": 0.9}'):
        listed = entry if isinstance(entry, tuple) else [(None, entry)]
        lines += [(line, name, value, amount) for value, amount in listed]
    return lines


def _from_sheet(content: Content, names: Headings, kind: str) -> list[Line]:
    """A Boolean needs no value: its number then speaks of true."""

    def is_header(cells: list[str]) -> bool:
        has_title = any(_NUMBER_TITLE.fullmatch(cell.strip()) for cell in cells)
        return len(cells) > 1 and has_title and not cells[-1].strip()[:1].isdigit()

    records = only_table(content, is_header, lambda cells: len(cells) > 1 and names.known(cells))
    width = len(records[0][1]) if records else 3
    places, unit = [0, 1] if width == 2 else [0, 1, 2], ""
    if records and is_header(records[0][1]):
        places, unit = _titled_places(records.pop(0), records, names, kind)
    elif width != 2:
        width = 3
    lines: list[Line] = []
    for line, cells in records:
        if len(cells) != width:
            wanted = f"name, value and {kind}" if len(places) > 2 else f"name and {kind}"
            raise ReadError(names.path, line, f"expected {wanted}, not {len(cells)} cells")
        name, *value, amount = (cells[place].strip() for place in places)
        variable = names.find(name)
        is_bare = not value or (not value[0] and variable is not None and variable.is_boolean)
        lines.append((line, name, None if is_bare else value[0], amount.removesuffix(unit) + unit))
    return lines


def _titled_places(
    header: TextRecord, records: list[TextRecord], names: Headings, kind: str
) -> tuple[list[int], str]:
    """The columns of the name, of any value and of the number; and % if its title has that."""
    line, titles = header[0], [cell.strip().lower() for cell in header[1]]
    numbers = [at for at, title in enumerate(titles) if _NUMBER_TITLE.fullmatch(title)]
    number = next((at for at in numbers if titles[at].startswith(kind)), numbers[0])
    rest = [at for at in range(len(titles)) if at != number]
    named = [at for title in _NAME_TITLES for at in rest if titles[at] == title]
    if not named:  # the columns must then be in the usual order
        places = [at for at in rest if titles[at]][:2] or rest[:1]
    elif "value" in titles:
        places = [named[0], titles.index("value")]
    else:
        places = named[:1]
    for at in rest if len(places) == 1 else ():
        if at not in places and _holds_values(records, places[0], at, names):
            cause = f"the column {shorten(header[1][at].strip())!r} seems to hold values"
            raise ReadError(names.path, line, f"{cause}; head it 'value', or delete it")
    if skipped := [repr(titles[at]) for at in rest if at not in places and titles[at]]:
        names.assume(line, f"these columns are skipped: {shorten(', '.join(skipped), 200)}")
    is_percent = "%" in titles[number] or titles[number].startswith("percent")
    return [*places, number], "%" * is_percent


def _holds_values(records: list[TextRecord], name_at: int, at: int, names: Headings) -> bool:
    """Whether a column is not empty, and each row has there a value of the variable it names."""
    rows = [cells for _, cells in records if len(cells) > max(name_at, at) and cells[at].strip()]
    pairs = ((names.find(cells[name_at]), cells[at]) for cells in rows)
    return bool(rows) and all(x is not None and can_take(x, [cell]) for x, cell in pairs)
