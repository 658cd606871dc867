"""Writes a feature model as UVL, in one file."""

import itertools
import re
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any

from fairdraw.featuremodels.uvl.constraints import TIGHTNESS
from fairdraw.formats.names import printable, writable_names
from fairdraw.formats.numbers import exact_text
from fairdraw.model.features import GROUP_BOUNDS, TYPES, FeatureModel, Node, Step, interval_text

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
    yield "features"
    pending: list[tuple[int, Node | str]] = [(1, model.features[0])]
    while pending:
        depth, item = pending.pop()
        yield "\t" * depth + (item if isinstance(item, str) else _feature_text(item, names[item]))
        for group in () if isinstance(item, str) else reversed(item.groups):
            pending += [(depth + 2, member) for member in reversed(group.members)]
            pending.append((depth + 1, group.kind))
    if rules := model.all_rules():
        yield "\nconstraints"
        yield from (f"\t{formula_text(rule.steps, names.__getitem__)}" for rule in rules)


def _clean(name: str) -> str:
    return printable(name).replace(".", "_").replace('"', "'")


def _quoted(name: str) -> str:
    return name if _BARE.fullmatch(name) and name not in _KEYWORDS else f'"{name}"'


def _dotted(parts: Sequence[str]) -> str:
    return ".".join(_quoted(_clean(part)) for part in parts)


def _feature_text(node: Node, name: str) -> str:
    words = [name] if node.type == "Boolean" else [node.type, name]
    if node.clones is not None:
        words += ["cardinality", interval_text(node.clones)]
    return " ".join([*words, _value_text(node.attributes)] if node.attributes else words)


def _value_text(value: Any) -> str:
    if isinstance(value, dict):
        entries = (f"{_dotted([key])} {_value_text(each)}" for key, each in value.items())
        return "{" + ", ".join(entries) + "}"
    if isinstance(value, list):  # without the spaces, [3] would be an interval
        return f"[ {', '.join(map(_value_text, value))} ]"
    if isinstance(value, str):  # there are no escapes
        return "'" + printable(value).replace("'", "\N{RIGHT SINGLE QUOTATION MARK}") + "'"
    return exact_text(value) if isinstance(value, Fraction) else str(value).lower()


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
