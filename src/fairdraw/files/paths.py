"""What the name of a file says: its format and its compression."""

import os
from collections.abc import Callable
from typing import IO, Any, NamedTuple

from fairdraw.errors import UsageError

FilePath = str | os.PathLike[str]


class Compression(NamedTuple):
    module: str  # of the standard library. It is imported only when needed
    magic: bytes | tuple[bytes, ...]
    writer: Callable[[Any, IO[bytes]], IO[bytes]]  # from that module and a file


_LZMA = b"]\0\0"  # the forerunner of xz, in which XCSP3 files come
COMPRESSIONS = {
    # With no name and no time in the header, one seed gives the same bytes.
    ".gz": Compression("gzip", b"\x1f\x8b", lambda gzip, x: gzip.GzipFile("", "wb", 6, x, mtime=0)),
    ".xz": Compression(
        "lzma", (b"\xfd7zXZ\0", _LZMA), lambda lzma, x: lzma.open(x, "wb", preset=1)
    ),
    ".bz2": Compression(
        "bz2",
        tuple(b"BZh%d%b" % (n, x) for n in range(10) for x in (b"1AY&SY", b"\x17rE8P")),
        lambda bz2, x: bz2.open(x, "wb"),
    ),
}


def path_text(path: FilePath) -> str:
    if not isinstance(path, str | os.PathLike):
        raise UsageError(f"expected the path of a file, not a {type(path).__name__}")
    return os.fspath(path)


def suffix_of(path: str) -> str:
    """The suffix that tells the format: '.csv' for both a.csv and a.csv.gz."""
    stem, suffix = os.path.splitext(path.lower())
    name = stem if suffix in COMPRESSIONS else path.lower()
    return ".config" if os.path.basename(name) == ".config" else os.path.splitext(name)[1]


def line_at(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1
