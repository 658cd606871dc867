"""A BDD as plain arrays: read from dd, and turned into a circuit."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairdraw import _native
from fairdraw.circuit.building import CircuitBuilder, assemble

# The literals that hold when a level's variable is false, and when it is true.
Labels = tuple[Sequence[int], Sequence[int]]


class Nodes(NamedTuple):
    """Deepest level first. Node 0 is true, and lies below all levels.

    An edge is twice its node, plus 1 if it is complemented. No high edge is complemented.
    """

    levels: NDArray[np.int64]
    lows: NDArray[np.int64]
    highs: NDArray[np.int64]
    root: int


def read_nodes(function: Any, ranks: dict[int, int]) -> Nodes:
    """`ranks` renumbers the levels of a dd function's manager, from 0 and in the same order."""
    numbers = {int(function.bdd.true): 0}
    found = [function.bdd.true]

    def edge(target: Any) -> int:
        negated = bool(target.negated)
        node = ~target if negated else target
        number = numbers.setdefault(int(node), len(found))
        if number == len(found):
            found.append(node)
        return 2 * number + negated

    root = edge(function)
    table = [len(ranks), 0, 0]
    done = 1
    while done < len(found):
        node, found[done] = found[done], None
        table += ranks[node.level], edge(node.low), edge(node.high)
        done += 1
    levels, lows, highs = np.array(table, np.int64).reshape(-1, 3).T
    order = np.argsort(-levels, kind="stable")
    places = np.argsort(order)

    def renamed(edges: Any) -> Any:
        return 2 * places[edges >> 1] + (edges & 1)

    return Nodes(levels[order], renamed(lows[order]), renamed(highs[order]), int(renamed(root)))


class _Fillers:
    """The nodes that make a BDD smooth: they give values to merged and to skipped variables."""

    def __init__(self, labels: Sequence[Labels]) -> None:
        self.builder = CircuitBuilder()
        self._labels = labels
        self._spans: dict[tuple[int, int], int] = {}

    def free(self, first: int, last: int) -> int:
        """A node in which the levels from `first` up to `last` take any values."""
        if (first, last) not in self._spans:
            if last - first == 1:
                node = self.builder.add([(literals, ()) for literals in self._labels[first]])
            else:  # cutting at the roundest level lets all spans share their parts
                shift = (first ^ (last - 1)).bit_length() - 1
                cut = (last - 1) >> shift << shift
                node = self.builder.add([((), (self.free(first, cut), self.free(cut, last)))])
            self._spans[first, last] = node
        return self._spans[first, last]


def _reached_edges(nodes: Nodes) -> NDArray[np.int64]:
    """The inner nodes, in each polarity that some path gives them, as ascending edges."""
    reached = np.zeros(2 * len(nodes.levels), bool)
    reached[nodes.root] = True
    bounds = [*(np.flatnonzero(np.diff(nodes.levels)) + 1).tolist(), len(nodes.levels)]
    for first, last in zip(bounds[-2::-1], bounds[:0:-1], strict=True):
        edges = 2 * first + np.flatnonzero(reached[2 * first : 2 * last])
        for side in (nodes.lows, nodes.highs):
            reached[side[edges >> 1] ^ (edges & 1)] = True
    return np.flatnonzero(reached[2:]) + 2


def circuit_of(
    nodes: Nodes, labels: Sequence[Labels], fixed: Sequence[int], sizes: NDArray[np.uint32]
) -> _native.Circuit:
    """`labels` is by level, and the `fixed` literals hold in every solution."""
    true, false, absent = 0, 1, -1
    top = CircuitBuilder()
    if nodes.root == false:
        top.add([])
        return assemble(sizes, top.parts())
    edges = _reached_edges(nodes)
    targets = np.stack([nodes.lows[edges >> 1], nodes.highs[edges >> 1]], 1) ^ (edges & 1)[:, None]
    owners, values = np.nonzero(targets != false)  # one entry for each branch
    levels, targets = nodes.levels[edges[owners] >> 1], targets[owners, values]

    fillers = _Fillers(labels)
    sides = [side for pair in labels for side in pair]
    lone_literals = np.array([side[0] if len(side) == 1 else absent for side in sides], np.int64)
    label_nodes = np.array(
        [fillers.builder.add([(side, ())]) if len(side) > 1 else absent for side in sides], np.int64
    )
    width = len(labels) + 1
    gaps, gap_of = np.unique((levels + 1) * width + nodes.levels[targets >> 1], return_inverse=True)
    spans = (divmod(gap, width) for gap in gaps.tolist())
    gap_nodes = np.array([fillers.free(a, b) if a < b else absent for a, b in spans], np.int64)
    root_level = int(nodes.levels[nodes.root >> 1])
    above_root = [fillers.free(0, root_level)] if root_level else []

    numbers = np.full(2 * len(nodes.levels), absent)
    numbers[edges] = len(fillers.builder) + np.arange(len(edges))
    literals = lone_literals[2 * levels + values]
    children = np.stack([label_nodes[2 * levels + values], gap_nodes[gap_of], numbers[targets]], 1)
    body = [
        np.bincount(owners),
        literals != absent,
        literals[literals != absent],
        (children != absent).sum(axis=1),
        children[children != absent],
    ]
    top.add([(fixed, above_root + [int(numbers[nodes.root])] * (nodes.root != true))])
    return assemble(sizes, fillers.builder.parts(), body, top.parts())
