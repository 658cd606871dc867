"""UVL's constraints, parsed and checked for type without recursion."""

import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from fairdraw.errors import shorten, suggestion
from fairdraw.featuremodels.uvl.tokens import Line
from fairdraw.model.features import Aggregate, Node, Rule, Step
from fairdraw.model.ratios import COMPARISONS
from fairdraw.runtime.interpreter import cached_property

# Every binary operator groups to the left, implication included.
TIGHTNESS = {"<=>": 1, "=>": 2, "|": 3, "&": 4, "!": 5, "+": 7, "-": 7, "*": 8, "/": 8}
TIGHTNESS |= dict.fromkeys(COMPARISONS, 6)
_ROUNDINGS = ("floor", "ceil")
_SPACING = re.compile(r"""("[^"]*"|'[^']*')|(?<=[!(.]) | (?=[).,])|(?<=\w) (?=\()""")


class Constraints:
    """Parses the constraints of one file. `features` are by the names that it knows them by."""

    tightness: Mapping[str, int] = TIGHTNESS  # another format may have other operators

    def __init__(self, features: Mapping[str, Node], source: str | None) -> None:
        self._features, self._source = features, source

    @cached_property
    def _attribute_names(self) -> set[str]:
        return {key for node in self._features.values() for key in node.attributes}

    def know_attributes(self, names: Iterable[str]) -> None:
        for name in names:
            self._attribute_names.add(name)

    def look_ahead(self, lines: Iterable[Line]) -> None:
        """Learns of the attributes that only an equation such as `A.cost == 2 * B` brings in."""
        names = set()
        for tokens in (line.tokens for line in lines if "==" in line.tokens):
            for at in (at for at, token in enumerate(tokens[:-1]) if token == "."):
                before, after = tokens[at - 2 : at - 1], tokens[at + 2 : at + 3]
                if "==" in before or "==" in after:
                    names.add(tokens[at + 1].strip('"'))
        if names:
            names -= {name.rpartition(".")[2] for name in self._features}
            # One that is much like a declared attribute is more likely a slip.
            self.know_attributes([x for x in names if not suggestion(x, self._attribute_names)])

    def parse(self, line: Line, wanted: str = "condition") -> Rule:
        self._line = line
        self._steps: list[Step] = []
        self._operands: list[tuple[str, int]] = []  # the kind of each, and its last step
        self._operators: list[list[str]] = []  # a run of & or | is one entry, and one step
        while True:
            self._operand()
            while line.skip(")"):
                self._reduce(1)
                if (opener := self._operators.pop()[0]) != "(":
                    self._apply(opener, 1)
            if not self._binary_operator():
                break
        if line.peek():
            raise line.expected("an operator such as &, | or =>")
        self._reduce(1)
        self._use(
            self._operands[0], wanted, "an objective" if wanted == "number" else "a constraint"
        )
        text = _SPACING.sub(r"\1", " ".join(line.tokens[:200]))
        return Rule(self._steps, shorten(text, 200), line.numbers[0], self._source)

    def _binary_operator(self) -> bool:
        line, operators = self._line, self._operators
        operator = line.peek()
        if operator[:1] == "-" and len(operator) > 1:  # a-1, which reads as a and -1
            line.tokens[line.position : line.position + 1] = "-", operator[1:]
            line.numbers.insert(line.position, line.number)
            operator = "-"
        if operator not in self.tightness or operator == "!":
            return False
        is_open = operator in "&|" or operator in COMPARISONS
        self._reduce(self.tightness[operator] + is_open)
        if operators and operator in COMPARISONS and operators[-1][0] in COMPARISONS:
            raise line.error("comparisons do not chain; join them with &")
        if operators and operator in "&|" and operators[-1][0] == operator:
            operators[-1].append(line.take())
        else:
            operators.append([line.take()])
        return True

    def _reduce(self, tightness: int) -> None:
        operators = self._operators
        while operators and self.tightness.get(operators[-1][0], 0) >= tightness:
            run = operators.pop()
            self._apply(run[0], len(run) + (run[0] != "!"))

    def _apply(self, operator: str, count: int) -> None:
        operands = self._operands[-count:]
        tightness = self.tightness.get(operator, 9)
        wanted = "condition" if tightness < 6 else "number"
        if operator in ("==", "!=") and any(kind in ("string", "String") for kind, _ in operands):
            wanted = "string"
        for operand in operands:
            if operand[0] != wanted:
                self._use(operand, wanted, f"'{operator}'")
        del self._operands[-count:]
        self._push("condition" if tightness <= 6 else "number", operator, count)

    def _use(self, operand: tuple[str, int], wanted: str, user: str) -> None:
        """A feature is a condition, that it is selected, unless its value is wanted."""
        kind, at = operand
        if kind[0].isupper():
            own = "string" if kind == "String" else "number"
            if wanted == own and kind != "Boolean":
                self._steps[at] = ("value", self._steps[at][1])
            kind = wanted if wanted == "condition" else own
        if kind != wanted:
            raise self._line.error(f"{user} needs a {wanted} here, but has a {kind}")

    def _push(self, kind: str, step: str, data: Any) -> None:
        self._operands.append((kind, len(self._steps)))
        self._steps.append((step, data))

    def _operand(self) -> None:
        line = self._line
        while (token := line.peek()) in ("!", "(") or (token in _ROUNDINGS and line.peek(1) == "("):
            self._operators.append([line.take()])
            line.position += token in _ROUNDINGS
        if token in ("sum", "avg", "len") and line.peek(1) == "(":
            line.position += 2
            self._length() if token == "len" else self._push("number", token, self._aggregate())
            if not line.skip(")"):
                raise line.expected("')'")
        elif token[:1] == "'" and len(token) > 1:
            self._push("string", "string", line.string())
        elif (number := line.optional_number()) is not None:
            self._push("number", "number", number)
        else:
            node, path = self._reference(line.dotted("a feature"))
            if path:
                self._push(self._attribute_kind(node, path), "attribute", (node, path))
            else:
                self._push(node.type, "selected", node)

    def _reference(self, parts: list[str]) -> tuple[Node, tuple[str, ...]]:
        for length in range(len(parts), 0, -1):
            if (node := self._features.get(".".join(parts[:length]))) is not None:
                return node, tuple(parts[length:])
        name = ".".join(parts)
        self._line.position -= 1
        hint = suggestion(name, self._features)
        if (joined := name + self._line.peek(1) + self._line.peek(2)) in self._features:
            hint = f'; write "{joined}" in double quotes'
        raise self._line.error(f"unknown feature {shorten(name)!r}{hint}")

    def _check_attribute(self, name: str) -> None:
        if name not in self._attribute_names:
            hint = suggestion(name, self._attribute_names)
            raise self._line.error(f"no feature has the attribute {shorten(name)!r}{hint}")

    def _attribute_kind(self, node: Node, path: tuple[str, ...]) -> str:
        self._check_attribute(path[0])
        value, name = node.attribute(path), ".".join(path)
        if isinstance(value, list | dict):
            kind = "is a list" if isinstance(value, list) else "holds other attributes"
            raise self._line.error(f"the attribute {name!r} of {node.name!r} {kind}")
        return {bool: "Boolean", str: "string"}.get(type(value), "number")

    def _length(self) -> None:
        node, path = self._reference(self._line.dotted("a String feature"))
        if not path and node.type == "String":
            return self._push("number", "len", node)
        if not path or self._attribute_kind(node, path) != "string":
            raise self._line.error("len() needs a String feature, or an attribute that is a string")
        self._push("number", "number", Fraction(len(node.attribute(path))))
        self._push("Boolean", "selected", node)
        self._apply("*", 2)

    def _aggregate(self) -> Aggregate:
        """A feature that limits it comes second, or first as the Java library writes it."""
        parts = self._line.dotted("an attribute")
        limit = self._line.dotted("a feature") if self._line.skip(",") else None
        if limit and limit[0] in self._attribute_names and ".".join(parts) in self._features:
            is_usual = parts[0] in self._attribute_names and ".".join(limit) in self._features
            parts, limit = (parts, limit) if is_usual else (limit, parts)
        only, path = None, tuple(parts)
        if parts[0] not in self._attribute_names and (len(parts) > 1 or parts[0] in self._features):
            only, path = self._reference(parts)
        if path:
            self._check_attribute(path[0])
        elif only is not None and only.type not in ("Integer", "Real"):
            raise self._line.error(f"expected an attribute first, but {only.name!r} is a feature")
        if limit is None:
            return Aggregate(path, only, None)
        under, rest = self._reference(limit)
        if rest:
            raise self._line.error(f"expected a feature, but found the attribute {rest[0]!r}")
        return Aggregate(path, only, under)
