"""Writes a propositional feature model, with one kind of group to a feature, as FeatureIDE XML."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from html import escape
from typing import Any

from fairdraw.errors import warn
from fairdraw.featuremodels.featureide import GROUPS, OPERATORS
from fairdraw.formats.configurations import XML_DECLARATION
from fairdraw.formats.names import printable, writable_names
from fairdraw.formats.numbers import exact_text
from fairdraw.model.features import FeatureModel, Node, Step

_TAGS = {kind: tag for tag, kind in GROUPS.items()} | {x: tag for tag, (x, _) in OPERATORS.items()}
_FLAGS = ("abstract", "hidden")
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
        flags = [key for key in _FLAGS if node.attributes.get(key) is True]
        words = [tag, *(f'{key}="true"' for key in flags + ["mandatory"] * is_mandatory)]
        is_empty = not node.groups and node not in attributes
        yield f'{indent}<{" ".join(words)} name="{names[node]}"{"/" * is_empty}>'
        yield from (f"{indent}\t{line}" for line in attributes.get(node, ()))
        pending += [] if is_empty else [(depth, f"</{tag}>", False)]
        for group in reversed(node.groups):
            pending += [(depth + 1, x, group.kind == "mandatory") for x in reversed(group.members)]
    yield from ("\t</struct>", "\t<constraints>")
    yield from (f"\t\t<rule>{_formula(rule.steps, names)}</rule>" for rule in model.all_rules())
    yield from ("\t</constraints>", f"</{document}>")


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
        if key not in _FLAGS
    ]
    # An attribute has one type throughout the model.
    decimals = {key for _, key, details in entries if _type_of(details) == "double"}
    found: dict[Node, list[str]] = {}
    left_out = []
    for node, key, details in entries:
        if any(x not in _DETAILS or isinstance(y, list | dict) for x, y in details.items()):
            left_out.append(key)
            continue
        kind = _type_of(details)
        kind = "double" if kind == "long" and key in decimals else kind
        pairs = sorted({**details, "name": key, "type": kind}.items())
        words = " ".join(f'{name}="{_text(value)}"' for name, value in pairs)
        found.setdefault(node, []).append(f"<attribute {words}/>")
    if left_out:
        cause = (
            f"FeatureIDE XML holds no lists or nested attributes, so {left_out[0]!r} is left out"
        )
        warn(path, None, cause)
    return found


def _type_of(details: dict[str, Any]) -> str:
    match details.get("value"):
        case bool():
            return "boolean"
        case Fraction(denominator=denominator):
            return "long" if denominator == 1 else "double"
        case None:
            return str(details.get("type", "string"))
    return "string"


def _text(value: Any) -> str:
    if isinstance(value, Fraction):
        return exact_text(value)
    return escape(printable(value)) if isinstance(value, str) else str(value).lower()
