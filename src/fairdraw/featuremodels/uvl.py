"""The Universal Variability Language, at its Boolean level."""

import itertools
import re
from typing import cast

import numpy as np

from fairdraw.errors import ReadError
from fairdraw.featuremodels.tree import Feature, Group, tree_constraints
from fairdraw.featuremodels.uvl_constraints import parse_constraint
from fairdraw.featuremodels.uvl_tokens import Line, logical_lines
from fairdraw.model.expressions import Variable
from fairdraw.model.problem import Clauses, Columns, Problem

_SECTIONS = ("namespace", "include", "imports", "features", "constraints")
_GROUPS = {"mandatory": (0, None), "optional": (0, None), "or": (1, None), "alternative": (1, 1)}
_TYPES = ("Boolean", "Integer", "Real", "String")
_INTERVAL = re.compile(r"\[(-?\d{1,18})(?:\.\.(-?\d{1,18}|\*))?\]")
# The grammar has only single-quoted strings, but real models have double-quoted ones too.
_PLAIN_VALUE = re.compile(r"true|false|'.*'|\".*\"|-?\d*\.?\d+|\[-?\d+\]")
_LEVEL = re.compile(
    r"(Boolean|Arithmetic|Type)"
    r"(\.(\*|group-cardinality|feature-cardinality|aggregate-function|string-constraints))?"
)
_DEEPEST_ATTRIBUTE = 100


def read_uvl(text: str, path: str) -> Problem:
    return _Reader(path).read(text)


class _Reader:
    def __init__(self, path: str) -> None:
        self.path = path
        self.features: dict[str, Feature] = {}
        self.literals: dict[str, int] = {}  # signed feature numbers, by their spelling
        self.formulas: list[Line] = []  # parsed last, since they may name later features
        self.ancestors: list[tuple[int, Feature | Group]] = []  # with their indentation

    def read(self, text: str) -> Problem:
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
                raise line.unsupported("imports")
            elif section != "include" or not _LEVEL.fullmatch("".join(line.tokens)):
                raise line.expected("a language level" if section == "include" else "a section")
        if not self.features:
            raise ReadError(self.path, text.rstrip().count("\n") + 1, "the model has no features")
        features = self.features.values()
        for group in itertools.chain.from_iterable(feature.groups for feature in features):
            if not group.members:
                raise ReadError(self.path, group.line, f"the group '{group.kind}' has no features")
        constraints = list(tree_constraints(features))
        literals: list[int] = []
        clause_lines = []
        for line in self.formulas:
            # Generated models hold tens of thousands of plain clauses, which need no parser.
            clause = [*map(self.literals.get, " ".join(line.tokens).split(" | ")), 0]
            if None in clause:
                constraints.append(parse_constraint(line, self.features))
            else:
                literals += cast(list[int], clause)
                clause_lines.append(line.numbers[0])
        clauses = Clauses(np.array(literals, np.int32), np.array(clause_lines, np.int64))
        declared = Columns(feature.variable for feature in features)
        return Problem(declared, constraints, clauses, source=self.path)

    def _open_section(self, line: Line, previous: str) -> str:
        section = line.peek()
        if section not in _SECTIONS:
            raise line.expected("an indented line, or a section such as 'features'")
        if previous and _SECTIONS.index(section) <= _SECTIONS.index(previous):
            raise line.error(f"'{section}' cannot come after '{previous}'")
        line.take()
        if section == "namespace":
            line.name()
            while line.skip("."):
                line.name()
        line.finish()
        return section

    def _tree_line(self, line: Line) -> None:
        sibling_indent = line.indent
        while self.ancestors and self.ancestors[-1][0] >= line.indent:
            sibling_indent, _ = self.ancestors.pop()
        if sibling_indent != line.indent:
            raise line.error("the indentation matches no line above")
        parent = self.ancestors[-1][1] if self.ancestors else None
        node: Feature | Group
        if isinstance(parent, Feature):
            parent.groups.append(node := self._group(line))
        elif line.peek() in _GROUPS or _INTERVAL.fullmatch(line.peek()):
            raise line.error(f"the group '{line.peek()}' must be indented under a feature")
        elif parent is not None:
            parent.members.append(node := self._feature(line))
        elif self.features:
            raise line.error("a model has one root, and this would be a second")
        else:
            node = self._feature(line)
        line.finish()
        self.ancestors.append((line.indent, node))

    def _group(self, line: Line) -> Group:
        kind = line.peek()
        if kind in _GROUPS:
            low, high = _GROUPS[kind]
        elif interval := _INTERVAL.fullmatch(kind):
            low = int(interval[1])
            high = None if interval[2] == "*" else int(interval[2] or low)
            if low < 0 or (high is not None and high < low):
                raise line.error(f"the cardinality {kind} must have 0 <= lower <= upper")
        else:
            raise line.expected("mandatory, optional, or, alternative or a cardinality like [1..2]")
        line.take()
        return Group(kind, line.number, low, high)

    def _feature(self, line: Line) -> Feature:
        if line.peek() in _TYPES and line.peek(1) not in ("", "{", "cardinality"):
            if line.peek() != "Boolean":
                raise line.unsupported(f"the {line.peek()} feature {line.peek(1)}")
            line.take()
        number, spelling = line.number, line.peek()
        name = line.name("a feature")
        if name in self.features:
            cause = f"the feature {name!r} is already declared on line {self.features[name].line}"
            raise ReadError(self.path, number, cause)
        if line.peek() == "cardinality":
            raise line.unsupported(f"the feature cardinality of {name!r}")
        if line.peek() == ".":
            raise line.error(f"'{name}.{line.peek(1)}' names a model that is not imported")
        if line.peek() == "{":
            self._attribute_value(line, 0)
        self.features[name] = Feature(Variable(name), number)
        self.literals[spelling] = len(self.features)
        self.literals[f"! {spelling}"] = -len(self.features)
        return self.features[name]

    def _attribute_value(self, line: Line, depth: int) -> None:
        """Checks a value's syntax. Only the constraints in it bear on the solutions."""
        if depth > _DEEPEST_ATTRIBUTE:
            raise line.error(f"attributes nest more than {_DEEPEST_ATTRIBUTE} deep")
        if line.skip("{"):
            while not line.skip("}"):
                self._attribute(line, depth)
                _end_entry(line, "}")
        elif line.skip("["):
            while not line.skip("]"):
                self._attribute_value(line, depth + 1)
                _end_entry(line, "]")
        elif _PLAIN_VALUE.fullmatch(line.peek()):
            line.take()
        else:
            raise line.expected("an attribute value")

    def _attribute(self, line: Line, depth: int) -> None:
        if line.skip("constraint"):
            self._set_formula_aside(line)
        elif line.skip("constraints"):
            if not line.skip("["):
                raise line.expected("a list of constraints in square brackets")
            while not line.skip("]"):
                self._set_formula_aside(line)
                _end_entry(line, "]")
        else:
            line.name("an attribute")
            if line.peek() not in (",", "}"):
                self._attribute_value(line, depth + 1)

    def _set_formula_aside(self, line: Line) -> None:
        first, depth = line.position, 0
        while depth or line.peek() not in (",", "]", "}"):
            depth += {"(": 1, ")": -1}.get(line.take(), 0)
        if line.position == first:
            raise line.expected("a constraint")
        span = slice(first, line.position)
        self.formulas.append(Line(self.path, 0, line.tokens[span], line.numbers[span]))


def _end_entry(line: Line, closer: str) -> None:
    if not line.skip(",") and line.peek() != closer:
        raise line.expected(f"',' or '{closer}'")
