"""The one place where files are opened for reading, and decompressed."""

import contextlib
import importlib
import io
import os
import stat
from collections.abc import Iterable, Iterator, Mapping
from typing import IO

from fairdraw.errors import FairdrawError, ReadError
from fairdraw.files.content import Content, check_encoding
from fairdraw.files.paths import COMPRESSIONS
from fairdraw.model.inputs import PRIVATE, Input
from fairdraw.runtime.job import Job

MOST_BYTES, MOST_UNPACKED = 2**32, 2**30  # of a file that is held whole
BLOCK_BYTES = 2**20


class Opener:
    """Opens the files of one task, each in its encoding, and keeps a list of them.

    `by_path` has the encodings of single files and of folders. `encoding` holds for all others.
    """

    def __init__(
        self, encoding: str | None = None, by_path: Mapping[str, str] | None = None
    ) -> None:
        self._encoding = None if encoding is None else check_encoding(encoding)
        self._by_path = {
            os.path.abspath(path): check_encoding(name) for path, name in (by_path or {}).items()
        }
        self._inputs: dict[Input, None] = {}

    @property
    def inputs(self) -> tuple[Input, ...]:
        return tuple(self._inputs)

    def fresh(self) -> "Opener":
        """One with the same encodings, for another task."""
        return Opener(self._encoding, self._by_path)

    def add(self, found: Input) -> None:
        self._inputs[found] = None

    def note(self, path: str) -> None:
        """Counts a file among the inputs. No output can replace a pipe or a device."""
        path = "/dev/stdin" if path == "-" else os.path.abspath(path)
        with contextlib.suppress(OSError, ValueError):
            status = os.stat(path)
            if stat.S_ISREG(status.st_mode):
                self.add(Input(path, stat.S_IMODE(status.st_mode), status.st_gid))

    def note_secrets(self, path: str) -> None:
        """For a file that may hold a password: also counts what else keeps readers from it."""
        import pathlib

        if path == "-" or pathlib.Path(path).is_fifo():  # as a decrypted file is passed
            self.add(PRIVATE)
            return
        for folder in pathlib.Path(path).resolve().parents:
            status = folder.stat()
            if not status.st_mode & stat.S_IXOTH:
                self.add(Input(str(folder), status.st_mode & 0o770, status.st_gid))

    def whole(self, path: str) -> Content:
        """Reads a file into memory. `-` is standard input."""
        self.note(path)
        return self._content(path, [read_bytes(path)])

    def streamed(self, path: str, job: Job) -> Content:
        """Reads a file only as far as its content is asked for, and so takes any size."""
        self.note(path)
        return self._content(path, _blocks(path), job)

    def first_block(self, path: str) -> Content:
        """Reads only as much as it takes to tell the format."""
        return self._content(path, [next(_blocks(path), b"")])

    def _content(self, path: str, blocks: Iterable[bytes], job: Job | None = None) -> Content:
        own = self._own_encoding(path)
        is_shared = own is None and len(self._inputs) > 1
        return Content(path, blocks, own or self._encoding, job, shares_encoding=is_shared)

    def held(self, data: str | bytes, path: str) -> Content:
        """Takes content that is already in memory. `path` is what messages call it."""
        if isinstance(data, str):
            return Content(path, [data.encode(errors="surrogatepass")], "utf-8")
        return Content(path, [_unpacked(data, path)], self._encoding)

    def rest_of(self, file: IO[str] | IO[bytes]) -> Content:
        """Reads an open file from where it stands."""
        name = getattr(file, "name", None)
        if isinstance(name, str) and name:
            self.note(name)
        else:
            name = "<file>"
        try:
            data = file.read()
        except (OSError, ValueError, EOFError) as error:  # it may be closed, or decode wrongly
            raise ReadError(name, None, f"cannot be read: {error}") from None
        return self.held(data, name)

    def encoding_of(self, path: str) -> str | None:
        return self._own_encoding(path) or self._encoding

    def _own_encoding(self, path: str) -> str | None:
        place = os.path.abspath(path)
        while place not in self._by_path and place != os.path.dirname(place):
            place = os.path.dirname(place)
        return self._by_path.get(place)


def read_bytes(path: str) -> bytes:
    """The whole content, unpacked if it is compressed."""
    too_large = ReadError(path, None, f"is larger than the limit of {MOST_BYTES >> 30} GiB")
    whole = io.BytesIO()
    with _opened(path) as file:
        if os.fstat(file.fileno()).st_size > MOST_BYTES:
            raise too_large
        while block := file.read(BLOCK_BYTES):
            whole.write(block)
            if whole.tell() > MOST_BYTES:
                raise too_large
    return _unpacked(whole.getvalue(), path)


def _unpacked(data: bytes, path: str) -> bytes:
    """What is large is measured first, so that too much never takes up memory."""
    packed: io.BufferedReader = io.BufferedReader(io.BytesIO(data))
    with _decompressed(packed, path) as file:
        if file is packed:
            return data
        if len(start := file.read(16 * BLOCK_BYTES)) < 16 * BLOCK_BYTES:
            return start
        if file.seek(MOST_UNPACKED + 1) > MOST_UNPACKED:
            cause = f"unpacks to more than the limit of {MOST_UNPACKED >> 30} GiB"
            raise ReadError(path, None, cause)
        file.seek(0)
        return file.read()


def _blocks(path: str) -> Iterator[bytes]:
    with _opened(path) as packed, _decompressed(packed, path) as file:
        while block := file.read(BLOCK_BYTES):
            yield block


@contextlib.contextmanager
def _opened(path: str) -> Iterator[io.BufferedReader]:
    try:
        with open(0 if path == "-" else path, "rb", closefd=path != "-") as file:
            yield file
    except OSError as error:
        raise ReadError(path, None, f"cannot be read: {error.strerror}") from None


@contextlib.contextmanager
def _decompressed(file: io.BufferedReader, path: str) -> Iterator[IO[bytes]]:
    start = file.peek()
    found = next((x for x in COMPRESSIONS.values() if start.startswith(x.magic)), None)
    if found is None:
        yield file
        return
    try:
        with importlib.import_module(found.module).open(file) as unpacked:
            yield unpacked
    except (MemoryError, FairdrawError):  # the time limit can strike here
        raise
    except Exception as error:  # each library has several kinds of its own
        raise ReadError(path, None, f"the compressed data is damaged: {error}") from None
