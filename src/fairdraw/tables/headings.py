"""Which variable a table means by a name, and which columns hold IDs or notes."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Sequence

from fairdraw.errors import ReadError, shorten, suggestion, warn
from fairdraw.model.expressions import Variable
from fairdraw.model.features import Node
from fairdraw.model.problem import Columns
from fairdraw.runtime.interpreter import cached_property

Heading = tuple[int | None, str]  # with its line

_KEY = r"id|no\.?|nr\.?|#|number|index|key|name|label|title"
_ROW = r"row|config(uration)?|product|variant|sample|test([ _]?case)?|feature|variable|option"
_ID = re.compile(rf"(?i)(unnamed: \d+|__index_level_\d+__|(({_ROW})s?)?[ _-]?({_KEY})?)")
_BETWEEN_NAMES = re.compile(r"[,;+|/&]")
_NOTES = re.compile(r"(?i)(note|comment|remark|description)s?|group")  # FeatJAR writes a Group
# Where a UVL feature has several groups, FeatureIDE gives each a feature of its own.
_GROUP_FEATURE = re.compile(
    r"(?:(.*)_)?(?:MANDATORY|OPTIONAL|OR|ALTERNATIVE|GROUP_CARDINALITY)_\d+"
)


def is_id(heading: str) -> bool:
    return _ID.fullmatch(heading.strip()) is not None


def is_notes(heading: str) -> bool:
    return _NOTES.fullmatch(heading.strip()) is not None


def resembles(heading: str, names: Iterable[str], closeness: float) -> bool:
    words = [shorten(heading, 200).lower(), *map(str.lower, names)]
    return bool(difflib.get_close_matches(words[0], words[1:], 1, closeness))


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).strip().casefold()


class Headings:
    """One serves all the files of a folder, so that each warning comes once."""

    def __init__(
        self, columns: Columns, path: str, tree: Sequence[Node] = (), units: str | None = None
    ) -> None:
        self.columns, self.path = columns, path
        self._tree, self._units = tree, units
        self.root = tree[0].name if tree else None
        self._stated: set[str] = set()

    @cached_property
    def parents(self) -> dict[str, Node]:
        """By name, the Boolean features that have members."""
        return {x.name: x for x in self._tree if x.groups and x.selector.name == x.name}

    def is_units(self, heading: str) -> bool:
        """Whether the user has named it as the column of quantities."""
        return self._units is not None and _folded(heading) == _folded(self._units)

    @cached_property
    def _by_folded(self) -> dict[str, Variable | None]:
        """None where variables differ only in their letter case."""
        found: dict[str, Variable | None] = {}
        for variable in self.columns.variables:
            key = _folded(variable.name)
            found[key] = None if key in found else variable
        return found

    def exact(self, name: str) -> Variable | None:
        variable = self.columns.find(name)
        return self.columns.find_composed(name.strip()) if variable is None else variable

    def find(self, name: str) -> Variable | None:
        """In any letter case, where that is unambiguous."""
        variable = self.exact(name)
        return self._by_folded.get(_folded(name)) if variable is None else variable

    def known(self, names: Iterable[str]) -> int:
        return len({variable.name for variable in map(self.find, names) if variable is not None})

    def listed(self, cell: str) -> list[Variable]:
        """The variables that a cell names, as in `Multi, Spi`. Empty if it holds anything else."""
        for words in ([cell], _BETWEEN_NAMES.split(cell)):
            found = [variable for variable in map(self.find, words) if variable is not None]
            if len(found) == len(words):
                return found
        return []

    def variable(self, name: str, line: int | None) -> Variable:
        if (variable := self.find(name)) is None:
            raise self.unknown(name, line)
        return variable

    def is_group_feature(self, name: str) -> bool:
        match = _GROUP_FEATURE.fullmatch(name)
        if not match or self.find(name) is not None:
            return False
        return not match[1] or self.find(match[1]) is not None

    def unknown(self, name: str, line: int | None) -> ReadError:
        hint = suggestion(name, self.columns.names)
        return ReadError(self.path, line, f"unknown variable {shorten(name.strip())!r}{hint}")

    def assume(self, line: int | None, cause: str) -> None:
        if cause not in self._stated:
            self._stated.add(cause)
            warn(self.path, line, cause)
