"""Constraints as plain lists, for the JSON inside a .fdc file.

Numbers refer first to the declared variables, and then to earlier nodes.
"""

import operator
from collections.abc import Iterable
from typing import Any

from fairdraw.files.numbers import parse_number
from fairdraw.model.bounds import merged
from fairdraw.model.expressions import Expression, Term, Variable, is_condition
from fairdraw.model.problem import Columns, Constraint, Origin
from fairdraw.model.traversal import bottom_up
from fairdraw.model.tuples import Tuples

_BINARY = ("product", "floordiv", "mod", "bit_and", "bit_or", "bit_xor", "quotient")
_OLD_CHOICES = "the given ", "the objective "  # before version 7, only the text marked a choice


class NodeTable:
    """Numbers expressions, and lists each of their nodes once."""

    def __init__(self, declared: Columns) -> None:
        self._numbers = {id(variable): at for at, variable in enumerate(declared.variables)}
        self.nodes: list[Any] = []

    def number(self, expression: Expression) -> int:
        numbers = self._numbers
        for node in bottom_up(expression, numbers):
            numbers[id(node)] = len(numbers)
            operands = [numbers[id(each)] for each in node.operands]
            self.nodes.append([node.operator, operands, _data(node)])
        return numbers[id(expression)]


def encode_constraints(constraints: Iterable[Constraint], declared: Columns) -> dict[str, Any]:
    table, roots = NodeTable(declared), []
    for expression, text, line, source, origin in constraints:
        last = [source, int(origin)] if source or origin else []
        roots.append([table.number(expression), text, line, *last])
    return {"nodes": table.nodes, "roots": roots}


def _data(node: Expression) -> Any:
    if node.operator == "lookup":
        return [[*key, result] for key, result in node.data.items()]
    if node.operator == "sum" and node.kind:
        return [str(number) for number in (node.data[0], *node.data[1])]
    return node.data.rows() if node.operator == "table" else node.data


def decode_nodes(listed: list[Any], declared: Columns) -> list[Expression]:
    """The expressions of a NodeTable, by their numbers."""
    nodes: list[Expression] = list(declared.variables)
    for name, numbers, data in listed:
        node = _node(name, tuple(nodes[number] for number in numbers), data)
        if node is None:
            raise ValueError(f"node {len(nodes)} is neither a condition nor a term")
        nodes.append(node)
    return nodes


def decode_constraints(encoded: dict[str, Any], declared: Columns) -> list[Constraint]:
    nodes = decode_nodes(encoded["nodes"], declared)
    return [_constraint(nodes[number], *rest) for number, *rest in encoded["roots"]]


def _constraint(
    root: Expression, text: Any, line: Any, source: Any = None, origin: Any = 0
) -> Constraint:
    if not is_condition(root):
        raise ValueError("a constraint is not a condition")
    line = line and operator.index(line)
    if not origin and line is None and str(text).startswith(_OLD_CHOICES):
        origin = Origin.CHOICE
    return Constraint(root, str(text), line, source and str(source), Origin(origin))


def _node(name: str, operands: tuple[Expression, ...], data: Any) -> Expression | None:
    is_logic = all(map(is_condition, operands))
    match name, operands, data:
        case "is", [Variable(size=size)], int() if 0 <= data < size:
            return Expression(name, operands, data)
        case "between", _, [int(), int()] if is_logic:
            return Expression(name, operands, tuple(data))
        case ("not", [_], None) | ("and" | "or" | "xor", _, None) if is_logic:
            return Expression(name, operands)
        case "within", [_], list():
            return Expression(name, operands, merged((a, b) for a, b in map(_whole, data)))
        case "all_different", _, list():
            return Expression(name, operands, tuple(sorted(set(_whole(data)))))
        case "table", [_, *_], list():
            rows = [[x if x is None else operator.index(x) for x in row] for row in data]
            return Expression(name, operands, Tuples.of(rows, len(operands)))
        case "sum", _, [int() as constant, list() as factors]:
            return Term(name, operands, (constant, _whole(factors)))
        case "sum", _, [str(), *_] if None not in (numbers := list(map(parse_number, data))):
            return Term(name, operands, (numbers[0], tuple(numbers[1:])))
        case "sign", [_], "<" | "<=" | "==" | "!=":
            return Expression(name, operands, data)
        case "root" | "floor", [_], None:
            return Term(name, operands)
        case "lookup", [_, _], list():
            return Term(name, operands, {(a, b): result for a, b, result in map(_whole, data)})
        case ("abs", [_], None) | ("min" | "max", [_, *_], None) | ("element", [_, _, *_], None):
            return Term(name, operands)
        case _, [_, _], None if name in _BINARY:
            return Term(name, operands)
    return None


def _whole(numbers: list[Any]) -> tuple[int, ...]:
    return tuple(map(operator.index, numbers))
