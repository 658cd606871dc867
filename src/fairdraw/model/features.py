"""A feature model as data: its tree, and its constraints as they were written."""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from fairdraw.errors import ModelError, shorten
from fairdraw.model.clauses import Clauses
from fairdraw.model.expressions import Expression, Variable

TYPES = ("Boolean", "Integer", "Real", "String")
GROUP_BOUNDS = {
    "mandatory": (0, None),
    "optional": (0, None),
    "or": (1, None),
    "alternative": (1, 1),
}

FLAGS = ("abstract", "hidden")  # attributes that say how to treat a feature
DESCRIPTION = "featureDescription__"  # the attribute that holds it, as in FeatureIDE's UVL
COMMENTS = "the comments"  # among what a reader did not keep

Bounds = tuple[int, int | None]  # None where there is no upper one


class Double(Fraction):
    """An attribute's number that other tools take for floating point, even if it is whole."""

    __slots__ = ()


def is_double(number: Fraction) -> bool:
    return isinstance(number, Double) or number.denominator > 1 or not -(2**63) <= number < 2**63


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

    def add(self, kind: str, member: "Node", line: int | None) -> None:
        """To the last group if that is of this kind, so that the children keep their order."""
        if not self.groups or self.groups[-1].kind != kind:
            self.groups.append(Group.of(kind, [], line))
        self.groups[-1].members.append(member)

    def attribute(self, path: tuple[str, ...]) -> Any:
        """None if there is none. FeatureIDE keeps a value beside its type or unit, or omits it."""
        found: Any = self.attributes
        for key in path:
            found = found.get(key) if isinstance(found, dict) else None
        is_wrapped = isinstance(found, dict) and ("value" in found or "type" in found)
        return found.get("value") if is_wrapped else found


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


def hidden_features(tree: Sequence[Node]) -> list[Node]:
    """As FeatureIDE has it: those that are marked hidden, and all that lie below one."""
    found: dict[Node, None] = {}
    for node in tree:
        if node in found or node.attributes.get("hidden") is True:
            found |= dict.fromkeys((node, *node.children()))
    return list(found)


def holders(features: Iterable[Node], path: tuple[str, ...]) -> list[Node]:
    """Those that have this attribute. It must be a number in each, to be added up."""
    found = [node for node in features if node.attribute(path) is not None]
    for node in found:
        if not isinstance(value := node.attribute(path), Fraction):
            kind = {bool: "true or false", list: "a list", dict: "a set of attributes"}
            what = kind.get(type(value)) or f"the text {shorten(value)!r}"
            raise ModelError(f"the {'.'.join(path)} of {node.name!r} is {what}, and no number")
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


class Derived(NamedTuple):
    """An attribute whose value follows from the constraints."""

    amount: Expression | None  # 0 unless selected; None if the constraints do not settle it
    is_total: bool = False  # of the same attribute of other features, so that sums leave it out


DerivedAttributes = dict[tuple[str, tuple[str, ...]], Derived]  # by feature name and path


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


class RuleRemark(NamedTuple):
    description: str
    tags: str


class Remarks(NamedTuple):
    """What a model's file says beside its logic. Only converting has a use for it."""

    rules: Mapping[tuple[int | None, str], RuleRemark] = {}  # by the rule's line and text
    order: Sequence[str] = ()  # the features, if the author has put them in an order
    unread: Sequence[str] = ()  # what the reader did not keep, such as "the comments"


@dataclass(eq=False)
class FeatureModel:
    features: list[Node]  # in preorder
    rules: list[Rule]
    clauses: Clauses = field(default_factory=Clauses)  # more rules, over the features by number
    namespace: str | None = None
    levels: list[str] = field(default_factory=list)  # UVL's `include`
    remarks: Remarks = field(default_factory=Remarks)

    def all_rules(self) -> list[Rule]:
        rules = self.rules + clause_rules(self.clauses, self.features, self.features[0])
        return sorted(rules, key=lambda rule: (rule.source or "", rule.line or math.inf))


def free_hidden_feature(model: FeatureModel) -> Node | None:
    """One that may change the count: it is not mandatory, and no rule `it <=> ...` defines it."""
    if not (hidden := hidden_features(model.features)):
        return None
    groups = (group for node in model.features for group in node.groups)
    fixed = {x for group in groups if group.kind == "mandatory" for x in group.members}
    free = set(hidden) - fixed - {model.features[0]}
    for (kind, first), *rest in (rule.steps for rule in model.rules):
        is_definition = kind == "selected" and rest[-1:] == [("<=>", 2)] and is_formula(rest[:-1])
        if is_definition and not any(step == "selected" and x in free for step, x in rest):
            free.discard(first)
    return next((node for node in hidden if node in free), None)


def is_formula(steps: Sequence[Step]) -> bool:
    """Whether the steps come to one value, without taking an operand from before them."""
    depths = [*itertools.accumulate(1 - x if isinstance(x, int) else 1 for _, x in steps)]
    return bool(depths) and min(depths) == depths[-1] == 1


def clause_rules(clauses: Clauses, numbered: Sequence[Node], root: Node) -> list[Rule]:
    rules = []
    for index, line in enumerate(clauses.lines.tolist()):
        steps: list[Step] = []
        for literal in (clause := clauses[index]):
            steps += [("selected", numbered[abs(literal) - 1])] + [("!", 1)] * (literal < 0)
        steps += [("|", len(clause))] if len(clause) > 1 else []
        rules.append(Rule(steps or [("selected", root), ("!", 1)], "", line))
    return rules
