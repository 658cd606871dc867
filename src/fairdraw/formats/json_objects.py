"""A JSON object whose keys are variables, with the line of each for messages."""

import json
import re
from collections.abc import Iterator
from typing import Any

from fairdraw.errors import ReadError
from fairdraw.formats.files import suffix_of

_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*+"(?=\s*+(:)?)|([{}\n])')


def is_json(text: str, path: str) -> bool:
    return suffix_of(path) == ".json" or text.lstrip().startswith(("{", "["))


def json_members(text: str, path: str, example: str) -> list[tuple[int, str, Any]]:
    """Numbers stay text, to be read exactly. An inner object is a tuple of its pairs."""
    try:
        pairs = json.loads(
            text, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=tuple
        )
    except (json.JSONDecodeError, RecursionError) as error:
        cause = f"is not valid JSON: {getattr(error, 'msg', error)}"
        raise ReadError(path, getattr(error, "lineno", None), cause) from None
    if not isinstance(pairs, tuple):
        raise ReadError(path, 1, f"expected an object such as {example}")
    return [
        (line, key, value) for line, (key, value) in zip(_lines_of_keys(text), pairs, strict=True)
    ]


def _lines_of_keys(text: str) -> Iterator[int]:
    """For the outermost object of valid JSON."""
    line, depth = 1, 0
    for key, mark in _TOKEN.findall(text):
        line += mark == "\n"
        depth += (mark == "{") - (mark == "}")
        if key and depth == 1:
            yield line
