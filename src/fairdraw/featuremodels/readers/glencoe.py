"""Glencoe's JSON: features by opaque ids, a tree of those ids, and constraints as nested terms."""

import json
import re
from collections import Counter
from typing import Any

from fairdraw.circuit.compiled import Loaded
from fairdraw.errors import ReadError, UnsupportedError, shorten, warn
from fairdraw.featuremodels.problems import loaded_features
from fairdraw.featuremodels.readers.declarations import DeclaredFeatures, rule_of
from fairdraw.files.json_objects import parse_json
from fairdraw.files.names import printable
from fairdraw.files.source import Source
from fairdraw.model.features import (
    DESCRIPTION,
    Bounds,
    FeatureModel,
    Node,
    Remarks,
    Rule,
    Step,
    preorder,
)

_BOUNDS: dict[str, Bounds] = {"OR": (1, None), "XOR": (1, 1)}
_OPERAND_COUNTS = {"FeatureTerm": 1, "NotTerm": 1}
_OPERAND_COUNTS |= dict.fromkeys(("ImpliesTerm", "ExcludesTerm", "EquivalentTerm"), 2)
_OPERATORS = {"NotTerm": "!", "AndTerm": "&", "OrTerm": "|", "ImpliesTerm": "=>"}
_OPERATORS |= {"EquivalentTerm": "<=>"}
_UNREAD = ("conjectures", "configurations")
_SECTIONS = ("id", "name", "timestamp", "features", "tree", "constraints", "checks", *_UNREAD)
_KINDS = {dict: "an object", list: "a list", str: "text", bool: "true or false", int: "a number"}
_KEY_OF_OBJECT = re.compile(r'("(?:[^"\\\n]|\\.)*+")(\s*+:\s*+\{)?|\n')


def read_glencoe(source: Source) -> Loaded:
    text, path = source.content.text, source.path
    document = parse_json(text, path)
    if not (isinstance(document, dict) and {"features", "tree"} <= document.keys()):
        cause = "this JSON is not a model of Glencoe's, which has the keys 'features' and 'tree'"
        raise UnsupportedError(path, 1, cause)
    return loaded_features(_Reader(path, _lines_of_objects(text)).read(document), source)


def _lines_of_objects(text: str) -> dict[str, int]:
    """For each key whose value is an object, the first line where it stands."""
    lines: dict[str, int] = {}
    line = 1
    for match in _KEY_OF_OBJECT.finditer(text):
        if match[2]:
            lines.setdefault(json.loads(match[1]), line)
        line += match[0].count("\n")
    return lines


