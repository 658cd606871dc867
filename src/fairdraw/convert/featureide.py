"""Writes a propositional feature model, with one kind of group to a feature, as FeatureIDE XML."""

import re
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from html import escape
from typing import Any

from fairdraw.errors import shorten, warn
from fairdraw.featuremodels.readers.featureide import ATTRIBUTE_TYPES, GROUPS, OPERATORS
from fairdraw.featuremodels.uvl.writing import constant_text
from fairdraw.files.names import printable, writable_names
from fairdraw.model.features import DESCRIPTION, FLAGS, Double, FeatureModel, Node, Step, is_double
from fairdraw.tables.configurations import XML_DECLARATION

_TAGS = {kind: tag for tag, kind in GROUPS.items()} | {x: tag for tag, (x, _) in OPERATORS.items()}
_DETAILS = ("configurable", "recursive", "type", "unit", "value")
_DEEPEST_INDENT = 100


def featureide_lines(model: FeatureModel, path: str) -> Iterator[str]:
    cleaned = writable_names([node.name for node in model.features], printable, "XML", path)
    names = dict(zip(model.features, map(escape, cleaned), strict=True))
    attributes = _attributes(model.features, path)
    document = "extendedFeatureModel" if attributes else "featureModel"
    yield from (XML_DECLARATION, f"<{document}>", "\t<struct>")
    pending: list[tuple[int, Node | str, bool]] = [(2, model.features[0], True)]
    while pending:
        depth, node, is_mandatory = pending.pop()
        indent = "\t" * min(depth, _DEEPEST_INDENT)
        if isinstance(node, str):
            yield indent + node
            continue
        tag = _TAGS.get(node.groups[0].kind, "and") if node.groups else "feature"
        flags = [key for key in FLAGS if node.attributes.get(key) is True]
        words = [tag, *(f'{key}="true"' for key in flags + ["mandatory"] * is_mandatory)]
        inner = [
            *_remark("description", node.attributes.get(DESCRIPTION)),
            *attributes.get(node, ()),
        ]
        is_empty = not node.groups and not inner
        yield f'{indent}<{" ".join(words)} name="{names[node]}"{"/" * is_empty}>'
        yield from (f"{indent}\t{line}" for line in inner)
        pending += [] if is_empty else [(depth, f"</{tag}>", False)]
        for group in reversed(node.groups):
            pending += [(depth + 1, x, group.kind == "mandatory") for x in reversed(group.members)]
    yield from ("\t</struct>", "\t<constraints>")
    for rule in model.all_rules():
        description, tags = model.remarks.rules.get((rule.line, rule.text), ("", ""))
        remarks = "".join([*_remark("description", description), *_remark("tags", tags)])
        yield f"\t\t<rule>{remarks}{_formula(rule.steps, names)}</rule>"
    yield "\t</constraints>"
    by_name = {node.name: name for node, name in names.items()}
    if order := [by_name[name] for name in model.remarks.order if name in by_name]:
        yield '\t<featureOrder userDefined="true">'
        yield from (f'\t\t<feature name="{name}"/>' for name in order)
        yield "\t</featureOrder>"
    yield f"</{document}>"


def _remark(tag: str, text: Any) -> list[str]:
    return [f"<{tag}>{_text(text)}</{tag}>"] if text and isinstance(text, str) else []


def _formula(steps: Sequence[Step], names: Mapping[Node, str]) -> str:
    stack: list[str] = []
    for kind, data in steps:
        if kind == "selected":
            stack.append(f"<var>{names[data]}</var>")
        else:
            stack[-data:] = [f"<{_TAGS[kind]}>{''.join(stack[-data:])}</{_TAGS[kind]}>"]
    return stack[0]


def _attributes(features: Sequence[Node], path: str) -> dict[Node, list[str]]:
    entries = [
        (node, key, value if isinstance(value, dict) else {"value": value})
        for node in features
        for key, value in node.attributes.items()
        if not (key in FLAGS and isinstance(value, bool))
        if not (key == DESCRIPTION and isinstance(value, str))
    ]
    # An attribute has one type throughout the model.
    decimals = {key for _, key, details in entries if _type_of(details) == "double"}
    found: dict[Node, list[str]] = {}
    left_out = []
    for node, key, details in entries:
        is_nested = any(x not in _DETAILS or isinstance(y, list | dict) for x, y in details.items())
        if is_nested or details.get("type", "string") not in ATTRIBUTE_TYPES:
            left_out.append(key)
            continue
        kind = _type_of(details)
        kind = "double" if kind == "long" and key in decimals else kind
        if kind == "double" and isinstance(details.get("value"), Fraction):
            details = details | {"value": Double(details["value"])}
        pairs = sorted({**details, "name": key, "type": kind}.items())
        words = " ".join(f'{name}="{_text(value)}"' for name, value in pairs)
        found.setdefault(node, []).append(f"<attribute {words}/>")
    if left_out:
        names = shorten(", ".join(map(repr, dict.fromkeys(left_out))), 200)
        warn(path, None, f"FeatureIDE XML holds no lists or nested attributes, and loses {names}")
    return found


def _type_of(details: dict[str, Any]) -> str:
    match details.get("value"):
        case bool():
            return "boolean"
        case Fraction() as number:
            return "double" if is_double(number) else "long"
        case None | "Infinity" | "+Infinity" | "-Infinity" | "NaN":
            is_typed = "value" not in details or details.get("type") == "double"
            return str(details.get("type", "string")) if is_typed else "string"
    return "string"


def _text(value: Any) -> str:
    """A line break or a tab would come back as a space, unless it is written by its number."""
    if not isinstance(value, str):
        return constant_text(value)
    parts = re.split("([\n\t])", value)
    return "".join(f"&#{ord(x)};" if at % 2 else escape(printable(x)) for at, x in enumerate(parts))
