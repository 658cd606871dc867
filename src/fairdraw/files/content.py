"""What a file holds, as bytes and as text. This is the one place where bytes become text."""

import codecs
import itertools
import re
from collections.abc import Iterable, Iterator

import webencodings

from fairdraw.errors import ReadError, UsageError
from fairdraw.files.paths import line_at
from fairdraw.runtime.interpreter import cached_property
from fairdraw.runtime.job import Job

_STRAY = re.compile("[\udc80-\udcff]")  # how "surrogateescape" keeps a byte that does not decode
_COPIES = 4  # of a file that is held whole: as blocks, as bytes, and twice as text
_NOT_TEXT = {
    b"PK\3\4": "an archive or a workbook, where text was expected; save a table as .xlsx or CSV",
    b"\xd0\xcf\x11\xe0": "an .xls workbook, where text was expected; save a table as .xlsx or CSV",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it, or use gzip, xz or bzip2",
    b"ARROW1\0": "a Feather file; save the table as Parquet or CSV",
    codecs.BOM_UTF32_LE: "UTF-32; save it as UTF-8",
    codecs.BOM_UTF32_BE: "UTF-32; save it as UTF-8",
}


def check_encoding(name: str) -> str:
    try:
        "".encode(name)
    except (LookupError, TypeError, ValueError):
        raise UsageError(f"unknown encoding {name!r}; name one such as cp1252 or utf-16") from None
    return name


def has_stray_byte(text: str) -> bool:
    return not text.isascii() and _STRAY.search(text) is not None


class Content:
    """Its text follows a byte-order mark, or else `encoding`, or else UTF-8. Lines end in "\\n".

    With `shares_encoding`, that was named for several files at once, and may be meant for another.
    `blocks`, `pieces` and `texts` use up a file that is streamed, unless `data` has read it whole.
    """

    def __init__(
        self,
        path: str,
        blocks: Iterable[bytes],
        encoding: str | None,
        job: Job | None = None,
        *,
        shares_encoding: bool = False,
    ) -> None:
        self.path, self.encoding, self.job = path, encoding, job or Job()
        self.shares_encoding = shares_encoding
        self._rest = iter(blocks)
        self.head = next(self._rest, b"")  # the first block, which is enough to tell the format

    @property
    def data(self) -> bytes:
        """All of it. From then on, `head` is the only block."""
        blocks, size = [self.head], len(self.head)
        for block in self._rest:
            blocks.append(block)
            size += len(block)
            self.job.reserve(_COPIES * size)
        self.head = b"".join(blocks)
        return self.head

    def blocks(self) -> Iterator[bytes]:
        return itertools.chain([self.head], self._rest)

    @property
    def is_workbook(self) -> bool:
        return self.head.startswith(b"PK\3\4") and b"xl/" in self.data[-(2**20) :]

    @cached_property
    def lenient_text(self) -> str:
        """It keeps each byte that does not decode. This is for formats whose tools read bytes."""
        return "".join(self._lines([self.data]))

    @cached_property
    def text(self) -> str:
        return self._checked(self.lenient_text, 0)

    @cached_property
    def start(self) -> str:
        """As much of `lenient_text` as `head` holds. Asking for it uses nothing up."""
        return "".join(self._lines([self.head]))

    def texts(self, *, is_lenient: bool = False) -> Iterator[tuple[int, str]]:
        """The text in runs of whole lines, each with the number of lines before it."""
        before = 0
        for text in self._lines(self.blocks()):
            yield before, text if is_lenient else self._checked(text, before)
            before += text.count("\n")

    def pieces(self) -> Iterator[str]:
        """The text cut anywhere, with its own line ends. This is for lines of any length."""
        before = 0
        for piece in self._decoded(self.blocks()):
            yield self._checked(piece, before)
            before += piece.count("\n")

    def stray_byte_error(self, word: str) -> ReadError:
        """For a word of `lenient_text` that had to be whole, such as a name."""
        return self._stray_byte_error(self.lenient_text, 0, max(self.lenient_text.find(word), 0))

    def how_to_name(self, example: str = "cp1252") -> str:
        flag = f"--encoding {self.path}={example}"
        return f"name its encoding, as in {flag} (in Python, give encoding= to load or open)"

    def _lines(self, blocks: Iterable[bytes]) -> Iterator[str]:
        return _whole_lines(self._decoded(blocks), self.job)

    def _decoded(self, blocks: Iterable[bytes]) -> Iterator[str]:
        for signature, kind in _NOT_TEXT.items():
            if self.head.startswith(signature):
                raise ReadError(self.path, None, f"is {kind}")
        name = self.encoding or "utf-8"
        encoding = webencodings.Encoding(name, codecs.lookup(name))
        try:
            pieces, _ = webencodings.iter_decode(blocks, encoding, "surrogateescape")
            yield from self._without_zeros(pieces)
        except UnicodeError as error:
            raise ReadError(self.path, None, f"is not valid text: {error}") from None

    def _without_zeros(self, pieces: Iterable[str]) -> Iterator[str]:
        lines = 0
        for piece in pieces:
            if "\0" in piece:
                line = lines + line_at(piece, piece.index("\0"))
                cause = "is not text, since it holds a zero byte; if it is UTF-16"
                raise ReadError(self.path, line, f"{cause}, {self.how_to_name('utf-16le')}")
            lines += piece.count("\n")
            yield piece

    def _checked(self, text: str, lines_before: int) -> str:
        if has_stray_byte(text):
            raise self._stray_byte_error(text, lines_before, 0)
        return text

    def _stray_byte_error(self, text: str, lines_before: int, start: int) -> ReadError:
        stray = _STRAY.search(text, start)
        assert stray is not None
        cause = f"byte 0x{ord(stray[0]) - 0xDC00:02X} is not {self.encoding or 'UTF-8'}"
        line = lines_before + line_at(text, stray.start())
        advice = f"save the file as UTF-8, or {self.how_to_name()}"
        return ReadError(self.path, line, f"{cause}; {advice}")


def _whole_lines(pieces: Iterable[str], job: Job) -> Iterator[str]:
    """The same text, cut only between lines, and with a line feed for each kind of line end."""
    unfinished: list[str] = []
    for piece in pieces:
        # Carriage returns at the very end may belong to a line feed that is still to come.
        end = piece.rfind("\n") + 1 or piece.rstrip("\r").rfind("\r") + 1
        if end:
            yield _tidied("".join([*unfinished, piece[:end]]))
            unfinished = []
        unfinished.append(piece[end:])
        job.reserve(sum(map(len, unfinished[:-1])) * _COPIES)
    if last := _tidied("".join(unfinished)):
        yield last


def _tidied(text: str) -> str:
    """Without a repeated byte-order mark, or the mark with which DOS ends a file."""
    text = text.lstrip("\ufeff").rstrip("\x1a")
    return re.sub(r"\r*\n|\r", "\n", text) if "\r" in text else text
