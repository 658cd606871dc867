"""The constraints that a feature tree stands for."""

from collections.abc import Iterator, Sequence

from fairdraw.errors import shorten
from fairdraw.model.expressions import Expression, between
from fairdraw.model.features import Group, Node
from fairdraw.model.problem import Constraint, LazyConstraints, Origin
from fairdraw.runtime.interpreter import collector_paused


def tree_constraints(tree: Sequence[Node]) -> LazyConstraints:
    @collector_paused()
    def make() -> list[Constraint]:
        root = tree[0]
        text = f"the root {root.name} is always selected"
        found = [Constraint(root.selector, text, root.line, root.source, Origin.TREE)]
        for node in tree:
            for group in node.groups:
                found += _member_constraints(node, group)
                if (amount := amount_constraint(node, group)) is not None:
                    found.append(amount)
        return found

    return LazyConstraints(make)


def _member_constraints(parent: Node, group: Group) -> Iterator[Constraint]:
    absent = ~parent.selector
    for member in group.members:
        if (child := member.selector) is parent.selector:
            continue
        origin = member.line, member.source, Origin.TREE
        text = f"{member.name} needs its parent {parent.name}"
        yield Constraint(Expression("or", (~child, parent.selector)), text, *origin)
        if group.kind == "mandatory":
            text = f"{member.name} is mandatory under {parent.name}"
            yield Constraint(Expression("or", (absent, child)), text, *origin)


def amount_constraint(parent: Node, group: Group) -> Constraint | None:
    """That the right number of members is selected. None if any number is."""
    (low, high), size = group.limits, len(group.members)
    if group.kind == "mandatory" or (low, high) == (0, size):
        return None
    absent, children = ~parent.selector, [member.selector for member in group.members]
    amount = {"or": "at least one", "alternative": "exactly one"}.get(group.kind, group.kind)
    text = f"{parent.name} needs {amount} of {shorten(', '.join(m.name for m in group.members))}"
    if low == high == 1:
        # One constraint on one set of literals, which the compiler keeps as a native group.
        holds = between(1, 1, [absent, *children])
    else:
        # The upper bound needs no guard: without the parent, no child is selected.
        holds = (absent | between(low, size, children)) & between(0, high, children)
    return Constraint(holds, text, group.line, parent.source, Origin.TREE)
