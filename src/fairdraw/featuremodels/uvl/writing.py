"""Writes a feature model as UVL, in one file."""

import itertools
import re
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any

from fairdraw.errors import shorten, warn
from fairdraw.featuremodels.uvl.attributes import EXTENDED
from fairdraw.featuremodels.uvl.constraints import TIGHTNESS
from fairdraw.files.names import printable, writable_names
from fairdraw.files.numbers import exact_text
from fairdraw.model.features import (
    DESCRIPTION,
    FLAGS,
    GROUP_BOUNDS,
    TYPES,
    FeatureModel,
    Node,
    Step,
    interval_text,
    is_double,
)

_BARE = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
_KEYWORDS = {
    *GROUP_BOUNDS,
    *TYPES,
    *("namespace", "include", "imports", "as", "features", "cardinality", "true", "false"),
    *("constraint", "constraints", "sum", "avg", "len", "floor", "ceil", "Arithmetic", "Type"),
}
_ATOM = 9


def uvl_lines(model: FeatureModel, path: str) -> Iterator[str]:
    cleaned = writable_names([node.name for node in model.features], _clean, "UVL", path)
    names = dict(zip(model.features, map(_quoted, cleaned), strict=True))
    if model.namespace is not None:
        yield f"namespace {_dotted(model.namespace.split('.'))}\n"
    if model.levels:
        yield from ["include", *(f"\t{level}" for level in model.levels), ""]
    attributes = _Attributes(model.features, path).writable
    yield "features"
    pending: list[tuple[int, Node | str]] = [(1, model.features[0])]
    while pending:
        depth, item = pending.pop()
        text = item if isinstance(item, str) else _feature_text(item, names[item], attributes[item])
        yield "\t" * depth + text
        for group in () if isinstance(item, str) else reversed(item.groups):
            pending += [(depth + 2, member) for member in reversed(group.members)]
            pending.append((depth + 1, group.kind))
    if rules := model.all_rules():
        yield "\nconstraints"
    for rule in rules:
        if remark := model.remarks.rules.get((rule.line, rule.text)):
            lines = remark.description.splitlines()
            lines += [f"tags: {remark.tags}"] if remark.tags else []
            yield from (f"\t// {printable(line)}" for line in lines)
        yield f"\t{formula_text(rule.steps, names.__getitem__)}"


class _Attributes:
    """Each feature's, as UVL can hold them. Its strings are not empty, and have no escapes."""

    def __init__(self, features: Sequence[Node], path: str) -> None:
        self._path, self._warned = path, set[str]()
        self.writable = {node: self._entries(node, node.attributes) for node in features}
        if any(key not in (*FLAGS, DESCRIPTION) for node in features for key in node.attributes):
            self.writable[features[0]][EXTENDED] = True

    def _warn(self, limit: str, change: str) -> None:
        if limit not in self._warned:
            self._warned.add(limit)
            warn(self._path, None, f"UVL holds no {limit}, so {change}")

    def _entries(self, node: Node, entries: dict[str, Any]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        keys = writable_names(list(entries), _clean, "UVL", self._path) if entries else []
        for key, value in zip(keys, entries.values(), strict=True):
            details = value if isinstance(value, dict) else {"value": value}
            if details.get("value") == "":  # FeatureIDE writes an attribute without a value so
                self._warn("empty text", f"{key!r} of {shorten(node.name)!r} has no value")
                value = {"type": "string"} | {k: x for k, x in details.items() if k != "value"}
            elif key == DESCRIPTION and isinstance(value, str):
                value = value.replace("\n", "\\n")
            found[key] = self._value(node, value)
        return found

    def _value(self, node: Node, value: Any) -> Any:
        if isinstance(value, dict):
            return self._entries(node, value)
        if isinstance(value, list):
            return [self._value(node, each) for each in value]
        if not isinstance(value, str):
            return value
        if (text := _quotable(value) or " ") != value:
            change = f"{shorten(value)!r} of {shorten(node.name)!r} becomes {shorten(text)!r}"
            self._warn("such text", change)
        return text


def _clean(name: str) -> str:
    return printable(name).replace(".", "_").replace('"', "'")


def _quotable(text: str) -> str:
    return printable(text).replace("'", "\N{RIGHT SINGLE QUOTATION MARK}")


def _quoted(name: str) -> str:
    return name if _BARE.fullmatch(name) and name not in _KEYWORDS else f'"{name}"'


def _dotted(parts: Sequence[str]) -> str:
    return ".".join(_quoted(_clean(part)) for part in parts)


def _feature_text(node: Node, name: str, attributes: dict[str, Any]) -> str:
    words = [name] if node.type == "Boolean" else [node.type, name]
    if node.clones is not None:
        words += ["cardinality", interval_text(node.clones)]
    return " ".join([*words, _value_text(attributes)] if attributes else words)


def _value_text(value: Any) -> str:
    if isinstance(value, dict):
        entries = (f"{_dotted([key])} {_value_text(each)}" for key, each in value.items())
        return "{" + ", ".join(entries) + "}"
    if isinstance(value, list):  # without the spaces, [3] would be an interval
        return f"[ {', '.join(map(_value_text, value))} ]"
    return f"'{_quotable(value)}'" if isinstance(value, str) else constant_text(value)


def constant_text(value: bool | Fraction) -> str:
    """Readers in Java take a number with a point for a double, and any other for a long."""
    if isinstance(value, bool):
        return str(value).lower()
    return exact_text(value) + ".0" * (value.denominator == 1 and is_double(value))


def formula_text(steps: Sequence[Step], name_of: Callable[[Node], str]) -> str:
    stack: list[tuple[str, int]] = []  # with the tightness of the outermost operator
    for kind, data in steps:
        if isinstance(data, int):
            stack[-data:] = [_applied(kind, stack[-data:])]
        else:
            stack.append((_leaf_text(kind, data, name_of), _ATOM))
    return stack[0][0]


def _leaf_text(kind: str, data: Any, name_of: Callable[[Node], str]) -> str:
    def reference(node: Node | None, path: Sequence[str]) -> str:
        return ".".join(filter(None, [name_of(node) if node else "", _dotted(path)]))

    match kind:
        case "selected" | "value":
            return name_of(data)
        case "len":
            return f"len({name_of(data)})"
        case "attribute":
            return reference(*data)
        case "sum" | "avg":
            limit = "" if data.under is None else f", {name_of(data.under)}"
            return f"{kind}({reference(data.only, data.path)}{limit})"
    return _value_text(data)


def _applied(operator: str, operands: list[tuple[str, int]]) -> tuple[str, int]:
    if operator in ("floor", "ceil"):
        return f"{operator}({operands[0][0]})", _ATOM
    if operator == "atmost1":
        pairs = [_applied("&", list(pair)) for pair in itertools.combinations(operands, 2)]
        if not pairs:
            return _applied("|", [*operands, _applied("!", operands)])
        return _applied("&", [_applied("!", [pair]) for pair in pairs])
    tightness = TIGHTNESS[operator]
    if operator == "!":
        return "!" + _bracketed(*operands[0], _ATOM), tightness
    if len(operands) == 1:
        return operands[0]
    # Readers differ on how => and <=> group, and people on whether & comes before |.
    least = max(tightness + 1, TIGHTNESS["!"] if operator in "&|" else TIGHTNESS["|"])
    return f" {operator} ".join(_bracketed(*each, least) for each in operands), tightness


def _bracketed(text: str, tightness: int, least: int) -> str:
    return text if tightness >= least else f"({text})"
