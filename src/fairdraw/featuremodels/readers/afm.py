"""AFM, the plain text of the FaMa framework: relationships, attributes and constraints.

A configuration is a choice of features. An attribute that can take several values is a hidden
variable, so a configuration is valid if some values of the attributes fit it.
"""

import dataclasses
import re
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from fairdraw.circuit.compiled import Loaded
from fairdraw.errors import ReadError, UnsupportedError, shorten, warn
from fairdraw.featuremodels.clones import Clones
from fairdraw.featuremodels.meaning import Meaning, Valued
from fairdraw.featuremodels.problems import feature_problem
from fairdraw.featuremodels.readers.declarations import DeclaredFeatures
from fairdraw.featuremodels.typed import Strings, valued
from fairdraw.featuremodels.uvl.constraints import TIGHTNESS, Constraints
from fairdraw.featuremodels.uvl.tokens import Line
from fairdraw.files.source import Source
from fairdraw.formats.declarations import Declarations
from fairdraw.model.bounds import Intervals, merged
from fairdraw.model.constraints import equal, one_of
from fairdraw.model.expressions import within
from fairdraw.model.features import (
    Bounds,
    Derived,
    DerivedAttributes,
    Double,
    FeatureModel,
    Node,
    Remarks,
    Rule,
    preorder,
)
from fairdraw.model.problem import Constraint, Origin, Problem

_SECTIONS = ("%relationships", "%attributes", "%constraints")
_TOKEN = re.compile(
    r'\n|(?:#|//).*|"[^"\n]*"|(?i:%relationships|%attributes|%constraints)|\d+\.\d+|\w+|[=!<>]=|\S'
)
_OPERATORS = {"NOT": "!", "AND": "&", "OR": "|", "IFF": "<=>", "IMPLIES": "=>", "REQUIRES": "=>"}
_OPERATORS |= {"EXCLUDES": "EXCLUDES"}
_SYMBOLS = ("+", "-", "*", "(", ")", "==", "!=", "<", "<=", ">", ">=")
_UNSUPPORTED = ("/", "%", "^", "abs", "min", "max", "sum", "sin", "cos")


class _Attribute(NamedTuple):
    owner: Node
    values: list[Any] | None  # that it may take if its owner is selected, or else
    ranges: Intervals | None  # those of integers; a range of reals has neither
    null: Any  # its value otherwise
    line: int


class _Formulas(Constraints):
    """UVL's parser serves, but here four operators share the loosest level."""

    tightness = TIGHTNESS | dict.fromkeys(("<=>", "EXCLUDES"), TIGHTNESS["=>"])

    def _apply(self, operator: str, count: int) -> None:
        if operator == "EXCLUDES":
            super()._apply("!", 1)
        super()._apply("=>" if operator == "EXCLUDES" else operator, count)


def read_afm(source: Source) -> Loaded:
    return Loaded(_Reader(source.path).read(source.content.text))


def _sections(text: str, path: str) -> list[Line]:
    """The tokens of each. One that is left out has none."""
    sections = [Line(path, 0, [], []) for _ in _SECTIONS]
    number, at = 1, None
    for token in _TOKEN.findall(text):
        if token == "\n":
            number += 1
        elif token.lower() in _SECTIONS:
            at = _SECTIONS.index(token.lower())
        elif not token.startswith(("#", "//")):
            if at is None:
                raise ReadError(path, number, f"expected %Relationships, not {shorten(token)!r}")
            sections[at].tokens.append(token)
            sections[at].numbers.append(number)
    return sections


def _expect(line: Line, token: str) -> None:
    if not line.skip(token):
        raise _expected(line, repr(token))


def _expected(line: Line, wanted: str) -> ReadError:
    if line.peek():
        return line.expected(wanted)
    return line.error(f"expected {wanted}, but the text ends")


def _word(line: Line, wanted: str = "a feature") -> str:
    if not re.fullmatch(r"\w+", line.peek()):
        raise _expected(line, wanted)
    return line.take()


def _literal(line: Line) -> Any:
    if len(line.peek()) > 1 and line.peek()[0] == '"':
        return line.string()
    sign, has_point = -1 if line.skip("-") else 1, "." in line.peek()
    if (number := line.optional_number()) is None:
        raise _expected(line, "a number or a string")
    return Double(sign * number) if has_point else sign * number


def _whole(line: Line) -> int:
    if type(number := _literal(line)) is not Fraction:
        raise line.error("expected a whole number")
    return int(number)


