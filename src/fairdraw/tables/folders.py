"""Which files of a folder may hold configurations."""

import os
import re
from typing import NoReturn

from fairdraw.errors import ReadError
from fairdraw.files.paths import suffix_of

_PROSE = re.compile(r"(?i)(readme|licen[cs]e|copying)(\.\w+)?")
_NEVER_ROWS = (".md", ".rst", ".pdf", ".png", ".svg", ".jpg", ".uvl", ".fdc", ".py", ".sh")


def files_in(folder: str) -> list[str]:
    """Those in its subfolders too, in the order of their names, with numbers taken as numbers."""
    paths, seen = [], set()
    for place, folders, names in os.walk(folder, onerror=_unreadable, followlinks=True):
        if (real := os.path.realpath(place)) in seen:  # a link has led back here
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        paths += [os.path.join(place, name) for name in names if not _is_leftover(name)]
    paths.sort(key=lambda path: (re.sub(r"\d+", lambda x: x[0].zfill(30), path), path))
    return [path for path in paths if os.path.isfile(path)]


def is_never_rows(path: str) -> bool:
    """Whether its name shows it to be prose, a picture, a program or a model."""
    return suffix_of(path) in _NEVER_ROWS or _PROSE.fullmatch(os.path.basename(path)) is not None


def _is_leftover(name: str) -> bool:
    """Kconfig's tools keep the file that they replaced as .old, and Excel locks with ~$."""
    is_hidden = name.startswith(".") and "config" not in name
    return is_hidden or name.endswith(".old") or name.startswith("~$")


def _unreadable(error: OSError) -> NoReturn:
    raise ReadError(error.filename, None, f"cannot be read: {error.strerror}")
