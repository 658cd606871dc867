"""Standard output and standard error, whose readers may leave at any time."""

import contextlib
import os
import sys
from collections.abc import Iterator
from typing import IO, Any

from fairdraw.errors import WriteError


@contextlib.contextmanager
def standard_output() -> Iterator[IO[bytes]]:
    """If the reader closes the pipe, the block ends early and the command goes on to its status."""
    if sys.stdout is None:
        raise WriteError("cannot write the output: standard output is closed")
    try:
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
    except OSError as error:
        _silence(sys.stdout)
        if not isinstance(error, BrokenPipeError):
            raise WriteError(f"cannot write the output: {error.strerror}") from None


def print_result(text: str) -> None:
    with standard_output() as file:
        file.write(text.encode(errors="backslashreplace"))


def unfailing_messages() -> contextlib.AbstractContextManager[Any]:
    """Within it, a message that cannot be shown is dropped, and so changes no result."""
    return contextlib.redirect_stderr(sys.stderr and _Unfailing(sys.stderr))


class _Unfailing:
    def __init__(self, stream: IO[str]) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        try:
            self._stream.write(text)
            self._stream.flush()
        except OSError:
            _silence(self._stream)
        return len(text)

    def flush(self) -> None:
        """Each write has done so."""


def _silence(stream: IO[str]) -> None:
    """What is still buffered would fail again, noisily, when Python exits."""
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())
