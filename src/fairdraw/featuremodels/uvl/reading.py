"""The Universal Variability Language: sections, imports and the tree."""

import os
import re
from typing import cast

import numpy as np

from fairdraw.circuit.compiled import Loaded
from fairdraw.errors import ReadError, shorten, suggestion, warn
from fairdraw.featuremodels.equations import lacking
from fairdraw.featuremodels.problems import loaded_features
from fairdraw.featuremodels.uvl.attributes import EXTENDED, read_value
from fairdraw.featuremodels.uvl.constraints import Constraints
from fairdraw.featuremodels.uvl.tokens import Line, has_comments, logical_lines
from fairdraw.files.opening import Opener
from fairdraw.files.paths import COMPRESSIONS
from fairdraw.files.source import Source
from fairdraw.model.clauses import Clauses
from fairdraw.model.features import (
    COMMENTS,
    GROUP_BOUNDS,
    TYPES,
    Bounds,
    FeatureModel,
    Group,
    Node,
    Remarks,
    Rule,
)

SECTIONS = ("namespace", "include", "imports", "features", "constraints")
_INTERVAL = re.compile(r"\[(-?\d{1,18})(?:\.\.(-?\d{1,18}|\*))?\]")
_LEVEL = re.compile(
    r"(Boolean|Arithmetic|Type)"
    r"(\.(\*|group-cardinality|feature-cardinality|aggregate-function|string-constraints))?"
)
_DEEPEST_IMPORT, _MOST_IMPORTS = 100, 20_000


def read_uvl(source: Source) -> Loaded:
    return loaded_features(_Reader(source.path, source.opener).read(source.content.text), source)


