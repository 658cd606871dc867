"""FeatureIDE's XML, with or without attributes."""

import re
from fractions import Fraction
from typing import Any

from fairdraw.circuit.compiled import Loaded
from fairdraw.errors import ReadError, UnsupportedError, shorten, suggestion, warn
from fairdraw.featuremodels.problems import loaded_features
from fairdraw.featuremodels.readers.declarations import DeclaredFeatures, rule_of
from fairdraw.files.numbers import parse_number
from fairdraw.files.source import Source
from fairdraw.files.xml_tree import Element
from fairdraw.model.features import (
    COMMENTS,
    DESCRIPTION,
    FLAGS,
    Double,
    FeatureModel,
    Node,
    Remarks,
    Rule,
    RuleRemark,
    Step,
)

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
ATTRIBUTE_TYPES = ("boolean", "long", "double", "string")
_FEATURES = ("and", "feature", *GROUPS)
_REMARKS = ("description", "graphics", "property", "tags")
_UNREAD = {"graphics": "the layout", "property": "the properties", "c": COMMENTS}
# Unknown attributes whose author must have meant them to change the solutions.
_LIKE_LOGIC = (
    "required",
    "optional",
    "cardinality",
    "min",
    "max",
    "requires",
    "excludes",
    "negated",
)
_SECTIONS = (
    "struct",
    "constraints",
    "comments",
    "featureOrder",
    "calculations",
    "properties",
    "colorSchemes",
)


def read_featureide(source: Source) -> Loaded:
    return loaded_features(_Reader(source.path).read(source.xml), source)


