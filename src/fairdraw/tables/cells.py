"""The value that one cell gives to a variable."""

import contextlib
import functools
from collections.abc import Iterable
from typing import Any

from fairdraw.errors import UsageError
from fairdraw.files.values import index_of_text
from fairdraw.model.expressions import Variable
from fairdraw.tables.marks import Marks, is_missing


def index_in(variable: Variable, cell: Any) -> int | None:
    """None where it is undecided. A variable may have "" or None among its own values."""
    try:
        return index_of_text(variable, cell) if isinstance(cell, str) else variable.index_of(cell)
    except UsageError:
        if is_missing(cell) or (isinstance(cell, str) and cell.strip() in ("", "?")):
            return None
        raise


def can_take(variable: Variable, cells: Iterable[Any]) -> bool:
    read = Marks().__getitem__ if variable.is_boolean else functools.partial(index_in, variable)
    with contextlib.suppress(UsageError, TypeError):  # a list cannot be looked up
        for cell in cells:
            read(cell)
        return True
    return False
