"""JSON, with the lines that messages need."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from fairdraw.errors import ReadError, shorten
from fairdraw.formats.files import check_decoded, line_at, suffix_of

_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*+"(?=\s*+(:)?)|([{}\n])')


def is_json(text: str, path: str) -> bool:
    return suffix_of(path) == ".json" or text.lstrip().startswith(("{", "["))


def parse_json(text: str, path: str, line: int = 1, **hooks: Any) -> Any:
    """`line` is where the text starts. Without `hooks`, no object may have a key twice."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            key = next(key for key, times in Counter(key for key, _ in pairs).items() if times > 1)
            at = line - 1 + line_at(text, max(text.rfind(json.dumps(key, ensure_ascii=False)), 0))
            raise ReadError(path, at, f"{shorten(key)!r} is given twice")
        return found

    if not text.isascii():
        for number, content in enumerate(text.split("\n"), line):
            check_decoded(content, path, number)
    try:
        return json.loads(text, **hooks or {"object_pairs_hook": unique})
    except json.JSONDecodeError as error:
        raise ReadError(path, line - 1 + error.lineno, f"is not valid JSON: {error.msg}") from None
    except RecursionError:
        raise ReadError(path, line, "its brackets are nested too deeply") from None
    except ValueError:
        raise ReadError(path, line, "it has a number with thousands of digits") from None


def json_members(text: str, path: str, example: str) -> list[tuple[int, str, Any]]:
    """Numbers stay text, to be read exactly. An inner object is a tuple of its pairs."""
    numbers: Any = dict.fromkeys(("parse_float", "parse_int", "parse_constant"), str)
    pairs = parse_json(text, path, object_pairs_hook=tuple, **numbers)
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
