"""The columns of a table that are not variables: IDs, notes, prices, and misspelt names."""

from collections.abc import Sequence
from operator import itemgetter
from typing import Any

from fairdraw.errors import ReadError, shorten
from fairdraw.model.expressions import Variable
from fairdraw.model.problem import Columns
from fairdraw.runtime.interpreter import cached_property
from fairdraw.tables.cells import can_take
from fairdraw.tables.headings import Heading, Headings, is_id, is_notes, resembles
from fairdraw.tables.marks import is_mark, plain_text


class OtherColumns:
    """`headings` has them by their places. `first` is the place of the first of `variables`."""

    def __init__(
        self, names: Headings, headings: dict[int, Heading], variables: Columns, first: int
    ) -> None:
        self._names, self._headings = names, headings
        self._variables, self._first = variables, first
        self._unjudged = list(headings)  # a column waits here for as long as it is empty
        self._naming: int | None = None  # the one that names the rows

    def read(self, rows: Sequence[Sequence[Any]]) -> tuple[list[str], dict[str, list[str]]]:
        """The names of some rows, if they have any, and the other cells by their headings."""
        cells = {at: list(map(plain_text, map(itemgetter(at), rows))) for at in self._headings}
        self._judge(cells)
        labels = [] if self._naming is None else cells[self._naming]
        return labels, {text.strip(): cells[at] for at, (_, text) in self._headings.items()}

    def _judge(self, cells: dict[int, list[str]]) -> None:
        skipped = []
        for at in self._unjudged:
            line, text = self._headings[at]
            if self._names.is_units(text):
                continue
            if self._is_misspelt(text, cells[at]):
                raise self._names.unknown(text, line)
            if not is_notes(text) and (named := self._absent_features_in(cells[at])):
                raise ReadError(self._names.path, line, _naming_text(text, named, self._names))
            can_name = is_id(text) or (at < self._first and not is_notes(text))
            if can_name and self._naming is None and cells[at] and all(cells[at]):
                self._naming = at
            elif any(cells[at]) and not (is_id(text) or is_notes(text)):
                skipped.append((line, repr(shorten(text.strip()))))
        self._unjudged = [at for at in self._unjudged if not any(cells[at])]
        if skipped:
            listed = shorten(", ".join(subject for _, subject in skipped), 200)
            self._names.assume(skipped[0][0], f"these are not variables, and are skipped: {listed}")

    def _is_misspelt(self, heading: str, cells: list[str]) -> bool:
        """Whether it is filled in as a feature is, or is much like a variable that is missing."""
        is_label = is_id(heading) or is_notes(heading)
        is_boolean = all(map(is_mark, set(cells)))
        if not is_label and is_boolean and (set(cells) - {"", "NA"} or not cells):
            return True
        fitting = (
            variable.name
            for variable in self._absent
            if (is_boolean if variable.is_boolean else can_take(variable, cells[:100]))
        )
        return bool(heading.strip()) and resembles(heading, fitting, 0.85 if is_label else 0.6)

    def _absent_features_in(self, cells: list[str]) -> list[str]:
        """Those that a column names, if it holds nothing else. To skip it would leave them open."""
        texts = [x for x in dict.fromkeys(cells[:100]) if x and not is_mark(x)]
        if any(text.isdigit() or not self._names.listed(text) for text in texts):
            return []
        named = [variable.name for text in texts for variable in self._names.listed(text)]
        return [x for x in named if x not in self._variables.positions and x != self._names.root]

    @cached_property
    def _absent(self) -> list[Variable]:
        present = self._variables.positions
        return [each for each in self._names.columns.variables if each.name not in present]


def _naming_text(heading: str, named: list[str], names: Headings) -> str:
    parents = (
        x for x, node in names.parents.items() if named[0] in {y.name for y in node.children()}
    )
    cause = f"the column {shorten(heading.strip())!r} names features, such as {named[0]!r}"
    advice = "give each a column of its own"
    if parent := next(parents, None):
        advice = f"head it {parent!r}, which is their parent, or {advice}"
    return f"{cause}; {advice}"
