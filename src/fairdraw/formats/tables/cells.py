"""From headings and cells to rows: which columns are variables, and what each mark means."""

import contextlib
import functools
import operator
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.errors import ReadError, UsageError, shorten
from fairdraw.formats.tables.headings import Headings, is_id, is_notes, resembles
from fairdraw.formats.tables.rows import Mask, Rows, mask_or_none
from fairdraw.formats.values import TICKS, index_of_text
from fairdraw.model.expressions import Variable
from fairdraw.model.problem import Columns
from fairdraw.runtime.interpreter import cached_property

Heading = tuple[int | None, str]  # with its line
Record = tuple[int | None, Sequence[Any]]  # a cell is text, None, or a value as JSON or Python has

# A Boolean's marks. What a zero or a blank means depends on the other marks in its table.
_ZERO, _YES, _NO, _BLANK, _TICK, _PLUS, _MINUS, _UNDECIDED = range(8)
_WORDS = {"0": _ZERO, "": _BLANK, "+": _PLUS, **dict.fromkeys(TICKS, _TICK)}
_WORDS |= dict.fromkeys("-\N{EN DASH}\N{EM DASH}\N{MINUS SIGN}", _MINUS)
_WORDS |= dict.fromkeys(("?", "undecided", "undefined"), _UNDECIDED)
_ANY_BOOLEAN = Variable("")
_MOST_REMEMBERED = 4096


class _Marks(dict[Any, int]):
    def __missing__(self, cell: Any) -> int:
        if not isinstance(cell, str):
            mark = _BLANK if _is_missing(cell) else (_NO, _YES)[_ANY_BOOLEAN.index_of(cell)]
        elif (word := cell.strip().lower()) in _WORDS:
            mark = _WORDS[word]
        else:
            mark = (_NO, _YES)[index_of_text(_ANY_BOOLEAN, word)]
        if len(self) < _MOST_REMEMBERED:
            self[cell] = mark
        return mark


def _is_missing(cell: Any) -> bool:
    return cell is None or (isinstance(cell, float) and cell != cell)


def _index(variable: Variable, cell: Any) -> int | None:
    """None where it is undecided. A variable may have "" or None among its own values."""
    try:
        return index_of_text(variable, cell) if isinstance(cell, str) else variable.index_of(cell)
    except UsageError:
        if _is_missing(cell) or (isinstance(cell, str) and cell.strip() in ("", "?")):
            return None
        raise


def can_take(variable: Variable, cells: Iterable[Any]) -> bool:
    read = _Marks().__getitem__ if variable.is_boolean else functools.partial(_index, variable)
    with contextlib.suppress(UsageError, TypeError):  # a list cannot be looked up
        for cell in cells:
            read(cell)
        return True
    return False


def _text(cell: Any) -> str:
    return "" if _is_missing(cell) else str(cell).strip()


def _picker(places: list[int]) -> Callable[[Sequence[Any]], Sequence[Any]]:
    if len(places) > 1:
        return operator.itemgetter(*places)
    return lambda cells: [cells[at] for at in places]


def table_rows(names: Headings, headings: Sequence[Heading], records: Iterable[Record]) -> Rows:
    return _Table(names, headings).read(records)


