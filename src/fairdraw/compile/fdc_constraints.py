"""Constraints as plain lists, for the JSON inside a .fdc file.

Numbers refer first to the declared variables, and then to earlier nodes.
"""

import operator
from collections.abc import Iterable
from typing import Any

from fairdraw.model.expressions import Expression, Variable, bottom_up
from fairdraw.model.problem import Columns, Constraint


def encode_constraints(constraints: Iterable[Constraint], declared: Columns) -> dict[str, Any]:
    numbers = {id(variable): position for position, variable in enumerate(declared.variables)}
    nodes, roots = [], []
    for expression, text, line in constraints:
        for node in bottom_up(expression, numbers):
            numbers[id(node)] = len(numbers)
            nodes.append([node.operator, [numbers[id(each)] for each in node.operands], node.data])
        roots.append([numbers[id(expression)], text, line])
    return {"nodes": nodes, "roots": roots}


def decode_constraints(encoded: dict[str, Any], declared: Columns) -> list[Constraint]:
    nodes: list[Expression] = list(declared.variables)
    for name, numbers, data in encoded["nodes"]:
        operands = tuple(nodes[number] for number in numbers)
        match name, operands, data:
            case "is", [Variable(values=values)], int() if 0 <= data < len(values):
                pass
            case "between", _, [int(), int()]:
                data = tuple(data)
            case ("not", [_], None) | ("and" | "or" | "xor", _, None):
                pass
            case _:
                raise ValueError(f"node {len(nodes)} is not a condition")
        nodes.append(Expression(name, operands, data))
    return [
        Constraint(nodes[number], str(text), line and operator.index(line))
        for number, text, line in encoded["roots"]
    ]
