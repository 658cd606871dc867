"""Configurations as FeatureIDE and flamapy save them: XML, lists of features, and JSON."""

import itertools
import json
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from fairdraw.errors import ReadError, shorten
from fairdraw.files.content import Content
from fairdraw.files.json_objects import array_items, parse_json
from fairdraw.files.paths import line_at
from fairdraw.model.expressions import Variable
from fairdraw.model.problem import Columns, Problem
from fairdraw.runtime.interpreter import cached_property
from fairdraw.tables.headings import Headings
from fairdraw.tables.marks import UNDECIDED
from fairdraw.tables.records import table_blocks
from fairdraw.tables.rows import Rows

_STATES = {"selected": 1, "unselected": 0, "undefined": None}
_LISTED_NAME = re.compile(r'"([^"]*)"|(\S+)')
_BYTES_PER_CHARACTER = 8  # of a JSON document, once Python holds it

Entry = tuple[int | None, Any]  # a configuration, with its line


def record_blocks(
    names: Headings, records: Iterable[tuple[int | None, Mapping[Any, Any]]]
) -> Iterator[Rows]:
    """A variable that a record lacks, or for which it has None, is undecided there."""
    for keys, run in itertools.groupby(records, lambda each: list(each[1])):
        first = next(run)
        headings = [(first[0], x.name if isinstance(x, Variable) else str(x)) for x in keys]
        cells = ((line, list(x.values())) for line, x in itertools.chain([first], run))
        yield from table_blocks(names, headings, cells, UNDECIDED)


class Documents:
    def __init__(self, problem: Problem, names: Headings) -> None:
        self._problem, self._names = problem, names

    @cached_property
    def _selectors(self) -> dict[str, Variable]:
        return {node.name: node.selector for node in self._problem.tree}

    @cached_property
    def _concrete(self) -> dict[str, Variable]:
        return {v.name: v for v in self._problem.concrete().shown.variables if v.is_boolean}

    def _selector(self, name: str, line: int | None) -> Variable:
        """A feature with a value has a Boolean of another name."""
        variable = self._names.variable(name, line)
        if not (variable := self._selectors.get(variable.name, variable)).is_boolean:
            cause = f"{variable.name!r} needs a value, and cannot just be selected"
            raise ReadError(self._names.path, line, cause)
        return variable

    def featureide_xml(self, content: Content) -> Rows:
        from fairdraw.files.xml_tree import parse_xml

        names = self._names
        root = parse_xml(content)
        if root.tag not in ("configuration", "extendedConfiguration"):
            cause = f"expected FeatureIDE's <configuration>, but found <{shorten(root.tag)}>"
            raise ReadError(names.path, root.line, cause)
        states: dict[Variable, int] = {}
        for element in root.children:
            name, line = element.attributes.get("name", ""), element.line
            if element.tag != "feature" or not name:
                cause = f"expected a <feature> with a name, but found <{shorten(element.tag)}>"
                raise ReadError(names.path, line, cause)
            for other in element.other_attributes("name", "manual", "automatic"):
                cause = f"a <feature> has name, manual and automatic, but no {shorten(other)!r}"
                raise ReadError(names.path, line, cause)
            for child in element.children:
                if child.tag != "attribute":
                    raise ReadError(
                        names.path, child.line, f"<feature> holds no <{shorten(child.tag)}>"
                    )
            if not names.is_group_feature(name):
                variable, state = self._selector(name, line), self._state(element.attributes, line)
                if state is not None and states.setdefault(variable, state) != state:
                    raise ReadError(names.path, line, f"{name!r} is both selected and unselected")
        return _one_row(states)

    def _state(self, attributes: dict[str, str], line: int) -> int | None:
        words = [attributes.get(key, "undefined") for key in ("automatic", "manual")]
        for word in (word for word in words if word.strip().lower() not in _STATES):
            cause = f"expected selected, unselected or undefined, but found {shorten(word)!r}"
            raise ReadError(self._names.path, line, cause)
        automatic, manual = (_STATES[word.strip().lower()] for word in words)
        return manual if automatic is None else automatic  # as in FeatureIDE

    def feature_list(self, text: str) -> Rows:
        """FeatureIDE's .config. A name with a space is quoted, since names may share a line."""
        found = []
        for line, content in enumerate(map(str.strip, text.split("\n")), 1):
            if self._names.find(content) is not None:
                found.append((line, content))
            elif not content.startswith("#"):
                found += ((line, a or b) for a, b in _LISTED_NAME.findall(content))
        return self.selection(found)

    def selection(self, listed: Iterable[tuple[int | None, str]]) -> Rows:
        """Any other concrete feature is not selected. FeatureIDE lists no abstract one."""
        states = dict.fromkeys(self._concrete.values(), 0)
        for line, name in listed:
            if not self._names.is_group_feature(name):
                states[self._selector(name, line)] = 1
        return _one_row(states)

    def json(self, content: Content) -> Iterator[Rows]:
        entries: Iterable[Entry]
        if is_json_lines(content.start):
            entries = self._json_lines(content)
        elif re.match(r"\s*+\[\s*+\{", content.start):
            entries = array_items(content)
        else:
            content.job.reserve(_BYTES_PER_CHARACTER * len(content.data))
            entries = self._json_document(content.text)
        is_empty = True
        for is_object, run in itertools.groupby(entries, lambda each: isinstance(each[1], dict)):
            is_empty = False
            if is_object:
                yield from record_blocks(self._names, run)
            else:
                yield from (self._json_list(*each) for each in run)
        if is_empty:
            yield Rows(self._problem.shown, self._problem.shown.no_rows())

    def _json_list(self, line: int | None, entry: Any) -> Rows:
        if not _are_all(entry, str):
            wanted = "an object of names and values, or a list of the selected features"
            found = shorten(json.dumps(entry))
            raise ReadError(self._names.path, line, f"a configuration is {wanted}, not {found}")
        return self.selection((line, name) for name in entry)

    def _json_lines(self, content: Content) -> Iterator[Entry]:
        for before, text in content.texts():
            for line, entry in enumerate(text.split("\n"), before + 1):
                if entry.strip():
                    yield line, parse_json(entry, content.path, line)

    def _json_document(self, text: str) -> Iterable[Entry]:
        """One configuration, a list of them, or a table as pandas' to_json writes it."""
        whole = parse_json(text, self._names.path)
        line = line_at(text, len(text) - len(text.lstrip()))
        # UVL's language server wraps a configuration like this.
        if isinstance(whole, dict) and isinstance(whole.get("config"), dict):
            return [(line, whole["config"])]
        if isinstance(whole, dict) and whole and _are_all(list(whole.values()), dict):
            if not self._names.known(whole):
                return [(None, {"": name} | entry) for name, entry in whole.items()]
            keys = dict.fromkeys(key for column in whole.values() for key in column)
            return ((None, {name: x.get(key) for name, x in whole.items()}) for key in keys)
        if isinstance(whole, list) and not (whole and _are_all(whole, str)):
            return [(None, entry) for entry in whole]
        return [(line, whole)]


def is_json_lines(text: str) -> bool:
    """Whether a value ends with the first line, and another starts on the next."""
    return re.match(r"\s*+[{[].*[]}][^\S\n]*+\n\s*+[{[]", text) is not None


def _are_all(items: Any, kind: type) -> bool:
    return isinstance(items, list) and all(isinstance(item, kind) for item in items)


def _one_row(states: dict[Variable, int]) -> Rows:
    return Rows(Columns(states), np.array([list(states.values())], np.uint8))
