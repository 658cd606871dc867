"""From a header and its records to rows of values, a block at a time."""

import functools
import itertools
import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.errors import ReadError, UsageError, shorten
from fairdraw.model.expressions import Variable
from fairdraw.model.problem import Columns
from fairdraw.runtime.interpreter import collector_paused
from fairdraw.tables.cells import can_take, index_in
from fairdraw.tables.headings import Heading, Headings, is_id, is_notes
from fairdraw.tables.marks import BLANK, Convention, Marks, plain_text
from fairdraw.tables.members import MemberColumn
from fairdraw.tables.other_columns import OtherColumns
from fairdraw.tables.rows import Rows, mask_or_none

Cells = Sequence[Any]  # each is text, None, or a value as JSON or Python has it
Record = tuple[int | None, Cells]  # with its line

CELLS_AT_ONCE = 2**17
_LEAST_ROWS = 16  # of a block, however wide the table is
_FOOTER_ROWS = 8


def table_blocks(
    names: Headings,
    headings: Sequence[Heading],
    records: Iterable[Record],
    null: int = BLANK,
    empty_rows: Sequence[int] = (),
) -> Iterator[Rows]:
    """There is at least one block. `null` is the mark that None stands for.

    `empty_rows` has the lines of rows that are not among the records, since all cells are empty.
    """
    step, records = max(CELLS_AT_ONCE // max(len(headings), 16), _LEAST_ROWS), iter(records)
    table = _Table(names, headings, null)
    yield table.next_block(records, step, is_first=True)
    for record in records:
        yield table.next_block(itertools.chain([record], records), step)
    if table.convention.marks_only_selected and (line := table.footer_line()):
        cause = "this row at the end may be a note, or a product with none of these features"
        raise ReadError(names.path, line, f"{cause}; delete it, or the gap above it")
    if empty_rows and table.convention.marks_only_selected and not table.is_anchored:
        cause = "this empty row may be a gap, or a product with none of these features"
        raise ReadError(names.path, empty_rows[0], f"{cause}; delete it, or add a column of IDs")


def _sorted_headings(
    names: Headings, headings: Sequence[Heading]
) -> tuple[dict[int, Variable], dict[int, Heading]]:
    """By their places, the variables and the other columns."""
    variables, others, seen = dict[int, Variable](), dict[int, Heading](), set[str]()
    taken = {x.name for _, text in headings if (x := names.exact(text)) is not None}
    for at, (line, text) in enumerate(headings):
        variable = names.find(text)
        is_label = is_id(text) or is_notes(text)  # "ID" may stand beside a feature "Id"
        if variable is None or (is_label and variable.name in taken and names.exact(text) is None):
            if not names.is_group_feature(text.strip()):
                others[at] = line, text
        elif variable.name in seen:
            raise ReadError(names.path, line, f"{variable.name!r} is given twice")
        else:
            variables[at] = variable
            seen.add(variable.name)
    if headings and not variables:
        line, text = max(headings, key=lambda each: not is_id(each[1]))
        raise names.unknown(text, line)
    return variables, others


def _picker(places: list[int]) -> Callable[[Cells], Cells]:
    if len(places) > 1:
        return operator.itemgetter(*places)
    return lambda cells: [cells[at] for at in places]


class _Table:
    def __init__(self, names: Headings, headings: Sequence[Heading], null: int) -> None:
        variables, others = _sorted_headings(names, headings)
        # Where each row has an ID or the root, an empty one is only there for the layout.
        self.is_anchored = bool(others) or any(x.name == names.root for x in variables.values())
        self._names, self._headings, self._variables = names, headings, variables
        self._columns = Columns(variables.values())
        self._others = OtherColumns(names, others, self._columns, min(variables, default=0))
        self._marks, self.convention = Marks(null), Convention()
        self._last: list[Record] = []  # of the records so far
        self._members: dict[int, MemberColumn] = {}
        self._readers = {
            at: functools.lru_cache(256)(functools.partial(index_in, variable))
            for at, variable in variables.items()
            if not variable.is_boolean
        }

    @collector_paused()
    def next_block(self, records: Iterator[Record], size: int, *, is_first: bool = False) -> Rows:
        run = list(itertools.islice(records, size))
        if is_first:
            self._find_member_columns(run)
        self._last = (self._last + run[-_FOOTER_ROWS:])[-_FOOTER_ROWS:]
        return self._block(run)

    def footer_line(self) -> int | None:
        """Where the last rows start, if they stand after a gap and say nothing of any variable."""
        for (line, cells), (before, earlier) in itertools.pairwise(reversed(self._last)):
            if line is None or before is None:
                break
            if any(plain_text(cells[at]) for at in self._variables):
                break
            breaks = sum(plain_text(cell).count("\n") for cell in (*cells, *earlier))
            if line - before > breaks + 1:
                return line
        return None

    def _find_member_columns(self, run: list[Record]) -> None:
        """The first block decides which they are."""
        rows = self._cells(run)
        for at, variable in self._variables.items():
            if parent := self._names.parents.get(variable.name):
                column = MemberColumn(parent, self._names, self._marks)
                if column.fits([row[at] for row in rows], self._columns):
                    self._members[at] = column

    def _block(self, run: list[Record]) -> Rows:
        rows, position = self._cells(run), {at: n for n, at in enumerate(self._variables)}
        flags = [at for at in self._variables if at not in self._readers]
        indices = np.zeros((len(rows), len(self._columns)), self._columns.index_type)
        undecided = np.zeros(indices.shape, bool)
        try:
            marks = self._marks_of(rows, flags)
            for at, read in self._readers.items():
                found = [read(row[at]) for row in rows]
                undecided[:, position[at]] = [index is None for index in found]
                indices[:, position[at]] = np.array([x or 0 for x in found], indices.dtype)
        except (UsageError, TypeError):
            raise self._first_fault(run) from None
        where: Any = [position[at] for at in flags] if self._readers else slice(None)
        labels, others = self._others.read(rows)
        try:
            indices[:, where], undecided[:, where] = self.convention.truths(marks)
            block = Rows(self._columns, indices, mask_or_none(undecided), labels, (), others)
            for at, column in self._members.items():
                block = column.added_to(block, [row[at] for row in rows])
        except UsageError as error:
            raise ReadError(self._names.path, run[0][0], str(error)) from None
        return block

    def _cells(self, run: list[Record]) -> list[Cells]:
        for line, cells in run:
            if len(cells) != len(self._headings):
                cause = f"the row has {len(cells)} values, but the header has {len(self._headings)}"
                raise ReadError(self._names.path, line, cause)
        return [cells for _, cells in run]

    def _marks_of(self, rows: list[Cells], flags: list[int]) -> NDArray[np.uint8]:
        plain = [at for at in flags if at not in self._members]
        picked = rows if len(plain) == len(self._headings) else map(_picker(plain), rows)
        flat = bytearray(map(self._marks.__getitem__, itertools.chain.from_iterable(picked)))
        marks = np.frombuffer(flat, np.uint8).reshape(len(rows), len(plain))
        for at, column in self._members.items():
            mark_of = functools.cache(column.mark)
            marks = np.insert(marks, flags.index(at), [mark_of(row[at]) for row in rows], axis=1)
        return marks

    def _first_fault(self, run: list[Record]) -> ReadError:
        for line, cells in run:
            for at in self._variables:
                if cause := self._fault(at, cells[at]):
                    return ReadError(self._names.path, line or self._headings[at][0], cause)
        raise AssertionError("a block failed, though each of its cells can be read")

    def _fault(self, at: int, cell: Any) -> str | None:
        variable = self._variables[at]
        try:
            if at in self._members:
                self._members[at].mark(cell)
                return None
            if can_take(variable, [cell]):
                return None
            index_in(variable, cell)
        except UsageError as error:
            return str(error)
        except TypeError:  # a list cannot be looked up
            pass
        return f"{shorten(repr(cell))} is not a value of {variable.name!r}"
