"""How tables mark a Boolean. What a zero or a blank means depends on the other marks beside it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.errors import UsageError
from fairdraw.files.values import TICKS, index_of_text
from fairdraw.model.expressions import Variable
from fairdraw.tables.rows import Mask

ZERO, YES, NO, BLANK, PLUS, MINUS, UNDECIDED = MARKS = range(7)
_WORDS = {"0": ZERO, "": BLANK, "+": PLUS, **dict.fromkeys(TICKS, YES)}
_WORDS |= dict.fromkeys("-\N{EN DASH}\N{EM DASH}\N{MINUS SIGN}", MINUS)
_WORDS |= dict.fromkeys("\N{BALLOT X}\N{HEAVY BALLOT X}", NO)
_WORDS["na"] = BLANK  # as R writes an empty cell
_WORDS |= dict.fromkeys(("?", "undecided", "undefined"), UNDECIDED)
_ANY_BOOLEAN = Variable("")
_MOST_REMEMBERED = 4096


class Marks(dict[Any, int]):
    """The mark of each cell. `null` is that of None. Any other cell raises a UsageError."""

    def __init__(self, null: int = BLANK) -> None:
        super().__init__({None: null})

    def __missing__(self, cell: Any) -> int:
        if not isinstance(cell, str):
            mark = BLANK if is_missing(cell) else (NO, YES)[_ANY_BOOLEAN.index_of(cell)]
        elif (word := cell.strip().lower()) in _WORDS:
            mark = _WORDS[word]
        else:
            mark = (NO, YES)[index_of_text(_ANY_BOOLEAN, word)]
        if len(self) < _MOST_REMEMBERED:
            self[cell] = mark
        return mark


def is_missing(cell: Any) -> bool:
    return cell is None or (isinstance(cell, float) and cell != cell)


def plain_text(cell: Any) -> str:
    if isinstance(cell, str):
        return cell.strip()
    return "" if is_missing(cell) else str(cell)


def is_mark(cell: Any) -> bool:
    try:
        Marks()[cell]
    except (UsageError, TypeError):  # a list cannot be looked up
        return False
    return True


def is_mostly_marks(cells: Sequence[str]) -> bool:
    """Whether a row looks like a configuration, and not like a title or a note."""
    filled = [cell for cell in cells if cell.strip()]
    return len(filled) > 1 and 2 * sum(map(is_mark, filled)) > len(filled)


def has_ones_and_blanks(cells: Sequence[str]) -> bool:
    """Whether they mark only what is selected, and do so without ticks."""
    used = {Marks()[cell] for cell in cells if is_mark(cell)}
    has_ticks = any(cell.strip().lower() in (*TICKS, "+") for cell in cells)
    return BLANK in used and _marks_only_selected(used) and not has_ticks


class Convention:
    """Reads the marks of one table, block by block."""

    def __init__(self) -> None:
        self._used: set[int] = set()

    @property
    def marks_only_selected(self) -> bool:
        return _marks_only_selected(self._used)

    def truths(self, marks: NDArray[np.uint8]) -> tuple[Mask, Mask]:
        """Which cells are true, and which undecided.

        Raises a UsageError if these marks change what those of an earlier block meant.
        """
        earlier = self._used
        self._used = earlier | {mark for mark in MARKS if (marks == mark).any()}
        open_marks = _open_marks(self._used)
        if changed := (open_marks ^ _open_marks(earlier)) & earlier:
            subject = "an empty cell" if BLANK in changed else "0"
            cause = f"the table changes its marks near here, so {subject} has no clear meaning"
            raise UsageError(f"{cause}; write 1, 0 or ? in every cell")
        if self._used <= {ZERO, YES}:
            return marks.view(bool), np.zeros(marks.shape, bool)
        return np.isin(MARKS, (YES, PLUS))[marks], np.isin(MARKS, list(open_marks))[marks]


def _marks_only_selected(used: set[int]) -> bool:
    return bool(used & {YES, PLUS}) and not used & {ZERO, NO, MINUS}


def _open_marks(used: set[int]) -> set[int]:
    """The marks that leave a variable undecided, in a table that uses these."""
    found = {UNDECIDED}
    if used & {PLUS, MINUS} and not used & {YES, NO}:  # as in FeatureIDE
        found.add(ZERO)
    if not _marks_only_selected(used):
        found.add(BLANK)
    return found