class _Reader(DeclaredFeatures):
    def read(self, document: Element) -> FeatureModel:
        self._unread: dict[str, None] = {}
        self._warned: set[str] = set()
        for section in document.children:
            self._note_unread(section.children)
        roots = [root for part in document.all("struct") for root in self._parts(part, _FEATURES)]
        if len(roots) != 1:
            cause = f"the model needs a <struct> with one root, but has {len(roots)} roots"
            raise ReadError(self.path, (roots or [document])[-1].line, cause)
        self._read_tree(roots[0])
        for section in document.children:
            if section.tag not in _SECTIONS:
                self._skip_section(section)
        rules, remarks = [], {}
        for element in (
            x for part in document.all("constraints") for x in self._parts(part, ("rule",))
        ):
            if not self._parts(element, ("var", *OPERATORS)):
                warn(self.path, element.line, "this <rule> has no formula, and is skipped")
                continue
            rules.append(rule := self._rule(element))
            if any(
                remark := RuleRemark(_text_of(element, "description"), _text_of(element, "tags"))
            ):
                remarks[rule.line, rule.text] = remark
        listed = list(self.features.values())
        return FeatureModel(
            listed, rules, remarks=Remarks(remarks, self._order(document), [*self._unread])
        )

    def _skip_section(self, section: Element) -> None:
        """Only a plain note is skipped. Anything else may hold features or constraints."""
        words = re.findall(r"\w+", section.text)
        names_feature = any(x in self.features for x in (*words, *section.attributes.values()))
        if section.children or (names_feature and section.tag not in _REMARKS):
            cause = f"<{section.tag}> is unknown, and may hold features or constraints"
            advice = "move those into <struct> or <constraints>, or remove it"
            raise UnsupportedError(self.path, section.line, f"{cause}; {advice}")
        warn(self.path, section.line, f"<{section.tag}> is unknown, and is skipped")

    def _warn_once(self, element: Element, cause: str) -> None:
        if cause not in self._warned:
            self._warned.add(cause)
            warn(self.path, element.line, cause)

    def _note_unread(self, elements: list[Element]) -> None:
        for each in elements:
            if each.tag in _UNREAD:
                self._unread[_UNREAD[each.tag]] = None

    def _order(self, document: Element) -> list[str]:
        parts = (x for x in document.all("featureOrder") if self._flag(x, "userDefined"))
        names = (entry.attributes.get("name") for part in parts for entry in part.children)
        return [name for name in names if name in self.features]

    def _parts(self, element: Element, known: tuple[str, ...]) -> list[Element]:
        """FeatureIDE skips an unknown element, but here that could change the solutions."""
        self._note_unread(children := element.children)
        parts = [child for child in children if child.tag not in _REMARKS]
        for part in parts:
            if part.tag not in known:
                cause = f"<{part.tag}> is not known inside <{element.tag}>"
                raise UnsupportedError(self.path, part.line, cause)
        if text := element.text.strip():
            cause = f"the text {shorten(text)!r} inside <{element.tag}> means nothing to FeatureIDE"
            if element.tag != "feature" and re.search(r"\w", text):
                advice = "features and formulas are made of elements, and a note goes in <!-- -->"
                raise ReadError(self.path, element.line, f"{cause}; {advice}")
            warn(self.path, element.line, f"{cause}, and is skipped")
        return parts

    def _check_attributes(self, element: Element, *known: str) -> None:
        for name in element.other_attributes("name", *known):
            cause = f"the attribute {shorten(name)!r} is unknown"
            if (hint := suggestion(name, known)) or name.lower() in _LIKE_LOGIC:
                advice = hint or "; FeatureIDE would ignore it, so remove it"
                raise ReadError(self.path, element.line, cause + advice)
            self._warn_once(element, f"{cause}, and is skipped")

    def _flag(self, element: Element, key: str) -> bool:
        text = element.attributes.get(key, "false")
        if text != "true" and text.lower() not in ("false", "no", "0", ""):
            cause = f'FeatureIDE would take {key}="{shorten(text)}" as false'
            raise ReadError(self.path, element.line, f'{cause}; write "true" or "false"')
        return text == "true"

    def _read_tree(self, root: Element) -> None:
        pending: list[tuple[Element, Node | None, str]] = [(root, None, "")]
        while pending:
            element, parent, kind = pending.pop()
            node, children = self._feature(element), []
            if parent is not None:
                parent.add(kind, node, parent.line)
            for child in self._parts(element, (*_FEATURES, "attribute")):
                if child.tag == "attribute":
                    self._add_attribute(node, child)
                else:
                    own = "mandatory" if self._flag(child, "mandatory") else "optional"
                    children.append((child, node, GROUPS.get(element.tag, own)))
            pending += reversed(children)

    def _name(self, element: Element) -> str:
        if not (name := element.attributes.get("name")):
            raise ReadError(self.path, element.line, f"<{element.tag}> has no name")
        return name

    def _feature(self, element: Element) -> Node:
        node = self.declare(self._name(element), element.line)
        self._check_attributes(element, "mandatory", "coordinates", *FLAGS)
        node.attributes = {key: True for key in FLAGS if self._flag(element, key)}
        if element.content and (description := _text_of(element, "description")):
            node.attributes[DESCRIPTION] = description
        return node

    def _add_attribute(self, node: Node, element: Element) -> None:
        """As its value, or if there is more to say, as a dict with the value in it."""
        self._check_attributes(element, "type", "value", "unit", "recursive", "configurable")
        name, given = self._name(element), element.attributes
        kind, text = given.get("type", "string").lower(), given.get("value")
        if kind not in ATTRIBUTE_TYPES:
            self._warn_once(element, f"the type {shorten(kind)!r} is unknown, and is read as text")
            kind = "string"
        details: dict[str, Any] = {"unit": given["unit"]} if given.get("unit") else {}
        details |= {key: True for key in ("recursive", "configurable") if self._flag(element, key)}
        if text is None or (not text and kind != "string"):
            entry: Any = {"type": kind, **details}
        elif isinstance(value := self._value(element, kind, text), str) and kind != "string":
            entry = {"type": kind, "value": value, **details}
        else:
            entry = {"value": value, **details} if details else value
        if node.attributes.setdefault(name, entry) != entry:
            cause = f"the attribute {name!r} is given two values; remove one"
            raise ReadError(self.path, element.line, cause)

    def _value(self, element: Element, kind: str, text: str) -> bool | Fraction | str:
        if kind == "string":
            return text
        if kind == "boolean" and text.lower() in ("true", "false"):
            return text.lower() == "true"
        if kind == "boolean" or (kind == "double" and re.fullmatch("[-+]?Infinity|NaN", text)):
            cause = f"the value {shorten(text)} is kept as text, so no sum or condition can use it"
            self._warn_once(element, cause)
            return text
        if "/" in text or (number := parse_number(text.strip())) is None:
            cause = f"the value {shorten(text)!r} of a {kind} attribute is not a number"
            raise ReadError(self.path, element.line, cause)
        if kind == "long" and number.denominator > 1:
            self._warn_once(element, "a long attribute has a fraction, so it is read as a double")
        return Double(number) if kind == "double" else number

    def _rule(self, rule: Element) -> Rule:
        self._check_attributes(rule, "coordinates")
        steps: list[Step] = []  # backwards
        pending = self._operands(rule, 1)
        while pending:
            element = pending.pop()
            if element.attributes:
                self._check_attributes(element)
            if element.tag == "var":
                steps.append(("selected", self._variable(element)))
            else:
                operator, count = OPERATORS[element.tag]
                pending += (operands := self._operands(element, count))
                steps.append((operator, len(operands)))
        return rule_of(steps[::-1], rule.line)

    def _operands(self, element: Element, count: int | None) -> list[Element]:
        operands = self._parts(element, ("var", *OPERATORS))
        if not operands or count not in (None, len(operands)):
            wanted = {None: "operands", 1: "one operand", 2: "two operands"}[count]
            cause = f"<{element.tag}> needs {wanted}, but has {len(operands)}"
            raise ReadError(self.path, element.line, cause)
        return operands

    def _variable(self, element: Element) -> Node:
        for child in element.children:
            raise ReadError(self.path, child.line, f"<var> holds a name, and no <{child.tag}>")
        return self.named(element.text, element.line)


def _text_of(element: Element, tag: str) -> str:
    """FeatureIDE indents each line of it with tabs."""
    lines = (line for part in element.all(tag) for line in part.text.split("\n"))
    return "\n".join(line.lstrip("\t") for line in lines).strip()
