"""What a problem remembers of the files that it was read from."""

from typing import NamedTuple


class Input(NamedTuple):
    """No output may replace this file, or be open to more readers than it is."""

    path: str  # absolute. It may be that of a folder which is closed to others
    mode: int
    group: int

    def replaceable(self) -> "Input":
        """One that only limits who may read an output."""
        return self._replace(path="")


# For what only its owner can read, though it is no file: a pipe, or a process's environment.
PRIVATE = Input("", 0o600, -1)
