"""A feature model as data: its tree, and its constraints as they were written."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from fairdraw.model.clauses import Clauses
from fairdraw.model.expressions import Variable

TYPES = ("Boolean", "Integer", "Real", "String")
GROUP_BOUNDS = {
    "mandatory": (0, None),
    "optional": (0, None),
    "or": (1, None),
    "alternative": (1, 1),
}

Bounds = tuple[int, int | None]  # None where there is no upper one


@dataclass(slots=True, eq=False)
class Node:
    """A feature. An attribute is a bool, a Fraction, a string, or a list or dict of those."""

    name: str
    line: int | None = None
    source: str | None = None  # the file, if it is not the model's own
    type: str = "Boolean"
    clones: Bounds | None = None
    attributes: dict[str, Any] = field(default_factory=dict)
    groups: list["Group"] = field(default_factory=list)
    # True where it is selected. A mandatory feature that has a value shares its parent's.
    selector: Variable = field(init=False)

    def __post_init__(self) -> None:
        self.selector = Variable(self.name)

    @property
    def is_abstract(self) -> bool:
        return self.attributes.get("abstract") is True

    def children(self) -> Iterator["Node"]:
        for group in self.groups:
            yield from group.members

    def attribute(self, path: tuple[str, ...]) -> Any:
        """None if there is none. FeatureIDE keeps a value beside its unit, under `value`."""
        found: Any = self.attributes
        for key in path:
            found = found.get(key) if isinstance(found, dict) else None
        return found.get("value") if isinstance(found, dict) else found


@dataclass(slots=True, eq=False)
class Group:
    """`kind` is mandatory, optional, or, alternative, or an interval like [1..2]."""

    kind: str
    low: int
    high: int | None
    members: list[Node]
    line: int | None = None

    @classmethod
    def of(cls, kind: str | Bounds, members: list[Node], line: int | None = None) -> "Group":
        if isinstance(kind, str):
            return cls(kind, *GROUP_BOUNDS[kind], members, line)
        return cls(interval_text(kind), *kind, members, line)

    @property
    def limits(self) -> tuple[int, int]:
        """How many members a selected parent has, at least and at most."""
        size = len(self.members)
        if self.kind == "mandatory":
            return size, size
        return self.low, size if self.high is None else min(self.high, size)


def interval_text(bounds: Bounds) -> str:
    return f"[{bounds[0]}..{'*' if bounds[1] is None else bounds[1]}]"


def preorder(root: Node) -> list[Node]:
    found, pending = [], [root]
    while pending:
        found.append(node := pending.pop())
        for group in reversed(node.groups):
            pending += reversed(group.members)
    return found


def places(tree: Sequence[Node]) -> list[tuple[int | None, str]]:
    """For each feature of a tree in preorder, its parent's position and the kind of its group."""
    found: dict[Node, tuple[int | None, str]] = dict.fromkeys(tree[:1], (None, "root"))
    for number, node in enumerate(tree):
        found |= {x: (number, group.kind) for group in node.groups for x in group.members}
    return [found[node] for node in tree]


def feature_type(variable: Variable) -> str:
    """The type of a feature that would take its values."""
    if variable.kind:
        return "Real"
    return {bool: "Boolean", int: "Integer", str: "String"}.get(variable.value_type, "Real")


class Aggregate(NamedTuple):
    """What `sum` and `avg` range over: an attribute, or with no `path`, a feature's values."""

    path: tuple[str, ...]
    only: Node | None
    under: Node | None


# A formula is a list of steps in postfix order, so that no depth of nesting needs recursion.
# An operator, or `atmost1`, `floor` or `ceil`, comes with its number of operands. The leaves are
# `selected`, `value` and `len` with a Node, `attribute` with a Node and a path, `number`, `string`,
# and `sum` and `avg` with an Aggregate.
Step = tuple[str, Any]


class Rule(NamedTuple):
    steps: list[Step]
    text: str
    line: int | None = None
    source: str | None = None


@dataclass(eq=False)
class FeatureModel:
    features: list[Node]  # in preorder
    rules: list[Rule]
    clauses: Clauses = field(default_factory=Clauses)  # more rules, over the features by number
    namespace: str | None = None
    levels: list[str] = field(default_factory=list)  # UVL's `include`

    def all_rules(self) -> list[Rule]:
        rules = self.rules + clause_rules(self.clauses, self.features, self.features[0])
        return sorted(rules, key=lambda rule: (rule.source or "", rule.line or math.inf))


def clause_rules(clauses: Clauses, numbered: Sequence[Node], root: Node) -> list[Rule]:
    rules = []
    for index, line in enumerate(clauses.lines.tolist()):
        steps: list[Step] = []
        for literal in (clause := clauses[index]):
            steps += [("selected", numbered[abs(literal) - 1])] + [("!", 1)] * (literal < 0)
        steps += [("|", len(clause))] if len(clause) > 1 else []
        rules.append(Rule(steps or [("selected", root), ("!", 1)], "", line))
    return rules
