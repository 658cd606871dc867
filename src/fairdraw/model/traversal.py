"""Walks over expressions, none of which recurses."""

from collections.abc import Callable, Container, Iterator
from typing import Any, TypeVar

Node = TypeVar("Node", bound=Any)  # an expression, or anything else that has operands


def bottom_up(
    root: Node, done: Container[int], is_leaf: Callable[[Node], bool] | None = None
) -> Iterator[Node]:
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


def nodes_of(*roots: Node, is_leaf: Callable[[Node], bool] | None = None) -> list[Node]:
    """The nodes under the roots, each once, and operands first."""
    nodes: dict[int, Node] = {}
    for root in roots:
        for node in bottom_up(root, nodes, is_leaf):
            nodes[id(node)] = node
    return list(nodes.values())


def substituted(root: Node, images: dict[int, Node]) -> Node:
    """With the nodes whose ids are in `images` replaced. It adds those that it makes to them."""
    for node in bottom_up(root, images):
        operands = tuple(images[id(each)] for each in node.operands)
        images[id(node)] = type(node)(node.operator, operands, node.data) if operands else node
    return images[id(root)]
