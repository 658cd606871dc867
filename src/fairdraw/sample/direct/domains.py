"""The values that conditions on a single variable leave it."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.encoding.flattening import flat_logic, flat_sum
from fairdraw.model.bounds import Intervals, clipped, complement, merged, preimage
from fairdraw.model.evaluation import evaluate
from fairdraw.model.expressions import Expression, Variable, variables_of

MOST_CELLS = 2**16  # of a table that is worked out in full


class Domains:
    """`unary` has the conditions on each lone variable, and `others` the rest, with scopes."""

    def __init__(self, conditions: Iterable[Expression]) -> None:
        self.unary: dict[Variable, list[Expression]] = {}
        self.others: dict[Expression, list[Variable]] = {}
        for condition in conditions:
            if len(scope := variables_of(condition)) == 1:
                self.unary.setdefault(scope[0], []).append(condition)
            else:
                self.others[condition] = scope

    def listed(self, variable: Variable) -> NDArray[Any]:
        """The value indices that a narrow variable may have."""
        indices = np.arange(variable.size, dtype=np.uint32)
        for condition in self.unary.get(variable, ()):
            indices = indices[holds_at(condition, indices)]
        return indices

    def numbers(self, variable: Variable) -> tuple[Intervals, list[Expression]]:
        """Those that a range may have, and the conditions that this leaves out of account."""
        allowed: Intervals = ((variable.low, variable.high),)
        conditions, left = self.unary.get(variable, []), []
        if conditions and variable.size <= MOST_CELLS:
            return runs_of(self.listed(variable), variable.low), []
        for condition in conditions:
            if (own := _intervals(condition, variable)) is None:
                left.append(condition)
            else:
                allowed = merged(x for low, high in own for x in clipped(allowed, low, high))
        return allowed, left


def holds_at(condition: Expression, indices: NDArray[Any]) -> NDArray[np.bool_]:
    """Whether a condition on one variable holds at each of these value indices."""
    return np.broadcast_to(evaluate(condition, lambda _: indices) != 0, len(indices))


def runs_of(numbers: NDArray[Any], offset: int = 0) -> Intervals:
    """Of ascending numbers, each with the offset added."""
    is_first, is_last = np.ones((2, len(numbers)), bool)
    is_first[1:] = is_last[:-1] = np.diff(numbers) != 1
    firsts, lasts = numbers[is_first], numbers[is_last]
    return tuple(
        (a + offset, b + offset) for a, b in zip(firsts.tolist(), lasts.tolist(), strict=True)
    )


def _intervals(condition: Expression, variable: Variable) -> Intervals | None:
    found: list[tuple[int, int]] = []
    for node, sign in flat_logic([(condition, True)], conjunction=False):
        own: Intervals
        match node.operator, node.operands and flat_sum(node.operands[0]):
            case "is", _:
                own = ((variable.low + node.data,) * 2,)
            case "within", ([(int(factor), Variable())], int(constant)) if factor:
                own = preimage(node.data, factor, constant)
            case _:
                return None
        found += own if sign else complement(own, variable.low, variable.high)
    return merged(found)
