"""The count and commonalities of a feature tree in floating point, for trees of any size.

Exact counts grow as long as the tree is large, so a million features would need a million numbers
of a million digits. Logarithms neither overflow nor underflow.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from fairdraw.featuremodels.tree_only.group_states import DONE, State, group_moves
from fairdraw.model.features import Group, Node
from fairdraw.runtime.interpreter import collector_paused

_NEVER = -math.inf


class TreeEstimate(NamedTuple):
    """What `Model.tree_estimate` returns: figures of the tree alone, as logarithms to base 10.

    Attributes
    ----------
    log10_count : float
        Of the number of solutions.
    log10_commonality : dict
        For each feature, of the share of those that have it.

    Examples
    --------
    >>> import fairdraw as fd
    >>> estimate = fd.load("examples/sailboat.uvl").tree_estimate()
    >>> round(10 ** estimate.log10_commonality["Spi"], 9)
    0.75
    """

    log10_count: float
    log10_commonality: dict[str, float]  # -inf for a feature that the tree rules out


@collector_paused()
def estimate_tree(tree: Sequence[Node]) -> TreeEstimate:
    counts: list[float] = []  # of the subtrees whose parent is still to come, the first on top
    shares: list[list[float]] = []  # by node, last first: its children's odds, given itself
    for node in reversed(tree):
        count, own = 0.0, []
        for group in node.groups:
            first = len(counts) - len(group.members)
            total, odds = _group_odds(group, counts[first:][::-1])
            del counts[first:]
            count += total
            own += odds if total > _NEVER else [_NEVER] * len(odds)
        counts.append(count)
        shares.append(own)
    waiting, commonality, ten = [0.0 if counts[0] > _NEVER else _NEVER], {}, math.log(10)
    for node in tree:
        mine = waiting.pop()
        commonality[node.selector.name] = mine / ten
        waiting += [mine + share for share in reversed(shares.pop())]
    return TreeEstimate(counts[0] / ten, commonality)


def _plus_one(log: float) -> float:
    return max(log, 0) + math.log1p(math.exp(-abs(log)))


def _sum(logs: Iterable[float]) -> float:
    listed = list(logs)
    if (most := max(listed, default=_NEVER)) == _NEVER:
        return _NEVER
    return most + math.log(math.fsum(math.exp(log - most) for log in listed))


def _group_odds(group: Group, counts: list[float]) -> tuple[float, list[float]]:
    """The ways to configure the group, and the share of those that have each member."""
    (low, high), size = group.limits, len(counts)
    if low == size:
        return math.fsum(counts), [0.0] * size
    if low == high == 1:
        total = _sum(counts)
        return total, [count - total for count in counts]
    if low > 1 or high < size:
        return _by_states(group, counts)
    free = math.fsum(map(_plus_one, counts))
    filled = 0.0 if low == 0 else math.log(-math.expm1(-free)) if free else _NEVER
    return free + filled, [-_plus_one(-count) - filled for count in counts]


def _by_states(group: Group, counts: list[float]) -> tuple[float, list[float]]:
    layers = group_moves(group)
    rests: list[dict[State | None, float]] = [{DONE: 0.0}]
    for moves, count in zip(layers[::-1], counts[::-1], strict=True):
        ways = rests[-1].get
        rests.append(
            {at: _sum([ways(a, _NEVER), count + ways(b, _NEVER)]) for at, (a, b) in moves.items()}
        )
    total, odds = _sum(rests.pop().values()), []
    reached: dict[State | None, list[float]] = {state: [0.0] for state in layers[0]}
    for moves, count in zip(layers, counts, strict=True):
        rest, before, reached, taking = rests.pop(), reached, {}, []
        for state, (skipped, taken) in moves.items():
            here = _sum(before[state])
            reached.setdefault(skipped, []).append(here)
            reached.setdefault(taken, []).append(here + count)
            taking.append(here + count + rest.get(taken, _NEVER))
        odds.append(_sum(taking) - total)
    return total, odds