class _Reader:
    """Reads one file. The names of an imported file's features start with `prefix`."""

    def __init__(
        self, path: str, opener: Opener, importer: "_Reader | None" = None, prefix: str = ""
    ) -> None:
        self.path, self.opener, self.prefix = path, opener, prefix
        self.chain: list[_Reader] = [*importer.chain, self] if importer else [self]
        self.source = path if importer else None
        self.files_read = 0  # counted on the first reader of the chain
        self.model = FeatureModel([], [])
        self.features: dict[str, Node] = {}  # by the name that this file knows them by
        self.literals: dict[str, int] = {}  # signed feature numbers, by their spelling
        self.formulas: list[Line] = []  # parsed last, since they may name later features
        self.ancestors: list[tuple[int, Node | Group]] = []  # with their indentation
        self.imports: dict[str, tuple[_Reader, int]] = {}  # by alias, with their line
        self.imported_rules: list[Rule] = []

    def read(self, text: str) -> FeatureModel:
        section, margin = "", None
        for line in logical_lines(text, self.path):
            margin = line.indent if margin is None else margin
            if line.indent <= margin:
                section = self._open_section(line, section)
            elif section == "features":
                self._tree_line(line)
            elif section == "constraints":
                self.formulas.append(line)
            elif section == "imports":
                self._import(line)
            elif section == "include" and _LEVEL.fullmatch(level := "".join(line.tokens)):
                self.model.levels.append(level)
            else:
                raise line.expected("a language level" if section == "include" else "a section")
        if not self.features:
            raise ReadError(self.path, text.rstrip().count("\n") + 1, "the model has no features")
        self.model.features = list(self.features.values())
        for node in self.model.features:
            for group in node.groups:
                if not group.members:
                    cause = f"the group '{group.kind}' has no features"
                    raise ReadError(self.path, group.line, cause)
        for alias, (imported, number) in self.imports.items():
            self.model.levels = []  # they speak of this file alone
            if f"{alias}.{next(iter(imported.features))}" not in self.features:
                warn(self.path, number, f"{alias!r} is imported, but is nowhere in the tree")
        if has_comments(text):
            self.chain[0].model.remarks = Remarks(unread=[COMMENTS])
        self._read_constraints()
        return self.model

    def _read_constraints(self) -> None:
        parser = Constraints(self.features, self.source)
        parser.look_ahead(self.formulas)
        imported = filter(None, (lacking(x) for rule in self.imported_rules for x in rule.steps))
        parser.know_attributes(path[0] for _, path in imported)
        is_plain = all(x.clones is None and x.type == "Boolean" for x in self.model.features)
        known = self.literals if is_plain and self.source is None else {}
        literals: list[int] = []
        lines = []
        for line in self.formulas:
            # Generated models hold tens of thousands of plain clauses, which need no parser.
            clause = [*map(known.get, " ".join(line.tokens).split(" | ")), 0]
            if None in clause:
                self.model.rules.append(parser.parse(line))
            else:
                literals += cast(list[int], clause)
                lines.append(line.numbers[0])
        self.model.rules += self.imported_rules
        self.model.clauses = Clauses(np.array(literals, np.int32), np.array(lines, np.int64))

    def _open_section(self, line: Line, previous: str) -> str:
        section = line.peek()
        if section not in SECTIONS:
            raise line.expected("an indented line, or a section such as 'features'")
        if previous and SECTIONS.index(section) <= SECTIONS.index(previous):
            raise line.error(f"'{section}' cannot come after '{previous}'")
        line.take()
        if section == "namespace":
            self.model.namespace = ".".join(line.dotted())
        line.finish()
        return section

    def _import(self, line: Line) -> None:
        parts = line.dotted("the name of a model")
        alias = ".".join(line.dotted("an alias") if line.skip("as") else parts)
        line.finish()
        if alias in self.imports:
            raise line.error(f"{alias!r} is already imported on line {self.imports[alias][1]}")
        path = self._imported_path(parts, line)
        paths = [os.path.realpath(reader.path) for reader in self.chain]
        if (real := os.path.realpath(path)) in paths:
            cycle = [reader.path for reader in self.chain[paths.index(real) :]]
            raise line.error(f"the imports form a cycle: {' -> '.join([*cycle, path])}")
        self.chain[0].files_read += 1
        if len(self.chain) > _DEEPEST_IMPORT or self.chain[0].files_read > _MOST_IMPORTS:
            limits = f"nest over {_DEEPEST_IMPORT} deep, or number over {_MOST_IMPORTS:,}"
            raise line.error(f"the imports {limits}")
        imported = _Reader(path, self.opener, self, f"{self.prefix}{alias}.")
        imported.read(self.opener.whole(path).text)
        self.imports[alias] = imported, line.number

    def _imported_path(self, parts: list[str], line: Line) -> str:
        """Beside the importing file, or else beside the first one."""
        if any("/" in part for part in parts):
            raise line.error("an import separates folders by dots, not by '/'")
        folders = (os.path.dirname(reader.path) for reader in (self, self.chain[0]))
        paths = [os.path.join(folder, *parts) + ".uvl" for folder in folders]
        for path in (plain + suffix for plain in paths for suffix in ("", *COMPRESSIONS)):
            if os.path.isfile(path):
                return path
        raise line.error(f"the imported file {paths[0]} is missing")

    def _tree_line(self, line: Line) -> None:
        sibling_indent = line.indent
        while self.ancestors and self.ancestors[-1][0] >= line.indent:
            sibling_indent, _ = self.ancestors.pop()
        if sibling_indent != line.indent:
            raise line.error("the indentation matches no line above")
        parent = self.ancestors[-1][1] if self.ancestors else None
        node: Node | Group
        if isinstance(parent, Node):
            parent.groups.append(node := _group(line))
        elif line.peek() in GROUP_BOUNDS or _INTERVAL.fullmatch(line.peek()):
            raise line.error(f"the group '{line.peek()}' must be indented under a feature")
        elif parent is not None:
            parent.members.append(node := self._feature(line))
        elif self.features:
            raise line.error("a model has one root, and this would be a second")
        else:
            node = self._feature(line)
        line.finish()
        self.ancestors.append((line.indent, node))

    def _feature(self, line: Line) -> Node:
        is_typed = line.peek() in TYPES and line.peek(1) not in ("", "{", "cardinality", ".")
        kind = line.take() if is_typed else "Boolean"
        number, first, spelling = line.number, line.position, line.peek()
        *alias, own = line.dotted("a feature")
        if (name := ".".join([*alias, own])) in self.features:
            cause = f"is already declared on line {self.features[name].line}"
            cause = "is already in the tree" if alias else cause
            raise ReadError(self.path, number, f"the feature {name!r} {cause}")
        if alias:
            node = self._attach(".".join(alias), own, line)
            node.type = kind if is_typed else node.type
        else:
            node = self.features[name] = Node(self.prefix + name, number, self.source, kind)
            self.literals[spelling] = len(self.features)
            self.literals[f"! {spelling}"] = -len(self.features)
        if line.skip("cardinality"):
            node.clones = _interval(line, "a cardinality like [1..2]")
        if line.peek() == "{":
            node.attributes |= read_value(line, self.formulas)
            node.attributes.pop(EXTENDED, None)
        elif line.peek() and line.position == first + 1:
            cause = f"the name {shorten(name)!r} ends before {shorten(line.peek())!r}"
            raise line.error(f"{cause}; a name with spaces or such signs needs double quotes")
        return node

    def _attach(self, alias: str, name: str, line: Line) -> Node:
        if alias not in self.imports:
            hint = suggestion(alias, self.imports)
            raise line.error(f"'{alias}.{name}' names a model that is not imported{hint}")
        imported, _ = self.imports[alias]
        if name != (root := next(iter(imported.features))):
            raise line.error(f"only the root of {alias!r}, which is {root!r}, can be in the tree")
        for own, node in imported.features.items():
            if self.features.setdefault(f"{alias}.{own}", node) is not node:
                raise line.error(f"two imports have a feature '{alias}.{own}'")
        self.imported_rules += imported.model.rules
        return imported.features[root]


def _group(line: Line) -> Group:
    number = line.number
    if line.peek() in GROUP_BOUNDS:
        return Group.of(line.take(), [], number)
    wanted = "mandatory, optional, or, alternative or a cardinality like [1..2]"
    return Group.of(_interval(line, wanted), [], number)


def _interval(line: Line, wanted: str) -> Bounds:
    if (interval := _INTERVAL.fullmatch(line.peek())) is None:
        raise line.expected(wanted)
    low = int(interval[1])
    high = None if interval[2] == "*" else int(interval[2] or low)
    if low < 0 or (high is not None and high < low):
        raise line.error(f"the cardinality {interval[0]} must have 0 <= lower <= upper")
    line.take()
    return low, high
