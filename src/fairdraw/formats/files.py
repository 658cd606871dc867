"""The one place where files are opened, decompressed and decoded."""

import codecs
import contextlib
import importlib
import io
import os
import re
import stat
from collections.abc import Iterator
from typing import IO

from fairdraw.errors import FairdrawError, ReadError, UsageError, WriteError

FilePath = str | os.PathLike[str]

MOST_BYTES, MOST_UNPACKED = 2**32, 2**30
_CHUNK = 2**24
COMPRESSORS: dict[str, tuple[str, bytes | tuple[bytes, ...]]] = {
    ".gz": ("gzip", b"\x1f\x8b"),
    ".xz": ("lzma", b"\xfd7zXZ\0"),
    ".bz2": (
        "bz2",
        tuple(b"BZh%d%b" % (n, x) for n in range(10) for x in (b"1AY&SY", b"\x17rE8P")),
    ),
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UNDECODED = re.compile("[\udc80-\udcff]")
# A declared encoding, some UTF-8, or a run of bytes such as the words of other scripts are.
_NOT_WESTERN = re.compile(r"\A<\?xml[^>]*encoding|[^\0-\x7f\udc80-\udcff]|[\udc80-\udcff]{3}")


def path_text(path: FilePath) -> str:
    if not isinstance(path, str | os.PathLike):
        raise UsageError(f"expected the path of a file, not a {type(path).__name__}")
    return os.fspath(path)


def suffix_of(path: str) -> str:
    """The suffix that tells the format: '.csv' for both a.csv and a.csv.gz."""
    stem, suffix = os.path.splitext(path.lower())
    name = stem if suffix in COMPRESSORS else path.lower()
    return ".config" if os.path.basename(name) == ".config" else os.path.splitext(name)[1]


def read_bytes(path: str) -> bytes:
    """`-` is standard input."""
    try:
        with open(0 if path == "-" else path, "rb", closefd=path != "-") as file:
            is_large = os.fstat(file.fileno()).st_size > MOST_BYTES
            data = None if is_large else _within(file, MOST_BYTES)
    except OSError as error:
        raise ReadError(path, None, f"cannot be read: {error.strerror}") from None
    return content_bytes(data, path)


def read_open_file(file: IO[str] | IO[bytes], path: str) -> bytes:
    """From where it stands. `path` is what messages call it."""
    try:
        return content_bytes(file.read(), path)
    except (OSError, ValueError, EOFError) as error:  # it may be closed, or decode wrongly
        raise ReadError(path, None, f"cannot be read: {error}") from None


def content_bytes(data: str | bytes | None, path: str) -> bytes:
    """Unpacked, if it is compressed. None stands for more than the limit."""
    if isinstance(data, str):
        data = data.encode(errors="surrogatepass")
    if data is None or len(data) > MOST_BYTES:
        raise ReadError(path, None, f"is larger than the limit of {MOST_BYTES >> 30} GiB")
    for module, magic in COMPRESSORS.values():
        if data.startswith(magic):
            return _unpacked(data, module, path)
    return data


def _within(file: IO[bytes], limit: int) -> bytes | None:
    whole = io.BytesIO(file.read(_CHUNK))  # which shares those bytes, unless more follow
    whole.seek(0, io.SEEK_END)
    while (chunk := file.read(_CHUNK)) and whole.tell() <= limit:
        whole.write(chunk)
    return whole.getvalue() if whole.tell() <= limit else None


def _unpacked(data: bytes, module: str, path: str) -> bytes:
    """What is large is measured first, so that too much never takes up memory."""
    try:
        with importlib.import_module(module).open(io.BytesIO(data)) as file:
            if len(start := file.read(_CHUNK)) < _CHUNK:
                return bytes(start)
            if file.seek(MOST_UNPACKED + 1) <= MOST_UNPACKED:
                file.seek(0)
                return bytes(file.read())
    except (MemoryError, FairdrawError):  # the time limit can strike here
        raise
    except Exception as error:  # each library has several kinds of its own
        raise ReadError(path, None, f"the compressed data is damaged: {error}") from None
    raise ReadError(path, None, f"unpacks to more than the limit of {MOST_UNPACKED >> 30} GiB")


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\3\4") and b"xl/" in data[-(2**20) :]


def decode(data: bytes, path: str) -> str:
    """Text whose lines end in a bare line feed.

    Bytes that are neither UTF-8 nor Windows-1252 do no harm in a comment, so they are kept for
    `check_decoded` to refuse wherever they would become part of a name.
    """
    if data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        kind = "a workbook" if is_workbook(data) else "an archive, or an .xls or .ods workbook"
        advice = "" if is_workbook(data) else "; save a table as .xlsx or CSV"
        raise ReadError(path, None, f"is {kind}, where text was expected{advice}")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data[:4].count(0) == 2:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    try:
        text = data.decode(encoding, "surrogateescape" if encoding == "utf-8" else "strict")
    except UnicodeDecodeError as error:
        raise ReadError(path, None, f"is not valid {encoding.upper()}: {error.reason}") from None
    if not text.isascii() and _UNDECODED.search(text) and not _NOT_WESTERN.search(text):
        text = data.decode("cp1252", "surrogateescape")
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
        elif path.lower().endswith(".bz2"):
            import bz2

            with bz2.BZ2File(file, "wb") as packed:
                yield packed
        else:
            yield file


@contextlib.contextmanager
def write_folder(path: str) -> Iterator[str]:
    """Likewise for a folder. It must be new or empty, so that no old file passes for a new one."""
    import shutil

    target = os.path.realpath(path)
    with _blaming(path):
        if os.path.exists(target) and os.listdir(target):
            raise WriteError(f"{path}: the folder is not empty; delete it, or name another")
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
    if path.endswith(os.sep):  # which realpath would drop
        raise WriteError(f"{path}: this names a folder, but the format is written as one file")
    if os.path.exists(path) and not os.path.isfile(path):  # a pipe or a device
        with open(path, "wb") as file:
            yield file
        return
    target = os.path.realpath(path)
    draft = _draft_beside(target)
    try:
        with _named_when_whole(draft) as file:
            if os.path.exists(target):
                os.fchmod(file.fileno(), stat.S_IMODE(os.stat(target).st_mode))
            yield file
        os.replace(draft, target)
    finally:
        with contextlib.suppress(OSError):
            os.unlink(draft)


@contextlib.contextmanager
def _named_when_whole(path: str) -> Iterator[IO[bytes]]:
    """Where Linux allows a file with no name, not even a killed process leaves one behind."""
    with contextlib.ExitStack() as stack:
        try:
            links = os.open("/proc/self/fd", os.O_RDONLY)
            stack.callback(os.close, links)
            handle = os.open(os.path.dirname(path), os.O_TMPFILE | os.O_WRONLY, 0o666)
        except (OSError, AttributeError):
            handle = None
        with open(path if handle is None else handle, "xb") as file:
            yield file
            if handle is not None:
                file.flush()
                os.link(str(handle), path, src_dir_fd=links)
