"""The one place where files are written: whole or not at all, and with no harm to an input."""

import contextlib
import importlib
import os
import re
import stat
from collections.abc import Callable, Iterator, Sequence
from typing import IO

from fairdraw.errors import WriteError
from fairdraw.files.paths import COMPRESSIONS, suffix_of
from fairdraw.files.suffixes import ARCHIVES
from fairdraw.model.inputs import Input

# The shell has opened these, perhaps to append to a file.
_OPEN_FILE = re.compile(r"/dev/(stdout|stderr|fd/\d+)|/proc/self/fd/\d+")


def check_output(path: str, inputs: Sequence[Input]) -> None:
    """Refuses an input, under any of its names, and a compression that we do not write."""
    if (suffix := suffix_of(path)) in ARCHIVES:
        cause = f"cannot be written as {suffix}; to compress a file, end it in .gz, .xz or .bz2"
        raise WriteError(f"{path}: {cause}")
    for each in inputs if os.path.isfile(path) else ():
        if os.path.exists(each.path) and os.path.samefile(each.path, path):
            raise WriteError(f"{path}: this is also an input, and would be lost; name another file")


@contextlib.contextmanager
def write_whole(
    path: str, inputs: Sequence[Input], *, keeps_old: bool = False
) -> Iterator[IO[bytes]]:
    """A file that takes its name only once it is complete. It is compressed if the name says so.

    `inputs` are what its content comes from. With `keeps_old`, a file that it replaces gets the
    suffix .old.
    """
    check_output(path, inputs)
    if keeps_old:
        check_output(f"{path}.old", inputs)
    compression = COMPRESSIONS.get(os.path.splitext(path.lower())[1])
    with _blaming(path), _replacing(path, inputs, keeps_old) as file:
        if compression is None:
            yield file
        else:
            with compression.writer(importlib.import_module(compression.module), file) as packed:
                yield packed


@contextlib.contextmanager
def write_folder(path: str, inputs: Sequence[Input]) -> Iterator[Callable[[str, bytes], None]]:
    """A folder that takes its name only once it is complete. It yields a function to add a file.

    The folder must be new or empty, so that no old file passes for a new one.
    """
    import shutil

    check_output(path, inputs)
    if path.lower().endswith(tuple(COMPRESSIONS)):
        raise WriteError(f"{path}: this format is written as a folder, which is not compressed")
    target = os.path.realpath(path)
    draft = _draft_beside(target)
    limits = _distinct_limits(inputs, target)

    def add(name: str, content: bytes) -> None:
        with open(os.path.join(draft, name), "xb") as file:
            _restrict(file.fileno(), limits)
            file.write(content)

    with _blaming(path):
        if os.path.exists(target) and os.listdir(target):
            raise WriteError(f"{path}: the folder is not empty; delete it, or name another")
        os.mkdir(draft)
        try:
            _take_over_access(draft, target)
            yield add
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
def _replacing(path: str, inputs: Sequence[Input], keeps_old: bool) -> Iterator[IO[bytes]]:
    if path.endswith(os.sep):  # which realpath would drop
        raise WriteError(f"{path}: this names a folder, but the format is written as one file")
    is_pipe_or_device = os.path.exists(path) and not os.path.isfile(path)
    if is_pipe_or_device or _OPEN_FILE.fullmatch(path):
        with open(path, "ab") as file:
            yield file
        return
    target = os.path.realpath(path)
    draft = _draft_beside(target)
    try:
        with _named_when_whole(draft) as file:
            _take_over_access(file.fileno(), target)
            _restrict(file.fileno(), _distinct_limits(inputs, target))
            yield file
        if keeps_old and os.path.exists(target):
            os.replace(target, f"{path}.old")
        os.replace(draft, target)
    finally:
        with contextlib.suppress(OSError):
            os.unlink(draft)


def _take_over_access(draft: str | int, target: str) -> None:
    """Gives a draft the group and the mode of what it is to replace, if that exists."""
    if not os.path.exists(target):
        return
    old = os.stat(target)
    mode = stat.S_IMODE(old.st_mode)
    try:
        os.chown(draft, -1, old.st_gid)
    except OSError:  # the group's rights must not pass to another group
        mode &= ~stat.S_IRWXG
    os.chmod(draft, mode)


def _distinct_limits(inputs: Sequence[Input], target: str) -> set[tuple[int, int]]:
    """The modes and groups of the inputs that not everybody may read.

    A closed folder sets no limit on a target that is itself inside it.
    """
    closed = (each for each in inputs if not each.mode & stat.S_IROTH)
    return {
        (x.mode, x.group) for x in closed if not (x.path and target.startswith(x.path + os.sep))
    }


def _restrict(handle: int, limits: set[tuple[int, int]]) -> None:
    """Closes a new file to all who could not read one of its inputs."""
    if not limits:
        return
    status = os.fstat(handle)
    is_open_to_group = all(mode & stat.S_IRGRP and group == status.st_gid for mode, group in limits)
    allowed = stat.S_IRWXU | stat.S_IRWXG if is_open_to_group else stat.S_IRWXU
    os.chmod(handle, status.st_mode & allowed)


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
