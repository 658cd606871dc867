"""What the readers of feature models share: features by name, and groups by their bounds."""

from fairdraw.errors import ReadError, UnsupportedError, shorten, suggestion, warn
from fairdraw.featuremodels.uvl.writing import formula_text
from fairdraw.formats.declarations import MOST_VARIABLES
from fairdraw.model.features import Bounds, Group, Node, Rule, Step, interval_text


class DeclaredFeatures:
    def __init__(self, path: str) -> None:
        self.path = path
        self.features: dict[str, Node] = {}

    def declare(self, name: str, line: int | None) -> Node:
        if name in self.features:
            earlier = self.features[name].line
            cause = f"the feature {shorten(name)!r} is already declared on line {earlier}"
            raise ReadError(self.path, line, cause)
        if len(self.features) == MOST_VARIABLES:
            cause = f"there are more than {MOST_VARIABLES:,} features"
            raise UnsupportedError(self.path, line, cause)
        self.features[name] = Node(name, line)
        return self.features[name]

    def named(self, name: str, line: int | None) -> Node:
        if (node := self.features.get(name) or self.features.get(name.strip())) is None:
            cause = f"unknown feature {shorten(name)!r}{suggestion(name, self.features)}"
            raise ReadError(self.path, line, cause)
        return node

    def add_group(
        self, parent: Node, bounds: Bounds, members: list[Node], line: int | None
    ) -> None:
        low, high = self.checked(bounds, line)
        is_or = low == 1 and (high is None or high >= len(members))
        kind = "alternative" if bounds == (1, 1) else "or" if is_or else bounds
        parent.groups.append(Group.of(kind, members, line))

    def add_child(self, parent: Node, bounds: Bounds, child: Node, line: int | None) -> None:
        """`bounds` say how many instances of the child a selected parent has."""
        low, high = self.checked(bounds, line)
        if high == 0:
            return self.add_group(parent, bounds, [child], line)
        parent.add("mandatory" if low else "optional", child, line)
        if high != 1:
            child.clones = max(low, 1), high
            cause = f"{child.name!r} has the cardinality {interval_text(bounds)}, so it gets clones"
            warn(self.path, line, f"{cause} as in UVL; other tools may count it just once")

    def checked(self, bounds: Bounds, line: int | None) -> Bounds:
        if bounds[1] is not None and bounds[1] < bounds[0]:
            cause = f"the cardinality {interval_text(bounds)} must have lower <= upper"
            raise ReadError(self.path, line, cause)
        return bounds


def rule_of(steps: list[Step], line: int | None) -> Rule:
    """For a format that has no text of its own for a formula."""
    return Rule(steps, shorten(formula_text(steps, lambda node: node.name), 200), line)
