"""The one place where files are opened, decompressed and decoded."""

import codecs
import contextlib
import importlib
import os
import re
import stat
from collections.abc import Iterator
from typing import IO

from fairdraw.errors import ReadError, UsageError, WriteError

FilePath = str | os.PathLike[str]

_COMPRESSORS = {".gz": ("gzip", b"\x1f\x8b"), ".xz": ("lzma", b"\xfd7zXZ\0")}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UNDECODED = re.compile("[\udc80-\udcff]")


def path_text(path: FilePath) -> str:
    if not isinstance(path, str | os.PathLike):
        raise UsageError(f"expected the path of a file, not a {type(path).__name__}")
    return os.fspath(path)


def suffix_of(path: str) -> str:
    """The suffix that tells the format: '.csv' for both a.csv and a.csv.gz."""
    stem, suffix = os.path.splitext(path.lower())
    return os.path.splitext(stem)[1] if suffix in _COMPRESSORS else suffix


def read_bytes(path: str) -> bytes:
    try:
        with open(path, "rb") as file:
            data = file.read()
    except OSError as error:
        raise ReadError(path, None, f"cannot be read: {error.strerror}") from None
    for module, magic in _COMPRESSORS.values():
        if data.startswith(magic):
            try:
                return bytes(importlib.import_module(module).decompress(data))
            except MemoryError:
                raise
            except Exception as error:  # each library has several kinds of its own
                raise ReadError(path, None, f"the compressed data is damaged: {error}") from None
    return data


def decode(data: bytes, path: str) -> str:
    """Text whose lines end in a bare line feed.

    Bytes that are not UTF-8 do no harm in a comment, so they are kept for `check_decoded` to
    refuse wherever they would become part of a name.
    """
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data[:4].count(0) == 2:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    try:
        text = data.decode(encoding, "surrogateescape" if encoding == "utf-8" else "strict")
    except UnicodeDecodeError as error:
        raise ReadError(path, None, f"is not valid {encoding.upper()}: {error.reason}") from None
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\r" in text:
        text = re.sub(r"\r*\n|\r", "\n", text)
    if "\0" in text:
        raise ReadError(path, line_at(text, text.index("\0")), "is not text: it holds a zero byte")
    return text


def check_decoded(text: str, path: str, line: int) -> str:
    if not text.isascii() and (match := _UNDECODED.search(text)):
        byte = ord(match[0]) - 0xDC00
        raise ReadError(path, line, f"byte 0x{byte:02X} is not UTF-8; save the file as UTF-8")
    return text


def line_at(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1


@contextlib.contextmanager
def write_whole(path: str) -> Iterator[IO[bytes]]:
    """A file that takes its name only once it is complete. Compressed if the name says so."""
    with _blaming(path), _replacing(path) as file:
        if path.lower().endswith(".gz"):
            import gzip

            with gzip.GzipFile("", "wb", 6, file, mtime=0) as zipped:
                yield zipped  # type: ignore[misc]
        elif path.lower().endswith(".xz"):
            import lzma

            with lzma.LZMAFile(file, "wb", preset=1) as squeezed:
                yield squeezed
        else:
            yield file


@contextlib.contextmanager
def write_folder(path: str) -> Iterator[str]:
    """Likewise for a folder. It must be new or empty, so that no old file passes for a new one."""
    import shutil

    target = os.path.realpath(path)
    with _blaming(path):
        if os.path.exists(target) and os.listdir(target):
            raise WriteError(f"{path}: the folder is not empty")
        os.mkdir(draft := _draft_beside(target))
        try:
            yield draft
            os.replace(draft, target)
        finally:
            shutil.rmtree(draft, ignore_errors=True)


@contextlib.contextmanager
def _blaming(path: str) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise WriteError(f"{path}: cannot be written: {error.strerror or error}") from None


def _draft_beside(target: str) -> str:
    return os.path.join(os.path.dirname(target), f".fairdraw-{os.urandom(6).hex()}.part")


@contextlib.contextmanager
def _replacing(path: str) -> Iterator[IO[bytes]]:
    if os.path.exists(path) and not os.path.isfile(path):  # a pipe or a device
        with open(path, "wb") as file:
            yield file
        return
    target = os.path.realpath(path)
    draft = _draft_beside(target)
    try:
        with open(draft, "xb") as file:
            if os.path.exists(target):
                os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
            yield file
        os.replace(draft, target)
    finally:
        with contextlib.suppress(OSError):
            os.unlink(draft)
