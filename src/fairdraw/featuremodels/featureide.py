"""FeatureIDE's XML, with or without attributes."""

from typing import Any

from fairdraw.errors import ReadError, UnsupportedError, shorten, suggestion, warn
from fairdraw.featuremodels.uvl.writing import formula_text
from fairdraw.formats.numbers import parse_number
from fairdraw.formats.xml_tree import Element
from fairdraw.model.features import FeatureModel, Group, Node, Rule, Step

GROUPS = {"or": "or", "alt": "alternative"}
# With the number of operands, where that is fixed.
OPERATORS = {
    "not": ("!", 1),
    "conj": ("&", None),
    "disj": ("|", None),
    "imp": ("=>", 2),
    "eq": ("<=>", 2),
    "atmost1": ("atmost1", None),
}
_FEATURES = ("and", "feature", *GROUPS)
_REMARKS = ("description", "graphics", "property", "tags")
_SECTIONS = ("struct", "constraints", "comments", "featureOrder", "calculations", "properties")


def read_featureide(document: Element, path: str) -> FeatureModel:
    return _Reader(path).read(document)


class _Reader:
    def __init__(self, path: str) -> None:
        self.path = path
        self.features: dict[str, Node] = {}

    def read(self, document: Element) -> FeatureModel:
        for section in document.children:
            if section.tag not in _SECTIONS:
                warn(self.path, section.line, f"<{section.tag}> is unknown, and is skipped")
        roots = [root for part in document.all("struct") for root in self._parts(part, _FEATURES)]
        if len(roots) != 1:
            cause = f"the model needs a <struct> with one root, but has {len(roots)} roots"
            raise ReadError(self.path, (roots or [document])[-1].line, cause)
        self._read_tree(roots[0])
        rules = [x for part in document.all("constraints") for x in self._parts(part, ("rule",))]
        return FeatureModel(list(self.features.values()), list(map(self._rule, rules)))

    def _parts(self, element: Element, known: tuple[str, ...]) -> list[Element]:
        """FeatureIDE skips an unknown element, but here that could change the solutions."""
        parts = [child for child in element.children if child.tag not in _REMARKS]
        for part in parts:
            if part.tag not in known:
                cause = f"<{part.tag}> is not known inside <{element.tag}>"
                raise UnsupportedError(self.path, part.line, cause)
        return parts

    def _read_tree(self, root: Element) -> None:
        pending: list[tuple[Element, list[Node]]] = [(root, [])]
        while pending:
            element, siblings = pending.pop()
            siblings.append(node := self._feature(element))
            children = []
            for child in self._parts(element, (*_FEATURES, "attribute")):
                if child.tag == "attribute":
                    node.attributes[self._name(child)] = self._attribute(child)
                    continue
                is_mandatory = child.attributes.get("mandatory") == "true"
                kind = GROUPS.get(element.tag, "mandatory" if is_mandatory else "optional")
                if not node.groups or node.groups[-1].kind != kind:
                    node.groups.append(Group.of(kind, [], element.line))
                children.append((child, node.groups[-1].members))
            pending += reversed(children)

    def _name(self, element: Element) -> str:
        if not (name := element.attributes.get("name")):
            raise ReadError(self.path, element.line, f"<{element.tag}> has no name")
        return name

    def _feature(self, element: Element) -> Node:
        if (name := self._name(element)) in self.features:
            cause = f"the feature {name!r} is already declared on line {self.features[name].line}"
            raise ReadError(self.path, element.line, cause)
        flags = [key for key in ("abstract", "hidden") if element.attributes.get(key) == "true"]
        self.features[name] = Node(name, element.line, attributes=dict.fromkeys(flags, True))
        return self.features[name]

    def _attribute(self, element: Element) -> Any:
        """Its value, or if there is more to say, a dict with the value in it."""
        given = element.attributes
        kind, text = given.get("type", "string").lower(), given.get("value")
        details: dict[str, Any] = {"unit": given["unit"]} if given.get("unit") else {}
        details |= {key: True for key in ("recursive", "configurable") if given.get(key) == "true"}
        if text is None or (not text and kind != "string"):
            return {"type": kind, **details}
        value: Any = text.lower() == "true" if kind == "boolean" else text
        if kind in ("long", "double") and ("/" in text or (value := parse_number(text)) is None):
            cause = f"the value {shorten(text)!r} of a {kind} attribute is no number"
            raise ReadError(self.path, element.line, cause)
        return {"value": value, **details} if details else value

    def _rule(self, rule: Element) -> Rule:
        steps: list[Step] = []  # backwards
        pending = self._operands(rule, 1)
        while pending:
            element = pending.pop()
            if element.tag == "var":
                steps.append(("selected", self._variable(element)))
            else:
                operator, count = OPERATORS[element.tag]
                pending += (operands := self._operands(element, count))
                steps.append((operator, len(operands)))
        steps.reverse()
        return Rule(steps, shorten(formula_text(steps, lambda node: node.name), 200), rule.line)

    def _operands(self, element: Element, count: int | None) -> list[Element]:
        operands = self._parts(element, ("var", *OPERATORS))
        if not operands or count not in (None, len(operands)):
            wanted = {None: "operands", 1: "one operand", 2: "two operands"}[count]
            cause = f"<{element.tag}> needs {wanted}, but has {len(operands)}"
            raise ReadError(self.path, element.line, cause)
        return operands

    def _variable(self, element: Element) -> Node:
        name = element.text
        if (node := self.features.get(name) or self.features.get(name.strip())) is None:
            cause = f"unknown feature {shorten(name)!r}{suggestion(name, self.features)}"
            raise ReadError(self.path, element.line, cause)
        return node
