"""Writes out feature cardinalities, as the Java reference implementation of UVL reads them.

`A cardinality [1..3]` becomes A, with A[1] under it, A[2] under that, and so on. So the tree alone
says that k clones are numbered 1 to k. Each clone has its own copy of A's subtree.
"""

import itertools
from collections.abc import Iterable, Iterator, Sequence

from fairdraw.model.features import Group, Node, Rule, preorder

Numbers = tuple[int, ...]  # of a clone, for each cloned feature on the way down
Choice = dict[Node, int]  # one clone of each of some cloned features


def clone_count(node: Node) -> int:
    """Without an upper bound, just enough to show."""
    if node.clones is None:
        return 1
    low, high = node.clones
    return max(low, 1) if high is None else high


def expanded_size(features: Sequence[Node]) -> int:
    sizes: dict[Node, int] = {}
    for node in reversed(features):
        own = 1 + sum(map(sizes.pop, node.children()))
        sizes[node] = own if node.clones is None else min(1 + clone_count(node) * own, 2**63)
    return sizes[features[0]]


class Clones:
    """`tree` is the features with their clones. With no cardinality, it is the same nodes.

    A node that is not among the features has no clones, and stands for itself.
    """

    def __init__(self, features: Sequence[Node], *, expand: bool = True) -> None:
        self._is_plain = not expand or all(node.clones is None for node in features)
        self.tree = features
        self._cloned_above: dict[Node, tuple[Node, ...]] = {}  # the cloned features above it
        self._copies: dict[Node, dict[Numbers, Node]] = {}
        self._holders: dict[tuple[Node, Numbers], Node] = {}  # where clones hang
        self._names = {node.name for node in features}
        if not self._is_plain:
            self._expand(features)

    def _expand(self, features: Sequence[Node]) -> None:
        top = Group.of("mandatory", [])
        self._cloned_above[features[0]] = ()
        # For each feature, the groups that await a copy of it.
        vacancies: dict[Node, list[tuple[Numbers, Group]]] = {features[0]: [((), top)]}
        for node in features:
            self._copies[node] = {}
            for numbers, group in vacancies.pop(node):
                group.members.append(self._instantiate(node, numbers))
            cloned = self.cloned_above(node, own=True)
            for group in node.groups:
                awaiting = []
                for numbers, copy in self._copies[node].items():
                    empty = Group(group.kind, group.low, group.high, [], group.line)
                    copy.groups.insert(len(copy.groups) - self._has_next(node, numbers), empty)
                    awaiting.append((numbers, empty))
                for member in group.members:
                    self._cloned_above[member], vacancies[member] = cloned, awaiting
        self.tree = preorder(top.members[0])

    def _has_next(self, node: Node, numbers: Numbers) -> bool:
        return node.clones is not None and numbers[-1] < clone_count(node)

    def _instantiate(self, node: Node, numbers: Numbers) -> Node:
        if node.clones is None:
            return self._copy(node, numbers)
        holder = last = Node(self._name(node, numbers), node.line, node.source)
        holder.attributes = {"abstract": True} if node.is_abstract else {}
        holder.clones = node.clones if node.clones[1] is None else None
        self._holders[node, numbers] = holder
        for number in range(1, clone_count(node) + 1):
            clone = self._copy(node, (*numbers, number))
            kind = "mandatory" if number <= node.clones[0] else "optional"
            last.groups.append(Group.of(kind, [clone], node.line))
            last = clone
        return holder

    def _copy(self, node: Node, numbers: Numbers) -> Node:
        name = self._name(node, numbers)
        copy = Node(name, node.line, node.source, node.type, attributes=node.attributes)
        self._copies[node][numbers] = copy
        return copy

    def _name(self, node: Node, numbers: Numbers) -> str:
        name = node.name + "".join(f"[{number}]" for number in numbers)
        while numbers and name in self._names:
            name += "'"
        self._names.add(name)
        return name

    def cloned_above(self, node: Node, *, own: bool) -> tuple[Node, ...]:
        """The cloned features above `node`. With `own`, itself too if it is one."""
        if node not in self._cloned_above:
            return ()
        return self._cloned_above[node] + (node,) * (own and node.clones is not None)

    def cloned_in(self, rule: Rule) -> list[Node]:
        """The cloned features for each of whose clones the rule has a copy."""
        found: list[Node] = []
        for kind, data in () if self._is_plain else rule.steps:
            if kind in ("selected", "value", "len"):
                found += self.cloned_above(data, own=kind != "selected")
            elif kind == "attribute":
                found += self.cloned_above(data[0], own=False)
            elif kind in ("sum", "avg") and data.under is not None:
                found += self.cloned_above(data.under, own=False)
        return list(dict.fromkeys(found))

    def needed_by(self, rule: Rule) -> Node | None:
        """A feature inside a clone, if the rule may be false where no such feature is selected."""
        inside, stack = [], list[bool | None]()  # None where the value depends on the rest
        for kind, data in rule.steps:
            if isinstance(data, int):
                stack[-data:] = [_three_valued(kind, stack[-data:])]
            elif kind == "selected" and self.cloned_above(data, own=False):
                inside.append(data)
                stack.append(False)
            else:
                stack.append(None)
        return inside[-1] if inside and not stack[0] else None

    def choices(self, cloned: Iterable[Node]) -> Iterator[Choice]:
        listed = list(cloned)
        for numbers in itertools.product(*(range(1, clone_count(each) + 1) for each in listed)):
            yield dict(zip(listed, numbers, strict=True))

    def instance(self, node: Node, choice: Choice, *, own: bool = False) -> Node:
        """A cloned feature stands for all of its clones, or with `own`, for the chosen one."""
        if node not in self._copies:
            return node
        numbers = tuple(choice[ancestor] for ancestor in self.cloned_above(node, own=own))
        if node.clones is not None and not own:
            return self._holders[node, numbers]
        return self._copies[node][numbers]

    def copies(
        self, node: Node, under: Node | None = None, choice: Choice | None = None
    ) -> list[Node]:
        """All that have its attributes and its value, within the chosen instance of an ancestor."""
        if node not in self._copies:
            return [node]
        outer = () if under is None else self._cloned_above[under]
        start = tuple((choice or {})[ancestor] for ancestor in outer)
        inner = self.choices(self.cloned_above(node, own=True)[len(outer) :])
        return [self._copies[node][(*start, *numbers.values())] for numbers in inner]


def _three_valued(operator: str, values: list[bool | None]) -> bool | None:
    if operator in ("!", "=>"):
        values = [None if values[0] is None else not values[0], *values[1:]]
    if operator in ("!", "=>", "|", "&"):
        decisive = operator != "&"
        return decisive if decisive in values else None if None in values else not decisive
    return values[0] == values[1] if operator == "<=>" and None not in values else None