class _Reader(DeclaredFeatures):
    def read(self, text: str) -> Problem:
        relationships, attributes, constraints = _sections(text, self.path)
        tree = self._read_tree(relationships)
        self._attributes: dict[str, _Attribute] = {}  # all but the constants, by FEATURE.NAME
        while attributes.peek():
            self._read_attribute(attributes)
        stand_ins = {name: _stand_in(name, each) for name, each in self._attributes.items()}
        self._parser = _Formulas(self.features | stand_ins, None)
        plain, open_ended = list[Rule](), list[Rule]()
        for rule in self._rules(constraints):
            (open_ended if any(kind == "value" for kind, _ in rule.steps) else plain).append(rule)
        remarks = Remarks(unread=["the domains of attributes"] * bool(self._attributes))
        problem = feature_problem(FeatureModel(tree, plain, remarks=remarks), self.path)
        for name, each in self._attributes.items():
            if each.values is None or len(each.values) > 1:
                cause = f"{name} can take several values, but only choices of features are counted"
                warn(self.path, each.line, cause)
                break
        return self._with_attributes(problem, open_ended) if open_ended else problem

    def _read_tree(self, line: Line) -> list[Node]:
        """A feature's own statement may come before that of its parent."""
        if not line.peek():
            raise ReadError(self.path, 1, "the model has no features")
        self._placed: dict[Node, int] = {}  # with the line that gives each its parent
        while line.peek():
            parent = self._mentioned(line)
            _expect(line, ":")
            while not line.skip(";"):
                self._relation(line, parent)
        root = next(iter(self.features.values()))
        if root in self._placed:
            cause = f"the root {root.name!r} cannot have a parent"
            raise ReadError(self.path, self._placed[root], cause)
        reached = set(tree := preorder(root))
        for node in self.features.values():
            if node not in reached:
                cause = f"{node.name!r} is not connected to the root {root.name!r}"
                raise ReadError(self.path, node.line, cause)
        return tree

    def _mentioned(self, line: Line) -> Node:
        number, name = line.number, _word(line)
        return self.features.get(name) or self.declare(name, number)

    def _child(self, line: Line) -> Node:
        number, child = line.number, self._mentioned(line)
        if child in self._placed:
            cause = f"{child.name!r} already has a parent, on line {self._placed[child]}"
            raise ReadError(self.path, number, cause)
        self._placed[child] = number
        return child

    def _relation(self, line: Line, parent: Node) -> None:
        number = line.number
        if line.peek(1) == ":" or not line.peek():
            raise _expected(line, "';'")
        if not line.skip("["):
            parent.add("mandatory", self._child(line), number)
        elif line.peek(1) != ",":
            parent.add("optional", self._child(line), number)
            _expect(line, "]")
        elif (bounds := self._bounds(line)) and not line.skip("{"):
            self.add_child(parent, bounds, self._child(line), number)
        else:
            members = [self._child(line)]
            while not line.skip("}"):
                members.append(self._child(line))
            self.add_group(parent, bounds, members, number)

    def _bounds(self, line: Line) -> Bounds:
        if (low := _whole(line)) < 0:
            raise line.error("a cardinality cannot be negative")
        _expect(line, ",")
        high = None if line.skip("*") else _whole(line)
        _expect(line, "]")
        return low, high

    def _read_attribute(self, line: Line) -> None:
        """Its default becomes the feature's attribute, or its one value if it has no other."""
        number = line.number
        owner = self.named(_word(line), number)
        _expect(line, ".")
        if (key := _word(line, "an attribute")) in owner.attributes:
            raise line.error(f"{owner.name}.{key} is declared twice")
        _expect(line, ":")
        values, ranges = self._domain(line)
        _expect(line, ",")
        default = _literal(line)
        _expect(line, ",")
        null = _literal(line)
        _expect(line, ";")
        is_fixed = values is not None and len(values) == 1
        owner.attributes[key] = values[0] if values and is_fixed else default
        if not is_fixed or null:
            self._attributes[f"{owner.name}.{key}"] = _Attribute(
                owner, values, ranges, null, number
            )

    def _domain(self, line: Line) -> tuple[list[Any] | None, Intervals | None]:
        if line.skip("["):
            values = [_literal(line)]
            while not line.skip("]"):
                _expect(line, ",")
                values.append(_literal(line))
            return list(dict.fromkeys(values)), None
        if line.peek() not in ("Integer", "Real"):
            raise _expected(line, "a domain such as [5,10] or Integer [0 to 9]")
        end, ranges = _whole if line.take() == "Integer" else _literal, list[Any]()
        while not ranges or line.peek() == "[":
            _expect(line, "[")
            low = end(line)
            _expect(line, "to")
            ranges.append((low, end(line)))
            _expect(line, "]")
        return None, merged(ranges) if end is _whole else None

    def _rules(self, line: Line) -> Iterator[Rule]:
        while line.peek():
            if line.peek(1) != "{":
                yield self._rule(line, None)
                continue
            owner = self.named(line.peek(), line.number)
            line.position += 2
            while not line.skip("}"):
                rule = self._rule(line, owner)
                steps = [("selected", owner), *rule.steps, ("=>", 2)]
                yield rule._replace(steps=steps, text=f"{owner.name} {{ {rule.text} }}")
            line.skip(";")

    def _rule(self, line: Line, owner: Node | None) -> Rule:
        """In the braces of an `owner`, a bare name may be one of its attributes."""
        first, depth, formula = line.position, 0, Line(self.path, 0, [], [], allows_dots=True)
        while depth or line.peek() != ";":
            number, tokens = line.number, self._translated(line, owner)
            if (depth := depth + tokens.count("(") - tokens.count(")")) < 0:
                raise ReadError(self.path, number, "this ')' closes no matching bracket")
            if formula.tokens[-1:] == ["-"] and tokens[0][0].isdigit():
                formula.tokens[-1] += tokens[0]  # the parser parts them again in a subtraction
            else:
                formula.tokens += tokens
                formula.numbers += [number] * len(tokens)
        if not formula.tokens:
            raise line.expected("a constraint")
        text = " ".join(line.tokens[first : line.position][:200]).replace(" . ", ".")
        line.take()
        rule = self._parser.parse(formula)
        for kind, node in rule.steps:
            if kind == "selected" and node.type != "Boolean":
                raise formula.error(f"{node.name} is not a condition; compare it with a value")
        return rule._replace(text=shorten(text, 200))

    def _translated(self, line: Line, owner: Node | None) -> list[str]:
        """The next operand or operator, as UVL would write it."""
        token = line.peek()
        if token in _SYMBOLS or (token not in self.features and token[:1].isdigit()):
            return [line.take()]
        if len(token) > 1 and token[0] == '"':
            return [f"'{line.string()}'"]
        if owner is not None and token in owner.attributes and line.peek(1) != ".":
            return [f'"{owner.name}"', ".", f'"{line.take()}"']
        if token.upper() in _OPERATORS and (token.isupper() or token not in self.features):
            return [_OPERATORS[line.take().upper()]]
        if token in _UNSUPPORTED and token not in self.features:
            raise UnsupportedError(self.path, line.number, f"{token!r} is not supported")
        number, name = line.number, _word(line, "a feature, an operator, or ';' after any ')'")
        node = self.named(name, number)
        if not line.skip("."):
            return [f'"{name}"']
        if (key := _word(line, "an attribute")) not in node.attributes:
            raise ReadError(self.path, number, f"{name!r} has no attribute {shorten(key)!r}")
        return [f'"{name}"', ".", f'"{key}"']

    def _with_attributes(self, problem: Problem, rules: list[Rule]) -> Problem:
        """With a hidden variable for each attribute that the rules name."""
        if len(problem.tree) > len(problem.features) or problem.obstacle:
            cause = "constraints on attributes that vary are not supported beside clones"
            raise UnsupportedError(self.path, rules[0].line, cause)
        made, codes = Declarations(self.path), Strings(rules).codes
        used = {node: None for rule in rules for kind, node in rule.steps if kind == "value"}
        values = {
            node: _variable(node.name, self._attributes[node.name], made, codes) for node in used
        }
        meaning = Meaning(problem.tree, Clones(problem.tree), values, codes, self.path)
        made.constraints += (each for rule in rules for each in meaning.constraints(rule))
        shown = tuple(range(len(problem.declared)))
        whole = problem.extended(made.variables.values(), made.constraints)
        # A default is no value to add up where constraints may rule it out.
        owners = ((self._attributes[node.name].owner.name, node.name) for node in used)
        keys = ((owner, (name.removeprefix(f"{owner}."),)) for owner, name in owners)
        derived: DerivedAttributes = dict.fromkeys(keys, Derived(None))
        return dataclasses.replace(whole, projection=shown, derived=derived)


