"""Lines of signed integers, as DIMACS files and their solutions have."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairdraw import _native
from fairdraw.errors import ReadError, shorten
from fairdraw.formats.files import check_decoded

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


def scan(text: str, *, with_names: bool = False) -> Scan:
    if not text.isascii():
        text = re.sub(_WITH_ODD_SPACE, lambda line: " ".join(line[0].split()), text)
        text = re.sub(_BEFORE_A_NAME, r"c \1 ", text) if with_names else text
    data = text.encode(errors="surrogatepass")
    literals = np.empty(len(data) // 2 + 1, np.int32)  # what stays unused takes no memory
    lines, other_lines = (np.empty(len(literals), np.uint32) for _ in range(2))
    found = _native.scan_integers(data, literals, lines, other_lines, with_names)
    count, other_count, others, numbers, name_lines, texts = found
    rest, names = (each.decode(errors="surrogatepass").split("\n")[:-1] for each in (others, texts))
    numbered = list(zip(rest, other_lines[:other_count].tolist(), strict=True))
    names = names if texts.isascii() else [name.rstrip() for name in names]
    return Scan(literals[:count], lines[:count], numbered, Names(numbers, name_lines, names))


def read_literals(text: str, path: str) -> tuple[NDArray[np.int32], NDArray[np.uint32]]:
    """The integers of a text that holds nothing else, and the line of each."""
    found = scan(text)
    for content, line in found.others[:1]:
        raise unreadable(content, path, line)
    return found.literals, found.lines


def literals_of(words: list[str], path: str, line: int) -> list[int]:
    for word in words:
        if not LITERAL.fullmatch(word):
            raise unreadable(word, path, line)
    return [int(word) for word in words]


def unreadable(content: str, path: str, line: int) -> ReadError:
    """For text in which some word is not a literal."""
    word = next(word for word in re.findall(r"\S+", content, re.A) if not LITERAL.fullmatch(word))
    check_decoded(word, path, line)
    return ReadError(path, line, f"expected a literal, but found {shorten(word)!r}")
