"""The XML of the FaMa framework: relations with cardinalities, requires and excludes."""

import re
from fractions import Fraction

from fairdraw.circuit.compiled import Loaded
from fairdraw.errors import ReadError, UnsupportedError, shorten, warn
from fairdraw.featuremodels.problems import loaded_features
from fairdraw.featuremodels.readers.declarations import DeclaredFeatures, rule_of
from fairdraw.files.source import Source
from fairdraw.files.xml_tree import Element
from fairdraw.model.features import Bounds, FeatureModel, Node, Remarks, Rule, Step, preorder

_MEMBERS = {"binaryrelation": "solitaryFeature", "setrelation": "groupedFeature"}


def read_fama(source: Source) -> Loaded:
    return loaded_features(_Reader(source.path).read(source.xml), source)


class _Reader(DeclaredFeatures):
    """Files differ in the letter case of their tags."""

    def read(self, document: Element) -> FeatureModel:
        parts = self._parts(document, "feature", "requires", "excludes", "description")
        roots = [part for part in parts if part.tag.lower() == "feature"]
        if len(roots) != 1:
            cause = f"the model needs one <feature> as its root, but has {len(roots)}"
            raise ReadError(self.path, (roots or [document])[-1].line, cause)
        self._rules: list[Rule] = []
        self._pending = [(roots[0], root := self._feature(roots[0]))]
        while self._pending:
            element, node = self._pending.pop()
            for relation in self._parts(element, "binaryRelation", "setRelation"):
                self._relation(relation, node)
        for part in parts:
            if part.tag.lower() in ("requires", "excludes"):
                self._rules.append(self._dependency(part))
        unread = ["the description"] * any(part.tag.lower() == "description" for part in parts)
        return FeatureModel(preorder(root), self._rules, remarks=Remarks(unread=unread))

    def _parts(self, element: Element, *known: str) -> list[Element]:
        for part in element.children:
            if part.tag.lower() not in map(str.lower, known):
                cause = f"<{shorten(part.tag)}> is not known inside <{element.tag}>"
                raise UnsupportedError(self.path, part.line, cause)
        if text := element.text.strip():
            cause = f"<{element.tag}> holds the text {shorten(text)!r}, where only elements belong"
            raise ReadError(self.path, element.line, cause)
        return element.children

    def _values(self, element: Element, *names: str) -> list[str]:
        for name in element.other_attributes("name", *names):
            cause = f"the attribute {shorten(name)!r} of <{element.tag}> is unknown, and is skipped"
            warn(self.path, element.line, cause)
        for name in names:
            if not element.attributes.get(name):
                raise ReadError(self.path, element.line, f"<{element.tag}> has no {name}")
        return [element.attributes[name] for name in names]

    def _feature(self, element: Element) -> Node:
        return self.declare(self._values(element, "name")[0], element.line)

    def _bounds(self, element: Element) -> Bounds:
        self._parts(element)
        low, high = (text.strip() for text in self._values(element, "min", "max"))
        if not re.fullmatch(r"[0-9]{1,18} ([0-9]{1,18}|\*)", f"{low} {high}"):
            found = shorten(f"{low!r} and {high!r}")
            raise ReadError(self.path, element.line, f"a cardinality needs numbers, not {found}")
        return int(low), None if high == "*" else int(high)

    def _relation(self, relation: Element, parent: Node) -> None:
        self._values(relation)
        parts = self._parts(relation, "cardinality", tag := _MEMBERS[relation.tag.lower()])
        ranges = [self._bounds(x) for x in parts if x.tag.lower() == "cardinality"]
        children = [(x, self._feature(x)) for x in parts if x.tag.lower() != "cardinality"]
        self._pending += reversed(children)
        members, is_group = [node for _, node in children], tag == "groupedFeature"
        if not (ranges and members) or (not is_group and len(parts) > 2):
            cause = f"<{relation.tag}> needs one <cardinality> and {'a' if is_group else 'one'}"
            raise ReadError(self.path, relation.line, f"{cause} <{tag}>")
        if not is_group:
            self.add_child(parent, ranges[0], members[0], relation.line)
        elif len(ranges) == 1:
            self.add_group(parent, ranges[0], members, relation.line)
        else:
            self._group_with_gaps(parent, ranges, members, relation.line)

    def _group_with_gaps(
        self, parent: Node, ranges: list[Bounds], members: list[Node], line: int
    ) -> None:
        """Any one of the ranges may hold. The group spans them all, and rules forbid the gaps."""
        ends = sorted((low, max(low, len(members)) if x is None else x) for low, x in ranges)
        total: list[Step] = [("selected", members[0])]
        total += [step for member in members[1:] for step in (("selected", member), ("+", 2))]
        reached = ends[0][0]
        for low, high in ends:
            self.checked((low, high), line)
            if reached + 1 < low and reached < len(members):
                below: list[Step] = [*total, ("number", Fraction(reached)), ("<=", 2)]
                above: list[Step] = [*total, ("number", Fraction(low)), (">=", 2)]
                self._rules.append(rule_of([*below, *above, ("|", 2)], line))
            reached = max(reached, high)
        self.add_group(parent, (ends[0][0], reached), members, line)

    def _dependency(self, element: Element) -> Rule:
        self._parts(element)
        names = self._values(element, "feature", kind := element.tag.lower())
        steps: list[Step] = [("selected", self.named(name, element.line)) for name in names]
        return rule_of([*steps, *[("!", 1)] * (kind == "excludes"), ("=>", 2)], element.line)
