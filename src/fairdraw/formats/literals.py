"""Lines of signed integers, as DIMACS files and their solutions have."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairdraw import _native
from fairdraw.errors import ReadError, shorten
from fairdraw.formats.files import check_decoded

LITERAL = re.compile(r"[-+]?\d{1,9}", re.A)
_WITH_ODD_SPACE = re.compile(r"(?m)^[-+0-9 \t]*+[^\S\t-\r ].*")


class Scan(NamedTuple):
    literals: NDArray[np.int32]
    lines: NDArray[np.uint32]  # by literal
    others: str  # the lines that hold anything else, each with its line feed
    other_lines: list[int]


def scan(text: str) -> Scan:
    if not text.isascii():
        text = _WITH_ODD_SPACE.sub(lambda line: " ".join(line[0].split()), text)
    data = text.encode(errors="surrogatepass")
    literals = np.empty(len(data) // 2 + 1, np.int32)  # what stays unused takes no memory
    lines, other_lines = (np.empty(len(literals), np.uint32) for _ in range(2))
    count, other_count, others = _native.scan_integers(data, literals, lines, other_lines)
    rest = others.decode(errors="surrogatepass"), other_lines[:other_count].tolist()
    return Scan(literals[:count], lines[:count], *rest)


def read_literals(text: str, path: str) -> tuple[NDArray[np.int32], NDArray[np.uint32]]:
    """The integers of a text that holds nothing else, and the line of each."""
    found = scan(text)
    if found.others:
        raise unreadable(found.others.partition("\n")[0], path, found.other_lines[0])
    return found.literals, found.lines


def literals_of(words: list[str], path: str, line: int) -> list[int]:
    for word in words:
        if not LITERAL.fullmatch(word):
            raise unreadable(word, path, line)
    return [int(word) for word in words]


def unreadable(content: str, path: str, line: int) -> ReadError:
    """For text in which some word is no literal."""
    word = next(word for word in re.findall(r"\S+", content, re.A) if not LITERAL.fullmatch(word))
    check_decoded(word, path, line)
    return ReadError(path, line, f"expected a literal, but found {shorten(word)!r}")
