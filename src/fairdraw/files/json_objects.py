"""JSON, with the lines that messages need."""

import itertools
import json
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from fairdraw.errors import ReadError, shorten
from fairdraw.files.content import Content
from fairdraw.files.paths import line_at, suffix_of

_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*+"(?=\s*+(:)?)|([{}\n])')
_OPENING, _COMMA_OR_END = re.compile(r"[\s\ufeff]*(\[)\s*"), re.compile(r"\s*([],])\s*")
_BLANKS = " \t\r\n\x1a"  # DOS ends a file with the last


def is_json(text: str, path: str) -> bool:
    return suffix_of(path) == ".json" or text.lstrip().startswith(("{", "["))


def parse_json(text: str, path: str, line: int = 1, **hooks: Any) -> Any:
    """`line` is where the text starts. Without `hooks`, no object may have a key twice."""
    try:
        return json.loads(text, **hooks) if hooks else _DECODER.decode(text)
    except (ValueError, RecursionError) as error:
        raise _read_error(error, text, path, line) from None


def array_items(content: Content) -> Iterator[tuple[int, Any]]:
    """The objects and lists in a JSON array, each with its line, as the file is read.

    Invariant: `text[at:]` is unread, starts on `line`, and must start with the `expected` mark.
    """
    text, at, line, pieces = "", 0, 1, content.pieces()
    expected = _OPENING
    while True:
        try:
            if (mark := expected.match(text, at)) is None:
                raise json.JSONDecodeError("Expecting ',' or ']'", text, at)
            if mark[1] == "]":
                break
            item, end = _DECODER.raw_decode(text, mark.end())
        except (ValueError, RecursionError) as error:
            following = next(filter(None, pieces), "") if _may_be_cut_off(error) else ""
            if not following:
                first_line = line - text.count("\n", 0, at)
                raise _read_error(error, text, content.path, first_line) from None
            text, at = text[at:] + following, 0
            content.job.reserve(len(text))
            continue
        yield line + text.count("\n", at, mark.end()), item
        line += text.count("\n", at, end)
        at, expected = end, _COMMA_OR_END
    if any(rest.strip(_BLANKS) for rest in itertools.chain([text[mark.end() :]], pieces)):
        raise ReadError(content.path, line, "is not valid JSON: it goes on after its array")


def _may_be_cut_off(error: Exception) -> bool:
    """Whether more text could mend it: the fault is in the last word, or a string is still open."""
    if not isinstance(error, json.JSONDecodeError):
        return False
    is_in_last_word = len(error.doc[error.pos :].strip()) < len("-Infinity")
    return is_in_last_word or error.msg.startswith("Unterminated string")


class _RepeatedKey(ValueError):
    pass


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(found := dict(pairs)) < len(pairs):
        times = Counter(key for key, _ in pairs)
        raise _RepeatedKey(next(key for key in times if times[key] > 1))
    return found


_DECODER = json.JSONDecoder(object_pairs_hook=_unique)


def _read_error(error: Exception, text: str, path: str, line: int) -> ReadError:
    """`line` is where the text starts."""
    if isinstance(error, json.JSONDecodeError):
        return ReadError(path, line - 1 + error.lineno, f"is not valid JSON: {error.msg}")
    if isinstance(error, _RepeatedKey):
        (key,) = error.args
        at = line_at(text, max(text.rfind(json.dumps(key, ensure_ascii=False)), 0))
        return ReadError(path, line - 1 + at, f"{shorten(key)!r} is given twice")
    if isinstance(error, RecursionError):
        return ReadError(path, line, "its brackets are nested too deeply")
    return ReadError(path, line, "it has a number with thousands of digits")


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
