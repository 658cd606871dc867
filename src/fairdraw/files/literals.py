"""Lines of signed integers, as DIMACS files and their solutions have."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairdraw import _native
from fairdraw.errors import ReadError, shorten, warn

MOST_VARIABLES = 10_000_000  # of a file that only numbers them
LITERAL = re.compile(r"[-+]?\d{1,9}", re.A)
_WITH_ODD_SPACE = r"(?m)^[-+0-9 \t]*+[^\S\t-\r ].*"
_BEFORE_A_NAME = r"(?m)^[ \t]*+c[^\S\n]++([0-9]++\$?)[^\S\n]++"


class Names(NamedTuple):
    """What the comments `c NUMBER NAME` say, in the order of their lines."""

    numbers: NDArray[np.uint32]
    lines: NDArray[np.uint32]
    texts: list[str]


class Scan(NamedTuple):
    literals: NDArray[np.int32]
    lines: NDArray[np.uint32]  # by literal
    others: list[tuple[str, int]]  # the lines that hold anything else, with their numbers
    names: Names


def scan(text: str) -> Scan:
    if not text.isascii():
        text = re.sub(_WITH_ODD_SPACE, lambda line: " ".join(line[0].split()), text)
        text = re.sub(_BEFORE_A_NAME, r"c \1 ", text)
    data = text.encode(errors="surrogatepass")
    literals = np.empty(len(data) // 2 + 1, np.int32)  # what stays unused takes no memory
    lines, other_lines = (np.empty(len(literals), np.uint32) for _ in range(2))
    found = _native.scan_integers(data, literals, lines, other_lines)
    count, other_count, others, numbers, name_lines, texts = found
    rest, names = (each.decode(errors="surrogatepass").split("\n")[:-1] for each in (others, texts))
    numbered = list(zip(rest, other_lines[:other_count].tolist(), strict=True))
    names = names if texts.isascii() else [name.rstrip() for name in names]
    return Scan(literals[:count], lines[:count], numbered, Names(numbers, name_lines, names))


def check_length(
    path: str, line: int, promised: int, found: int, items: str, is_closed: bool = False
) -> None:
    """Refuses a file that is cut short. Writers often miscount by one, so that passes.

    `is_closed` says that the file has a closing mark, and so is known to be whole.
    """
    cause = f"the header promises {promised} {items}, but the file has {found}"
    if promised - found > 1 and not is_closed:
        raise ReadError(path, line, f"{cause}; if it is not cut short, correct the header")
    if promised != found:
        warn(path, line, cause)


def literals_of(words: list[str], path: str, line: int) -> list[int]:
    for word in words:
        if not LITERAL.fullmatch(word):
            raise unreadable(word, path, line)
    return [int(word) for word in words]


def unreadable(content: str, path: str, line: int) -> ReadError:
    """For text in which some word is not a literal."""
    word = next(word for word in re.findall(r"\S+", content, re.A) if not LITERAL.fullmatch(word))
    return ReadError(path, line, f"expected a literal, but found {shorten(word)!r}")