class _Reader(DeclaredFeatures):
    def __init__(self, path: str, lines: dict[str, int]) -> None:
        super().__init__(path)
        self._lines = lines
        self._by_id: dict[str, Node] = {}

    def read(self, document: dict[str, Any]) -> FeatureModel:
        self._entries = self._get(document, "features", dict, "features")
        self._names = Counter(self._get(x, "name", str, key) for key, x in self._entries.items())
        for key in (key for key in document if key not in _SECTIONS):
            self._skip(key, document[key], key)
        root = self._read_tree(document["tree"])
        if strays := [key for key in self._entries if key not in self._by_id]:
            name = shorten(self._entries[strays[0]]["name"])
            raise self._error(strays[0], f"{name!r} is not in the tree; add it there, or remove it")
        terms = (
            self._get(document, "constraints", dict, "tree") if document.get("constraints") else {}
        )
        rules = [self._rule(key, term) for key, term in terms.items()]
        unread = [f"the {key}" for key in _UNREAD if document.get(key)]
        return FeatureModel(preorder(root), rules, remarks=Remarks(unread=unread))

    def _error(self, near: str, cause: str) -> ReadError:
        return ReadError(self.path, self._lines.get(near), cause)

    def _skip(self, key: str, value: Any, near: str) -> None:
        """Only a plain note is skipped. Anything else may hold features or constraints."""
        cause = f"{shorten(key)!r} is unknown"
        is_nested = isinstance(value, dict | list) and bool(value)
        if is_nested or (isinstance(value, str) and value in self._entries):
            advice = "and may hold features or constraints; move those, or remove it"
            raise UnsupportedError(self.path, self._lines.get(near), f"{cause}, {advice}")
        warn(self.path, self._lines.get(near), f"{cause}, and is skipped")

    def _get(self, entry: Any, key: str, kind: type, near: str) -> Any:
        """`near` is the key whose line a message cites."""
        if not isinstance(entry, dict):
            raise self._error(near, f"expected an object, but found {shorten(json.dumps(entry))}")
        if type(value := entry.get(key)) is not kind:
            found = f"is {shorten(json.dumps(value))}" if key in entry else "is missing"
            raise self._error(near, f"{key!r} must be {_KINDS[kind]}, but {found}")
        return value

    def _feature(self, branch: Any) -> Node:
        if (key := self._get(branch, "id", str, "tree")) not in self._entries:
            raise self._error("tree", f"the tree has the id {shorten(key)!r}, which no feature has")
        entry = self._entries[key]
        if key in self._by_id:
            raise self._error("tree", f"{shorten(entry['name'])!r} is in the tree twice")
        for name in sorted(entry.keys() - {"name", "optional", "type", "note", "min", "max"}):
            self._skip(name, entry[name], key)
        is_unique = self._names[entry["name"]] == 1 and entry["name"]
        name = printable(entry["name"] if is_unique else f"{entry['name']} ({key})".lstrip())
        node = self._by_id[key] = self.declare(name, self._lines.get(key))
        if entry.get("note"):
            node.attributes[DESCRIPTION] = self._get(entry, "note", str, key)
        return node

    def _read_tree(self, top: Any) -> Node:
        pending = [(top, root := self._feature(top))]
        while pending:
            branch, node = pending.pop()
            if not branch.get("children"):
                continue
            bounds, members = self._bounds(branch["id"]), []
            for child in self._get(branch, "children", list, "tree"):
                pending.append((child, member := self._feature(child)))
                if not self._get(self._entries[child["id"]], "optional", bool, child["id"]):
                    if bounds is not None:
                        cause = (
                            f"{member.name!r} is mandatory, and may or may not count in its group"
                        )
                        advice = "make it optional, and require it by a constraint, or move it"
                        raise self._error(child["id"], f"{cause}; {advice}")
                    node.add("mandatory", member, member.line)
                elif bounds is None:
                    node.add("optional", member, member.line)
                else:
                    members.append(member)
            if bounds is not None and members:
                self.add_group(node, bounds, members, node.line)
        return root

    def _bounds(self, key: str) -> Bounds | None:
        """Of the group that a feature's children form, if they form one."""
        kind = self._get(entry := self._entries[key], "type", str, key)
        if kind == "GENOR":
            low, high = (self._get(entry, end, int, key) for end in ("min", "max"))
            if low < 0:
                raise self._error(key, "'min' cannot be negative")
            return low, high
        if kind != "FEATURE" and kind not in _BOUNDS:
            raise self._error(key, f"the type {shorten(kind)!r} is not FEATURE, OR, XOR or GENOR")
        return _BOUNDS.get(kind)

    def _rule(self, key: str, whole: Any) -> Rule:
        steps: list[Step] = []  # backwards
        pending = [whole]
        while pending:
            kind = self._get(term := pending.pop(), "type", str, key)
            count = len(operands := self._get(term, "operands", list, key))
            if not operands or _OPERAND_COUNTS.get(kind, count) != count:
                raise self._error(key, f"a {shorten(kind)} cannot have {count} operands")
            if kind == "FeatureTerm":
                if not isinstance(operands[0], str) or operands[0] not in self._by_id:
                    found = shorten(json.dumps(operands[0]))
                    raise self._error(key, f"no feature in the tree has the id {found}")
                steps.append(("selected", self._by_id[operands[0]]))
            else:
                steps += self._operators(kind, count, key)
                pending += operands
        return rule_of(steps[::-1], self._lines.get(key))

    def _operators(self, kind: str, count: int, key: str) -> list[Step]:
        """Backwards."""
        if kind == "ExcludesTerm":
            return [("=>", 2), ("!", 1)]
        if kind == "XorTerm":
            if count > 2:
                cause = f"an XorTerm of {count} may mean exactly one of them, or an odd number"
                raise self._error(key, f"{cause}; write it with terms of two operands")
            return [("!", 1), ("<=>", 2)] * (count - 1)
        if kind not in _OPERATORS:
            cause = f"the term {shorten(kind)!r} is not supported"
            raise UnsupportedError(self.path, self._lines.get(key), cause)
        return [(_OPERATORS[kind], count)]
