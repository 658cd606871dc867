"""Compares and adds up floats so that their rounding errors decide nothing.

A model speaks of exact numbers, and a row holds the nearest floats. So two sides count as equal
where rounding alone could set them apart.
"""

import enum
import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw import _native
from fairdraw.model.expressions import Expression
from fairdraw.model.traversal import nodes_of
from fairdraw.model.values import as_float

Floats = NDArray[np.float64]

_SIGNS = {"<": np.less, "<=": np.less_equal, "==": np.equal, "!=": np.not_equal}
_UNIT_ROUNDOFF = 2.0**-53
_WRITTEN_ERROR = 1e-9
_FAR = 1e-9  # of the largest number in a term; no rounding error comes near it


class Ties(enum.Enum):
    """Which differences count as 0."""

    NONE = enum.auto()
    ROUNDED = enum.auto()
    WRITTEN = enum.auto()  # also, in an equality, those from writing fewer digits


def sign_holds(test: Expression, values: Mapping[int, NDArray[Any]], ties: Ties) -> Any:
    """`values` has those of all nodes under the test, by id."""
    (root,), relation = test.operands, test.data
    difference = values[id(root)]
    if ties is Ties.WRITTEN and relation == "==":
        return abs(difference) <= _WRITTEN_ERROR * _size(_real_nodes(root), values)
    if ties is not Ties.NONE and not _is_plain(root):
        nodes, distance = _real_nodes(root), abs(difference)
        if (distance <= _FAR * as_float(max(max(x.high, -x.low) for x in nodes))).any():
            error = (len(nodes) + 1) * _UNIT_ROUNDOFF * _size(nodes, values)
            difference = np.where((distance <= error) & np.isfinite(error), 0, difference)
    return _SIGNS[relation](difference, 0)


def _is_plain(root: Expression) -> bool:
    """Whether it only sets two numbers side by side. Rounding keeps those in order."""
    if root.operator != "sum":
        return root.operator == "variable"
    constant, factors = root.data
    are_bare = all(abs(k) == 1 for k in factors) and not any(x.operands for x in root.operands)
    return are_bare and len(factors) + bool(constant) <= 2


def _real_nodes(root: Expression) -> list[Expression]:
    return nodes_of(root, is_leaf=lambda each: not each.kind)


@np.errstate(all="ignore")
def _size(nodes: list[Expression], values: Mapping[int, NDArray[Any]]) -> Floats:
    """What the last node would come to if nothing in it cancelled. Errors grow with that."""
    sizes: dict[int, Any] = {}
    for node in nodes:
        own = np.asarray(values[id(node)], float)
        pairs = [
            (np.asarray(values[id(x)], float), sizes[id(x)]) for x in node.operands if node.kind
        ]
        match node.operator, pairs:
            case "sum", _ if node.kind:
                addends = (
                    abs(as_float(k)) * x for k, (_, x) in zip(node.data[1], pairs, strict=True)
                )
                size = sum(addends, np.array([abs(as_float(node.data[0]))]))
            case "product", [(a, of_a), (b, of_b)]:
                size = np.maximum(of_a * abs(b), abs(a) * of_b)
            case "quotient", [(_, of_a), (b, of_b)]:
                size = np.maximum(of_a, abs(own) * of_b) / np.where(b == 0, 1, abs(b))
            case "abs" | "min" | "max" | "element", _:
                size = abs(own)
                for operand, of_it in pairs:
                    size = np.where(abs(operand) == abs(own), np.maximum(size, of_it), size)
            case _:
                size = abs(own)
        sizes[id(node)] = size
    return np.asarray(size)


def accurate_sum(constant: Any, factors: Sequence[Any], operands: Sequence[Floats]) -> Floats:
    """As if with twice the digits, so that it is near the truth however much cancels."""
    total = np.empty(max(map(len, operands)))
    lines = [x if len(x) == len(total) else np.full(len(total), x[0]) for x in operands]
    _native.accurate_sum(_in_two(constant), list(map(_in_two, factors)), lines, total)
    return total


def _in_two(number: Any) -> tuple[float, float]:
    near = as_float(number)
    return near, float(number - Fraction(near)) if near != number and math.isfinite(near) else 0.0
