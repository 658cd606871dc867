"""Values that a user fixes: as NAME=VALUE, or in a file of those, of JSON, or of one row."""

import json
from typing import Any

from fairdraw.errors import ReadError, UsageError, shorten
from fairdraw.formats.files import check_decoded, decode, read_bytes
from fairdraw.formats.json_objects import is_json, json_members
from fairdraw.formats.table_reading import is_table, parse_table
from fairdraw.formats.values import values_of_text
from fairdraw.model.problem import Columns, Problem

Choice = tuple[str, Any]  # a variable, and a value, a range or a list of those


def read_choice(text: str, columns: Columns) -> Choice:
    """A bare NAME is chosen. A name may hold '=' itself, as Kconfig's do."""
    splits = [(text[:at], text[at + 1 :]) for at, mark in enumerate(text) if mark == "="][::-1]
    splits += [(name.strip(), value) for name, value in splits] + [(text, "true")]
    name, value = next((pair for pair in splits if pair[0] in columns.positions), splits[0])
    variable = columns.variables[columns.position(name)]
    if name == text and not variable.is_boolean:
        raise UsageError(f"{name!r} is no Boolean, so it needs a value, as in {name}=VALUE")
    return variable.name, values_of_text(variable, value)


def read_choice_file(path: str, problem: Problem) -> list[Choice]:
    data, shown = read_bytes(path), problem.shown
    if is_table(data, path, problem):
        columns, rows = parse_table(data, path, problem, partial=True)
        if len(rows) != 1:
            raise ReadError(path, None, f"a table of choices has one row, not {len(rows):,}")
        pairs = zip(columns.variables, rows[0].tolist(), strict=True)
        return [(v.name, v.values[index]) for v, index in pairs if v.name in shown.positions]
    if not (text := decode(data, path)).strip():
        raise ReadError(path, None, "the file is empty")
    entries: list[tuple[int, str, Any]]
    if has_values := is_json(text, path):
        entries = json_members(text, path, '{"Spi": true}')
    else:
        lines = enumerate(map(str.strip, text.split("\n")), 1)
        entries = [(at, line, None) for at, line in lines if line and not line.startswith("#")]
    found = []
    for line, name, value in entries:
        try:
            check_decoded(name, path, line)
            found.append(_from_json(name, value, shown) if has_values else read_choice(name, shown))
        except UsageError as error:
            raise ReadError(path, line, str(error)) from None
    return found


def _from_json(name: str, entry: Any, columns: Columns) -> Choice:
    variable = columns.variables[columns.position(name)]
    values = []
    for each in entry if isinstance(entry, list) else [entry]:
        if isinstance(each, list | tuple):
            raise UsageError(f"{shorten(name)!r} takes a value, or a list of values")
        values.append(values_of_text(variable, each if isinstance(each, str) else json.dumps(each)))
    return variable.name, values if isinstance(entry, list) else values[0]
