"""Weights or shares in a file: JSON shaped as Space takes them, or CSV of name, value, number."""

from fractions import Fraction
from typing import Any

from fairdraw.errors import ReadError, UsageError, shorten
from fairdraw.formats.csv_text import cell_text, csv_records
from fairdraw.formats.files import decode, read_bytes
from fairdraw.formats.json_objects import is_json, json_members
from fairdraw.formats.numbers import parse_number
from fairdraw.formats.values import values_of_text, with_point
from fairdraw.model.problem import Columns
from fairdraw.model.shares import read_shares
from fairdraw.model.values import Value
from fairdraw.model.weights import read_weights

Entries = dict[str, Fraction | dict[Value | range, Fraction]]
Line = tuple[int, str, str | None, Any]


def read_weight_file(path: str, columns: Columns) -> Entries:
    return parse_numbers(read_bytes(path), path, columns, "weight")


def parse_numbers(data: bytes, path: str, columns: Columns, kind: str) -> Entries:
    """`kind` is weight or share."""
    if not (text := decode(data, path)).strip():
        raise ReadError(path, None, "the file is empty")
    entries: Entries = {}
    lines = _from_json(text, path) if is_json(text, path) else _from_csv(text, path, kind)
    for line, name, value, amount in lines:
        try:
            _add(entries, columns, kind, name, value, amount)
        except UsageError as error:
            raise ReadError(path, line, str(error)) from None
    return entries


def _add(
    entries: Entries, columns: Columns, kind: str, name: str, value: str | None, amount: Any
) -> None:
    variable = columns.variables[columns.position(name)]
    number = parse_number(with_point(amount.strip())) if isinstance(amount, str) else None
    if number is None:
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


def _from_csv(text: str, path: str, kind: str) -> list[Line]:
    """Shares of Booleans may also come in two columns."""
    narrowest = 3 if kind == "weight" else 2

    def is_header(cells: list[str]) -> bool:
        return len(cells) >= narrowest and kind in map(str.lower, cells) and cells[-1][0].isalpha()

    records = list(csv_records(text, path, is_header))
    first = [cell.strip().lower() for cell in records[0][1]] if records else []
    places, width = [0, 1, 2], 3
    if len(first) == narrowest == 2:
        places, width = [0, 1], 2
    if is_header([*filter(None, first)]):
        del records[0]
        if {"name", "value"} <= set(first):
            places = [first.index(title) for title in ("name", "value", kind)]
            width = len(first)
    lines: list[Line] = []
    for line, cells in records:
        if len(cells) != width:
            wanted = f"name, value and {kind}" if width > 2 else f"name and {kind}"
            raise ReadError(path, line, f"expected {wanted}, not {len(cells)} cells")
        name, *value, amount = (cell_text(cells[place]).strip() for place in places)
        lines.append((line, name, value[0] if value else None, amount))
    return lines