def _stand_in(name: str, attribute: _Attribute) -> Node:
    is_text = any(isinstance(value, str) for value in attribute.values or ())
    return Node(name, attribute.line, type="String" if is_text else "Integer")


def _variable(
    name: str, attribute: _Attribute, made: Declarations, codes: dict[str, int]
) -> Valued:
    owner, values, ranges, null, line = attribute
    if values is None and ranges is None:
        cause = f"a constraint on {name}, which ranges over the reals, is not supported"
        raise UnsupportedError(made.path, line, cause)
    kinds = {isinstance(value, str) for value in (*(values or [0]), null)}
    if len(kinds) > 1 or (ranges is not None and null % 1):
        raise ReadError(made.path, line, f"the values of {name} are not all of one type")
    with made.blaming(line):
        if ranges is not None:
            variable = made.integer(name, merged([*ranges, (int(null), int(null))]), line)
            is_in_domain, null = within(variable, ranges), int(null)
        else:
            written = [*(values or ()), null]
            *listed, null = (x if isinstance(x, str) or x % 1 else int(x) for x in written)
            variable = made.variable(name, tuple(dict.fromkeys([*listed, null])))
            is_in_domain = one_of(variable, listed)
        holds = owner.selector.implies(is_in_domain) & (owner.selector | equal(variable, null))
    made.constraints.append(
        Constraint(holds, f"the domain of {name}", line, origin=Origin.IMPLICIT)
    )
    return valued(variable, codes)
