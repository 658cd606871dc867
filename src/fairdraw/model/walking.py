"""Walks over expressions, none of which recurses."""

from collections.abc import Callable, Container, Iterator
from typing import TYPE_CHECKING, cast

if TYPE_CHECKING:
    from fairdraw.model.expressions import Expression, Variable


def bottom_up(
    root: "Expression", done: Container[int], is_leaf: Callable[["Expression"], bool] | None = None
) -> Iterator["Expression"]:
    """The nodes under `root`, operands first, without recursion.

    Nodes whose id is in `done` are skipped. The caller adds each node that it is given.
    """
    pending = [(root, False)]
    while pending:
        node, ready = pending.pop()
        if id(node) in done:
            continue
        if ready or not node.operands or (is_leaf is not None and is_leaf(node)):
            yield node
        else:
            pending.append((node, True))
            pending.extend([(operand, False) for operand in reversed(node.operands)])


def nodes_of(root: "Expression") -> list["Expression"]:
    """Each once, operands first."""
    nodes: dict[int, Expression] = {}
    for node in bottom_up(root, nodes):
        nodes[id(node)] = node
    return list(nodes.values())


def variables_of(root: "Expression") -> list["Variable"]:
    return [cast("Variable", node) for node in nodes_of(root) if node.operator == "variable"]
