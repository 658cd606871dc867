"""A column that names the chosen members of a feature's group, as `Hull` may hold `Mono`."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fairdraw.errors import UsageError, shorten, suggestion
from fairdraw.model.features import Group, Node
from fairdraw.model.problem import Columns
from fairdraw.tables.headings import Headings
from fairdraw.tables.marks import NO, YES, Marks, is_mark, plain_text
from fairdraw.tables.rows import Mask, Rows, mask_or_none


class MemberColumn:
    """A cell selects the members that it names, and no other member of the column's groups."""

    def __init__(self, parent: Node, names: Headings, marks: Marks) -> None:
        self.parent, self._names, self._marks = parent, names, marks
        self._members = {member.name: member for member in parent.children()}
        self._groups: list[Group] = []  # those of which it has named a member so far

    def fits(self, cells: Sequence[Any], columns: Columns) -> bool:
        """Whether these cells name members. `columns` are those of their table."""
        texts = set(filter(None, map(plain_text, cells)))
        naming = set(filter(self._named, texts))
        if not all(map(is_mark, naming)):
            return True
        # Members such as On and Off look like marks, and are marks if they have their own columns.
        has_columns = any(name in columns.positions for name in self._members)
        return bool(naming) and naming == texts and not has_columns

    def mark(self, cell: Any) -> int:
        """The parent's own."""
        text = plain_text(cell)
        if self._named(text):
            return YES
        if text.lower() == "none":
            return NO
        if not is_mark(cell):
            cause = f"{shorten(text)!r} is not a member of {self.parent.name!r}"
            raise UsageError(cause + suggestion(text, self._members))
        return self._marks[cell]

    def added_to(self, rows: Rows, cells: Sequence[Any]) -> Rows:
        """The rows with the members too. They already have the parent."""
        texts = list(map(plain_text, cells))
        named = {text: self._named(text) for text in set(texts)}
        seen = {member for members in named.values() for member in members}
        self._groups = [
            group
            for group in self.parent.groups
            if group in self._groups or (group.kind != "mandatory" and seen & set(group.members))
        ]
        members = [member for group in self._groups for member in group.members]
        added = (x.selector for x in members if x.selector.name not in rows.columns.positions)
        rows = rows.over(Columns((*rows.columns.variables, *added)))
        indices, undecided = rows.indices, rows.open_cells
        at = rows.columns.positions[self.parent.selector.name]
        names_some = np.array([bool(named[text]) for text in texts], bool)
        is_settled = names_some | ((indices[:, at] == 0) & ~undecided[:, at])
        for member in members:
            at = rows.columns.positions[member.selector.name]
            is_named: Mask = np.array([member in named[text] for text in texts], bool)
            if (is_named & (indices[:, at] == 0) & ~undecided[:, at]).any():
                cause = f"{self.parent.name!r} names {member.name!r} in a row"
                raise UsageError(f"{cause} where that one's own column leaves it out")
            indices[is_named, at] = 1
            undecided[is_settled, at] = False
        return rows._replace(undecided=mask_or_none(undecided))

    def _named(self, text: str) -> list[Node]:
        """The members that a cell lists. Empty if it holds anything else."""
        found = [self._members.get(variable.name) for variable in self._names.listed(text)]
        members = [member for member in found if member is not None]
        return members if len(members) == len(found) else []
