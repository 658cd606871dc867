"""Weights in a file: JSON shaped as for Space.weighted, or CSV rows of name, value, weight."""

import json
import re
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from fairdraw.errors import ReadError, UsageError, shorten
from fairdraw.formats.csv_text import cell_text, csv_records
from fairdraw.formats.files import decode, read_bytes, suffix_of
from fairdraw.formats.numbers import parse_number
from fairdraw.formats.values import values_of_text, with_point
from fairdraw.model.problem import Columns
from fairdraw.model.values import Value
from fairdraw.model.weights import read_weights

Entries = dict[str, Fraction | dict[Value | range, Fraction]]
_JSON_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*+"(?=\s*+(:)?)|([{}\n])')


def read_weight_file(path: str, columns: Columns) -> Entries:
    text = decode(read_bytes(path), path)
    if not text.strip():
        raise ReadError(path, None, "the file is empty")
    is_json = suffix_of(path) == ".json" or text.lstrip().startswith(("{", "["))
    reader = _from_json if is_json else _from_csv
    entries: Entries = {}
    for line, name, value, weight in reader(text, path):
        try:
            _add(entries, columns, name, value, weight)
        except UsageError as error:
            raise ReadError(path, line, str(error)) from None
    return entries


def _add(entries: Entries, columns: Columns, name: str, value: str | None, weight: Any) -> None:
    variable = columns.variables[columns.position(name)]
    number = parse_number(with_point(weight.strip())) if isinstance(weight, str) else None
    if number is None:
        raise UsageError(
            f"a weight of {name!r} must be a finite number, not {shorten(repr(weight))}"
        )
    if value is None and name not in entries:
        entries[name] = number
    else:
        listed = entries.setdefault(name, {})
        key = None if value is None else values_of_text(variable, value)
        if value is None or not isinstance(listed, dict) or key in listed:
            raise UsageError(f"{name!r} is weighted twice")
        listed[key] = number
        if number >= 0 and len(listed) < variable.size:
            return
    read_weights(columns, {name: entries[name]})


Line = tuple[int, str, str | None, Any]


def _from_json(text: str, path: str) -> list[Line]:
    try:
        # Numbers stay text, to be read exactly; objects stay pairs, to show repeated keys.
        pairs = json.loads(
            text, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=tuple
        )
    except (json.JSONDecodeError, RecursionError) as error:
        cause = f"is not valid JSON: {getattr(error, 'msg', error)}"
        raise ReadError(path, getattr(error, "lineno", None), cause) from None
    if not isinstance(pairs, tuple):
        raise ReadError(path, 1, 'expected an object such as {"Spi": 0.9}')
    lines: list[Line] = []
    for line, (name, entry) in zip(_lines_of_keys(text), pairs, strict=True):
        listed = entry if isinstance(entry, tuple) else [(None, entry)]
        lines += [(line, name, value, weight) for value, weight in listed]
    return lines


def _lines_of_keys(text: str) -> Iterator[int]:
    """For the outermost object of valid JSON."""
    line, depth = 1, 0
    for key, mark in _JSON_TOKEN.findall(text):
        line += mark == "\n"
        depth += (mark == "{") - (mark == "}")
        if key and depth == 1:
            yield line


def _from_csv(text: str, path: str) -> list[Line]:
    def is_header(cells: list[str]) -> bool:
        return len(cells) > 2 and "weight" in map(str.lower, cells) and cells[-1][0].isalpha()

    records = list(csv_records(text, path, is_header))
    first = [cell.strip().lower() for cell in records[0][1]] if records else []
    places, width = [0, 1, 2], 3
    if is_header([*filter(None, first)]):
        del records[0]
        if {"name", "value"} <= set(first):
            places = [first.index(title) for title in ("name", "value", "weight")]
            width = len(first)
    lines: list[Line] = []
    for line, cells in records:
        if len(cells) != width:
            raise ReadError(path, line, f"expected name, value and weight, not {len(cells)} cells")
        name, value, weight = (cell_text(cells[place]).strip() for place in places)
        lines.append((line, name, value, weight))
    return lines
