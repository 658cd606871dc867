"""SPLOT's SXFM: a tree and clauses as plain text, inside XML."""

import re
from collections import Counter
from collections.abc import Iterator

from fairdraw.errors import ReadError, shorten, suggestion
from fairdraw.featuremodels.uvl.constraints import Constraints
from fairdraw.featuremodels.uvl.tokens import Line
from fairdraw.formats.xml_tree import Element
from fairdraw.model.expressions import Variable
from fairdraw.model.features import FeatureModel, Group, Node, Rule

_NODE = re.compile(r":(?:([rmo])(?=\s)|(g)(?=[\s(\[])|(?=\s))(.*)")
_IDENTIFIED = re.compile(r"(.*)\(([^()]*)\)")
_BOUNDS = re.compile(r"\[\s*(\d{1,9})\s*,\s*(\d{1,9}|\*)\s*\]")
_KINDS = {(1, 1): "alternative", (1, None): "or"}
_OPERATORS = {"~": "!", "not": "!", "and": "&", "or": "|", "imp": "=>", "biimp": "<=>"}
_OPERATORS |= {word.upper(): symbol for word, symbol in _OPERATORS.items()} | {"(": "(", ")": ")"}


def read_sxfm(document: Element, path: str) -> FeatureModel:
    return _Reader(path).read(document)


class _Reader:
    def __init__(self, path: str) -> None:
        self.path = path
        self.features: dict[str, Node] = {}  # by identifier
        self.uses: Counter[str] = Counter()  # of the names that stand in for an identifier
        self.ancestors: list[tuple[int, Node | Group]] = []  # with their indentation

    def read(self, document: Element) -> FeatureModel:
        for part in document.children:
            if part.tag not in ("meta", "feature_tree", "constraints"):
                raise ReadError(self.path, part.line, f"<{part.tag}> is no part of SXFM")
        for number, text in self._lines(document, "feature_tree"):
            self._tree_line(text, number)
        if not self.features:
            raise ReadError(self.path, document.line, "the model has no features")
        for group in (group for node in self.features.values() for group in node.groups):
            if not group.members:
                raise ReadError(self.path, group.line, "the group has no features")
        self._tell_names_apart()
        numbered = {f"f{at}": node for at, node in enumerate(self.features.values())}
        self.tokens = dict(zip(self.features, numbered, strict=True)) | _OPERATORS
        self.parser = Constraints(numbered, None)
        rules = [self._rule(text, number) for number, text in self._lines(document, "constraints")]
        return FeatureModel(list(self.features.values()), rules)

    def _lines(self, document: Element, tag: str) -> Iterator[tuple[int, str]]:
        for part in document.all(tag):
            for child in part.children:
                raise ReadError(self.path, child.line, f"<{tag}> holds text, not <{child.tag}>")
            lines = enumerate(part.text.split("\n"), part.line)
            yield from ((number, text) for number, text in lines if text.strip())

    def _tree_line(self, text: str, number: int) -> None:
        if (match := _NODE.fullmatch(text.strip())) is None:
            cause = f"expected :r, :m, :o, :g or : and a name, but found {shorten(text.strip())!r}"
            raise ReadError(self.path, number, cause)
        mark, rest = match[1] or match[2] or "", match[3].strip()
        indent = len(text[: text.index(":")].expandtabs(8))
        while self.ancestors and self.ancestors[-1][0] >= indent:
            self.ancestors.pop()
        parent = self.ancestors[-1][1] if self.ancestors else None
        node: Node | Group
        if isinstance(parent, Node) and mark == "g":
            parent.groups.append(node := self._group(rest, number))
        elif isinstance(parent, Node) and mark in ("m", "o"):
            kind = "mandatory" if mark == "m" else "optional"
            if not parent.groups or parent.groups[-1].kind != kind:
                parent.groups.append(Group.of(kind, [], number))
            parent.groups[-1].members.append(node := self._feature(rest, number))
        elif isinstance(parent, Group) and mark in ("", "m", "o"):  # the group overrules a mark
            parent.members.append(node := self._feature(rest, number))
        elif mark == "r" and not self.features:
            node = self._feature(rest, number)
        else:
            homes = {"r": "first, and only once", "": "under a group"}
            cause = (
                f"a line that starts with ':{mark}' belongs {homes.get(mark, 'under a feature')}"
            )
            raise ReadError(self.path, number, cause)
        self.ancestors.append((indent, node))

    def _group(self, text: str, number: int) -> Group:
        if (match := _BOUNDS.search(text)) is None:
            raise ReadError(self.path, number, "a group needs its bounds, like [1,1] or [1,*]")
        bounds = int(match[1]), None if match[2] == "*" else int(match[2])
        if bounds[1] is not None and bounds[1] < bounds[0]:
            raise ReadError(self.path, number, f"the bounds {match[0]} must have lower <= upper")
        return Group.of(_KINDS.get(bounds, bounds), [], number)

    def _feature(self, text: str, number: int) -> Node:
        match = _IDENTIFIED.fullmatch(text)
        name, identifier = (part.strip() for part in (match.groups() if match else (text, "")))
        if not (identifier or name):
            raise ReadError(self.path, number, "the feature has no name")
        if not identifier:
            self.uses[name] += 1
            identifier = name if self.uses[name] == 1 else f"{name}({self.uses[name]})"
        if identifier in self.features:
            earlier = self.features[identifier].line
            raise ReadError(self.path, number, f"{identifier!r} is already used on line {earlier}")
        self.features[identifier] = Node(name or identifier, number)
        return self.features[identifier]

    def _tell_names_apart(self) -> None:
        uses = Counter(node.name for node in self.features.values())
        for identifier, node in self.features.items():
            if uses[node.name] > 1 and identifier != node.name:
                node.name += f" ({identifier.rpartition('(')[2].rstrip(')')})"
                while node.name in uses:
                    node.name += "'"
                uses[node.name], node.selector = 1, Variable(node.name)

    def _rule(self, text: str, number: int) -> Rule:
        """Its operators are UVL's by other names, so that parser serves."""
        label, colon, formula = text.partition(":")
        if not colon:
            raise ReadError(self.path, number, "a constraint needs a label and a colon before it")
        words = self._words(formula, number)
        depth, tokens = 0, [self.tokens[word] for word in words]
        for token in tokens:
            depth += {"(": 1, ")": -1}.get(token, 0) if depth >= 0 else 0
        try:
            if depth or not tokens:
                raise ReadError(self.path, number, "")
            rule = self.parser.parse(Line(self.path, 0, tokens, [number] * len(tokens)))
        except ReadError:
            cause = f"{shorten(formula.strip())!r} is not a well-formed formula"
            raise ReadError(self.path, number, cause) from None
        named = (word if word in _OPERATORS else self.features[word].name for word in words)
        spelled = " ".join(named).replace("~ ", "~")
        return rule._replace(text=shorten(f"{label.strip()}: {spelled}", 200))

    def _words(self, formula: str, number: int) -> list[str]:
        """An identifier may hold spaces, so only operators divide the text."""
        parts = re.split(r"([~()]|(?<![^\s()~])(?i:not|and|or|imp|biimp)(?![^\s()~]))", formula)
        words = [part.strip() for part in parts if part.strip()]
        for word in words:
            if word not in self.tokens:
                cause = f"unknown feature {shorten(word)!r}{suggestion(word, self.features)}"
                raise ReadError(self.path, number, cause)
            if self.uses[word] > 1:
                cause = f"{self.uses[word]} features are called {word!r}; give them identifiers"
                raise ReadError(self.path, number, cause)
        return words
