"""A feature tree as plain lists, for the JSON inside a .fdc file.

The features come in preorder, and each group says how many members it has.
"""

from collections.abc import Iterable, Sequence
from typing import Any

from fairdraw.model.features import Group, Node
from fairdraw.model.problem import Columns


def encode_tree(tree: Sequence[Node], declared: Columns) -> list[list[Any]]:
    return [
        [
            node.name,
            declared.positions[node.selector.name],
            node.type,
            node.is_abstract,
            [[group.kind, group.low, group.high, len(group.members)] for group in node.groups],
        ]
        for node in tree
    ]


def decode_tree(entries: Iterable[Any], declared: Columns) -> list[Node]:
    tree: list[Node] = []
    vacancies: list[tuple[Node, Group]] = []  # one for each member that is still to come
    taken: set[int] = set()
    for name, position, kind, is_abstract, groups in entries:
        node = Node(str(name), type=str(kind), attributes={"abstract": True} if is_abstract else {})
        node.selector = declared.variables[position]
        is_own = id(node.selector) not in taken
        if tree:
            parent, group = vacancies.pop()
            group.members.append(node)
            is_own = is_own or (group.kind == "mandatory" and node.selector is parent.selector)
        if not (is_own and node.selector.is_boolean):
            raise ValueError(f"the feature {name!r} has no Boolean of its own")
        taken.add(id(node.selector))
        for label, low, high, size in reversed(groups):
            node.groups.insert(0, Group(str(label), abs(int(low)), high and abs(int(high)), []))
            vacancies += [(node, node.groups[0])] * min(size, 2 * len(declared))
        tree.append(node)
    if vacancies:
        raise ValueError("its tree is cut short")
    return tree
