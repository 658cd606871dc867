"""A lower bound on a cost, in which the linear constraints are priced (Geoffrion, 1974).

Propagating a cost and a capacity one at a time says little: a knapsack of 50 items would be out of
reach. Their weighted sum fixes most items at once. Any prices give a valid bound.
"""

import bisect
import itertools
from collections import Counter
from typing import NamedTuple

from fairdraw.encoding.flattening import conjuncts, flat_sum
from fairdraw.encoding.lowering import Bound
from fairdraw.model.expressions import Expression, linear
from fairdraw.model.problem import Problem

_MOST_STEPS = 200_000
_MOST_ROUNDS = 20
_MOST_DIGITS = 100


class _Row(NamedTuple):
    addends: list[tuple[int, Expression]]
    low: int
    high: int


def priced_bound(problem: Problem, cost: Expression) -> Bound | None:
    """None where the prices found tell no more than the cost's own range."""
    rows = _rows(problem)
    scale = 256 * max((abs(factor) for row in rows for factor, _ in row.addends), default=1)
    addends, constant = flat_sum(cost)
    reduced = Counter({id(each): scale * factor for factor, each in addends})
    prices, steps = [0] * len(rows), sum(len(row.addends) for row in rows)
    for _ in range(min(_MOST_ROUNDS, 1 + _MOST_STEPS // (steps + 1))):
        for at, row in enumerate(rows):
            change = _best_change(row, prices[at], reduced)
            prices[at] += change
            reduced.update({id(each): change * factor for factor, each in row.addends})
    operands = {id(x): x for listed in (addends, *(r.addends for r in rows)) for _, x in listed}
    paid = sum(max(k * row.low, k * row.high) for k, row in zip(prices, rows, strict=True))
    term = linear(((k, operands[key]) for key, k in reduced.items() if k), scale * constant - paid)
    reach = max(term.high, -term.low, scale * cost.high, -scale * cost.low)
    if term.low <= scale * cost.low or reach.bit_length() > _MOST_DIGITS:
        return None
    return Bound(term, scale)


def _rows(problem: Problem) -> list[_Row]:
    rows = []
    for node in conjuncts(problem.constraints):
        if node.operator == "within" and node.data:
            addends, constant = flat_sum(node.operands[0])
            kept = [(factor, each) for factor, each in addends if factor]
            rows.append(_Row(kept, node.data[0][0] - constant, node.data[-1][1] - constant))
    return rows


def _best_change(row: _Row, price: int, reduced: Counter[int]) -> int:
    """The bound is concave in one price, and bends wherever a reduced cost changes its sign."""
    bends = sorted(
        [(-price, row.high - row.low)]
        + [(-reduced[id(x)] // k, abs(k) * (x.high - x.low)) for k, x in row.addends]
    )
    slope = sum(max(k * x.low, k * x.high) for k, x in row.addends) - row.low
    drops = list(itertools.accumulate(drop for _, drop in bends))
    # In the middle of a flat top, the other prices have the most room to move.
    ends = (find(drops, slope) for find in (bisect.bisect_left, bisect.bisect_right))
    return sum(bends[min(end, len(bends) - 1)][0] for end in ends) // 2