class _Table:
    def __init__(self, names: Headings, headings: Sequence[Heading]) -> None:
        self._names, self._headings = names, headings
        self._variables: dict[int, Variable] = {}  # by column
        taken = {x.name for _, text in headings if (x := names.exact(text)) is not None}
        self._others, seen = list[int](), set[str]()
        for at, (line, text) in enumerate(headings):
            variable = names.find(text)
            is_label = is_id(text) or is_notes(text)  # "ID" may stand beside a feature "Id"
            if variable is None or (
                is_label and variable.name in taken and names.exact(text) is None
            ):
                self._others += [] if names.is_group_feature(text.strip(), line) else [at]
            elif variable.name in seen:
                raise ReadError(names.path, line, f"{variable.name!r} is given twice")
            else:
                self._variables[at] = names.variable(text, line)
                seen.add(variable.name)
        if headings and not seen:
            line, text = max(headings, key=lambda each: not is_id(each[1]))
            raise names.unknown(text, line)

    def read(self, records: Iterable[Record]) -> Rows:
        columns, places = Columns(self._variables.values()), list(self._variables)
        flags = [at for at, variable in enumerate(columns.variables) if variable.is_boolean]
        rest = [at for at, variable in enumerate(columns.variables) if not variable.is_boolean]
        of_flags, of_rest = (_picker([places[at] for at in each]) for each in (flags, rest))
        of_others, mark_of = _picker(self._others), _Marks().__getitem__
        readers = [
            functools.lru_cache(256)(functools.partial(_index, columns.variables[at]))
            for at in rest
        ]
        marks, values, others = bytearray(), list[int | None](), []
        for line, cells in records:
            if len(cells) != len(self._headings):
                cause = f"the row has {len(cells)} values, but the header has {len(self._headings)}"
                raise ReadError(self._names.path, line, cause)
            try:
                marks += bytes(map(mark_of, of_flags(cells)))
                values += map(operator.call, readers, of_rest(cells))
            except (UsageError, TypeError):
                raise self._fault(line, cells) from None
            others.append(of_others(cells))
        labels = self._row_names(dict(zip(self._others, zip(*others, strict=True), strict=False)))
        indices = np.zeros((len(others), len(columns)), columns.index_type)
        undecided = np.zeros(indices.shape, bool)
        by_row = np.frombuffer(marks, np.uint8).reshape(len(others), len(flags))
        where: Any = flags if rest else slice(None)
        indices[:, where], undecided[:, where] = self._truths(by_row)
        if rest:
            found = np.array(values, object).reshape(len(others), len(rest))
            undecided[:, rest] = is_open = np.equal(found, np.full((), None))
            indices[:, rest] = np.where(is_open, 0, found)
        return Rows(columns, indices, mask_or_none(undecided), labels)

    def _fault(self, line: int | None, cells: Sequence[Any]) -> ReadError:
        at, variable = next(x for x in self._variables.items() if not can_take(x[1], [cells[x[0]]]))
        cause = f"{shorten(repr(cells[at]))} is not a value of {variable.name!r}"
        try:
            _index(variable, cells[at])
        except UsageError as error:
            cause = str(error)
        return ReadError(self._names.path, line or self._headings[at][0], cause)

    def _truths(self, marks: NDArray[np.uint8]) -> tuple[Mask, Mask]:
        """Which are true, and which undecided."""
        if marks.max(initial=0) <= _YES:
            return marks.view(bool), np.zeros(marks.shape, bool)
        used = {mark for mark in range(8) if (marks == mark).any()} - {_UNDECIDED}
        open_marks, line = [_UNDECIDED], self._headings[0][0]
        if _ZERO in used and used & {_PLUS, _MINUS} and used <= {_ZERO, _PLUS, _MINUS, _BLANK}:
            self._names.assume(line, "beside + and -, a 0 is taken as undecided, as in FeatureIDE")
            open_marks.append(_ZERO)
        if _BLANK in used and used - {_BLANK} in ({_TICK}, {_PLUS}):
            self._names.assume(line, "beside the ticks, an empty cell is taken as not selected")
        elif _BLANK in used:
            self._names.assume(
                line, "an empty cell is taken as undecided; write 0 for not selected"
            )
            open_marks.append(_BLANK)
        codes = np.arange(8)
        return np.isin(codes, (_YES, _TICK, _PLUS))[marks], np.isin(codes, open_marks)[marks]

    def _row_names(self, others: dict[int, Sequence[Any]]) -> list[str]:
        """One of the columns that are not variables may give them. The rest are skipped."""
        labels, skipped = list[str](), []
        for at in self._others:
            (line, text), cells = self._headings[at], others.get(at, ())
            if self._is_misspelt(text, cells):
                raise self._names.unknown(text, line)
            subject = repr(shorten(text.strip())) if text.strip() else "the one with no heading"
            is_first = at < next(iter(self._variables)) and not is_notes(text)
            if not labels and (is_id(text) or is_first) and cells and all(map(_text, cells)):
                labels = list(map(_text, cells))
                subject = subject if text.strip() else "the index"
                self._names.assume(
                    line, f"{subject} is not a variable, and is taken to name the rows"
                )
            elif text.strip() or any(map(_text, cells)):
                skipped.append((line, subject))
        if skipped:
            listed = shorten(", ".join(subject for _, subject in skipped), 200)
            self._names.assume(skipped[0][0], f"these are not variables, and are skipped: {listed}")
        return labels

    def _is_misspelt(self, heading: str, cells: Sequence[Any]) -> bool:
        """Whether it is filled in as a feature is, or is much like a variable that is missing."""
        is_label = is_id(heading) or is_notes(heading)
        is_boolean, is_empty = can_take(_ANY_BOOLEAN, cells), not any(map(_text, cells))
        if not is_label and is_boolean and not (cells and is_empty):
            return True
        fitting = (
            variable.name
            for variable in self._absent
            if (is_boolean if variable.is_boolean else can_take(variable, cells[:100]))
        )
        return bool(heading.strip()) and resembles(heading, fitting, 0.85 if is_label else 0.6)

    @cached_property
    def _absent(self) -> list[Variable]:
        present = {variable.name for variable in self._variables.values()}
        return [each for each in self._names.columns.variables if each.name not in present]
