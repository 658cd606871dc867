"""What a problem remembers of the files that it was read from."""

from typing import NamedTuple


class Input(NamedTuple):
    """No output may replace this file, or be open to more readers than it is."""

    path: str  # absolute
    mode: int
    group: int


# Only its owner can read a process's environment.
ENVIRONMENT = Input("", 0o600, -1)
