"""Domains and tuples, which are the bulk of most files."""

import re

import numpy as np

from fairdraw.errors import ModelError, shorten
from fairdraw.formats.declarations import UnknownError, whole
from fairdraw.model.bounds import Intervals, merged
from fairdraw.model.tuples import Tuples

# No number that is read in bulk has this many digits.
_END, _STAR = 10**18, 10**18 + 1
_SHAPES = bytes.maketrans(b"123456789\t\n,(", b"000000000    ")


def read_domain(text: str) -> Intervals:
    if "infinity" in text:
        raise UnknownError("a variable with no bounds is not supported")
    ends = (word.split("..", 1) for word in text.split())
    return merged((whole(pair[0]), whole(pair[-1])) for pair in ends)


def split_rows(text: str, arity: int, end: str) -> list[list[str]]:
    """`end` is the mark that closes a row, or stands between two."""
    rows = [re.findall(r"[^\s,(]+", row) for row in text.split(end)]
    if not rows[-1]:
        rows.pop()
    for row in rows:
        if any("{" in cell or ".." in cell for cell in row):
            raise UnknownError("sets and ranges inside tuples are not supported")
        if len(row) != arity:
            raise ModelError(f"expected {arity} values in a tuple, not {shorten(' '.join(row))!r}")
    return rows


def read_tuples(text: str, arity: int, end: str) -> Tuples:
    if (tuples := _in_bulk(text, arity, end)) is not None:
        return tuples
    rows = split_rows(text, arity, end)
    return Tuples.of(
        [[None if cell == "*" else whole(cell) for cell in row] for row in rows], arity
    )


def _in_bulk(text: str, arity: int, end: str) -> Tuples | None:
    """None for anything out of the ordinary, which the slow way then reads or explains."""
    data, mark = text.encode().strip().removesuffix(end.encode()), end.encode()
    shape = data.translate(_SHAPES)
    if shape.translate(None, b"0 -*" + mark) or b"0" * 18 in shape or b"0-" in shape:
        return None
    if shape.count(b"-") != shape.count(b"-0"):
        return None
    data = data.replace(b",", b" ").replace(b"(", b" ").replace(b"*", b" %d " % _STAR)
    numbers = np.fromstring((data + mark).replace(mark, b" %d " % _END), np.int64, sep=" ")
    if len(numbers) != (arity + 1) * (data.count(mark) + 1):
        return None
    rows = numbers.reshape(-1, arity + 1)
    return Tuples(rows[:, :-1], rows[:, :-1] == _STAR) if (rows[:, -1] == _END).all() else None
