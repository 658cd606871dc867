"""A feature tree, and the constraints that it stands for."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from fairdraw.errors import shorten
from fairdraw.model.expressions import Expression, Variable, between
from fairdraw.model.problem import Constraint


@dataclass(slots=True, eq=False)
class Feature:
    variable: Variable
    line: int
    groups: list["Group"] = field(default_factory=list)


@dataclass(slots=True, eq=False)
class Group:
    """`kind` is mandatory, optional, or, alternative, or an interval as it was written."""

    kind: str
    line: int
    low: int = 0
    high: int | None = None
    members: list[Feature] = field(default_factory=list)


def tree_constraints(features: Iterable[Feature]) -> Iterator[Constraint]:
    """`features` lists the whole tree, root first."""
    for index, feature in enumerate(features):
        if index == 0:
            text = f"the root {feature.variable.name} is always selected"
            yield Constraint(feature.variable, text, feature.line)
        for group in feature.groups:
            yield from _group_constraints(feature.variable, group)


def _group_constraints(parent: Variable, group: Group) -> Iterator[Constraint]:
    children = [member.variable for member in group.members]
    absent = ~parent
    for member, child in zip(group.members, children, strict=True):
        text = f"{child.name} needs its parent {parent.name}"
        yield Constraint(Expression("or", (~child, parent)), text, member.line)
        if group.kind == "mandatory":
            text = f"{child.name} is mandatory under {parent.name}"
            yield Constraint(Expression("or", (absent, child)), text, member.line)

    high = len(children) if group.high is None else min(group.high, len(children))
    if group.low == 0 and high == len(children):
        return
    amount = {"or": "at least one", "alternative": "exactly one"}.get(group.kind, group.kind)
    text = f"{parent.name} needs {amount} of {shorten(', '.join(c.name for c in children))}"
    if group.low == high == 1:
        # One constraint on one set of literals, which the compiler keeps as a native group.
        yield Constraint(between(1, 1, [absent, *children]), text, group.line)
        return
    # The upper bound needs no guard: without the parent, no child is selected.
    enough = absent | between(group.low, len(children), children)
    yield Constraint(enough & between(0, high, children), text, group.line)
