"""An expression over a few small variables is worked out for all of their values at once.

It then needs no helper variables, and propagates as strongly as it can.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairdraw.encoding.relations import MOST_CELLS
from fairdraw.model.evaluation import evaluate
from fairdraw.model.expressions import Expression, Term, Variable
from fairdraw.model.traversal import bottom_up

_MOST_VARIABLES = 4
_MOST_NODES = 200  # or a long chain would be worked out again for each of its links


class _Summary(NamedTuple):
    variables: tuple[Variable, ...]
    nodes: int
    compares: bool
    is_linear: bool


class Grids:
    def __init__(self, is_whole: Callable[[Variable], bool]) -> None:
        self._is_whole = is_whole
        self._summaries: dict[int, _Summary | None] = {}  # by the id of an expression

    def suits(self, root: Expression) -> bool:
        for node in bottom_up(root, self._summaries):
            self._summaries[id(node)] = self._summary(node)
        if (summary := self._summaries[id(root)]) is None:
            return False
        if root.operator in ("and", "or", "xor"):
            cells = math.prod(variable.size for variable in summary.variables)
            return summary.compares and len(summary.variables) <= 2 and cells <= MOST_CELLS // 64
        return not summary.is_linear and (root.operator == "within" or isinstance(root, Term))

    def _summary(self, node: Expression) -> _Summary | None:
        if isinstance(node, Variable):
            return _Summary((node,), 1, False, True) if self._is_whole(node) else None
        parts = [self._summaries[id(operand)] for operand in node.operands]
        known = [part for part in parts if part is not None]
        if len(known) < len(parts) or node.operator in ("lookup", "table"):
            return None
        variables = tuple({id(v): v for part in known for v in part.variables}.values())
        nodes = 1 + sum(part.nodes for part in known)
        most_cells = MOST_CELLS if len(variables) <= 2 else MOST_CELLS // 16
        if len(variables) > _MOST_VARIABLES or nodes > _MOST_NODES:
            return None
        if math.prod(variable.size for variable in variables) > most_cells:
            return None
        compares = node.operator == "within" or any(part.compares for part in known)
        is_linear = node.operator == "sum" or not isinstance(node, Term)
        return _Summary(variables, nodes, compares, is_linear and all(p.is_linear for p in known))

    def work_out(self, node: Expression) -> tuple[tuple[Variable, ...], NDArray[Any]]:
        """The variables of an expression that suits, and its value by their ascending values."""
        summary = self._summaries[id(node)]
        assert summary is not None
        return summary.variables, worked_out(node, summary.variables)


def worked_out(node: Expression, variables: Sequence[Variable]) -> NDArray[Any]:
    """The expression's value, with an axis for the ascending values of each variable."""
    axes = {
        id(variable): ascending(variable).reshape(
            [1, *(-1 if v is variable else 1 for v in variables)]
        )
        for variable in variables
    }
    shape = [variable.size for variable in variables]
    results = evaluate(node, lambda variable: axes[id(variable)])
    return np.broadcast_to(results, [1, *shape]).reshape(shape)


def ascending(variable: Variable) -> NDArray[np.intp]:
    """The variable's value indices, in the order of what they are worth."""
    numbers = variable.numbers
    if isinstance(numbers, range):
        return np.arange(variable.size)
    return np.array(sorted(range(variable.size), key=numbers.__getitem__))
