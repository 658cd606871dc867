"""SPLOT's SXFM: a tree and clauses as plain text, inside XML."""

import re
from collections import Counter
from collections.abc import Iterator

from fairdraw.circuit.compiled import Loaded
from fairdraw.errors import ReadError, shorten, suggestion, warn
from fairdraw.featuremodels.problems import loaded_features
from fairdraw.featuremodels.uvl.constraints import Constraints
from fairdraw.featuremodels.uvl.tokens import Line
from fairdraw.files.source import Source
from fairdraw.files.xml_tree import Element
from fairdraw.model.expressions import Variable
from fairdraw.model.features import FeatureModel, Group, Node, Remarks, Rule

_NODE = re.compile(r"(?::([rmo])(?=\s)|:(g)(?=[\s(\[])|:(?=\s)|(r):)(.*)")
_IDENTIFIED = re.compile(r"(.*)\(([^()]*)\)")
_BOUNDS = re.compile(r"\[\s*(\d{1,9})\s*,\s*(\d{1,9}|\*)\s*\]")
_KINDS = {(1, 1): "alternative", (1, None): "or"}
_OPERATORS = {"~": "!", "not": "!", "and": "&", "or": "|", "imp": "=>", "biimp": "<=>"}
_OPERATORS |= {word.upper(): symbol for word, symbol in _OPERATORS.items()} | {"(": "(", ")": ")"}


def read_sxfm(source: Source) -> Loaded:
    return loaded_features(_Reader(source.path).read(source.xml), source)


class _Reader:
    def __init__(self, path: str) -> None:
        self.path = path
        self.features: dict[Node, str] = {}  # with its identifier, if it has one
        self.ancestors: list[tuple[int, Node | Group]] = []  # with their indentation

    def read(self, document: Element) -> FeatureModel:
        for part in document.children:
            if part.tag not in ("meta", "feature_tree", "constraints"):
                raise ReadError(self.path, part.line, f"<{part.tag}> is not part of SXFM")
        lines = list(self._lines(document, "feature_tree"))
        for (number, text), depth in zip(lines, self._depths(lines), strict=True):
            self._tree_line(text, number, depth)
        if not self.features:
            raise ReadError(self.path, document.line, "the model has no features")
        for group in (group for node in self.features for group in node.groups):
            if not group.members:
                raise ReadError(self.path, group.line, "the group has no features")
        self.referents = self._referents()
        self._tell_names_apart()
        numbered = {f"f{at}": node for at, node in enumerate(self.features)}
        self.tokens = dict(zip(self.features, numbered, strict=True))
        self.parser = Constraints(numbered, None)
        rules = [self._rule(text, number) for number, text in self._lines(document, "constraints")]
        entries = (entry for meta in document.all("meta") for entry in meta.children)
        unread = ["the metadata"] * any(entry.text.strip() for entry in entries)
        return FeatureModel(list(self.features), rules, remarks=Remarks(unread=unread))

    def _lines(self, document: Element, tag: str) -> Iterator[tuple[int, str]]:
        for part in document.all(tag):
            for child in part.children:
                raise ReadError(self.path, child.line, f"<{tag}> holds text, not <{child.tag}>")
            lines = enumerate(part.text.split("\n"), part.line)
            yield from ((number, text) for number, text in lines if text.strip())

    def _depths(self, lines: list[tuple[int, str]]) -> list[int]:
        """SPLOT counts the tabs and nothing else. A tree that has none goes by its spaces."""
        indents = [text[: len(text) - len(text.lstrip())] for _, text in lines]
        columns = [len(indent.expandtabs(8)) for indent in indents]
        tabs = [indent.count("\t") for indent in indents]
        if len(set(tabs)) < 2 or not any(tabs[1:]):
            return columns
        depths = [n or (width - columns[0]) // 8 for n, width in zip(tabs, columns, strict=True)]
        for at in range(2, len(lines)):
            by_tabs, by_eye = depths[at] - depths[at - 1], columns[at] - columns[at - 1]
            if (by_tabs > 0, by_tabs < 0) != (by_eye > 0, by_eye < 0):
                cause = "the spaces in the indentation are ignored; only tabs nest, as in SPLOT"
                warn(self.path, lines[at][0], cause)
                break
        return depths

    def _tree_line(self, text: str, number: int, indent: int) -> None:
        if (match := _NODE.fullmatch(text.strip())) is None:
            cause = f"expected :r, :m, :o, :g or : and a name, but found {shorten(text.strip())!r}"
            raise ReadError(self.path, number, cause)
        mark, rest = match[1] or match[2] or match[3] or "", match[4].strip()
        while self.ancestors and self.ancestors[-1][0] >= indent:
            self.ancestors.pop()
        parent = self.ancestors[-1][1] if self.ancestors else None
        node: Node | Group
        if isinstance(parent, Node) and mark == "g":
            parent.groups.append(node := self._group(rest, number))
        elif isinstance(parent, Node) and mark in ("m", "o", ""):
            node = self._feature(rest, number)
            parent.add("optional" if mark == "o" else "mandatory", node, number)
            if not mark:
                warn(
                    self.path, number, f"{node.name!r} is in no group, so it is taken as mandatory"
                )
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
        self.features[node := Node(name or identifier, number)] = identifier
        return node

    def _referents(self) -> dict[str, list[Node]]:
        """What each word of a constraint may mean. An identifier comes before a name that stands
        in for one, and that before the same name with underscores for its spaces.
        """
        ranks: list[dict[str, list[Node]]] = [{}, {}, {}]
        for node, identifier in self.features.items():
            names = [""] * 2 if identifier else [node.name, node.name.replace(" ", "_")]
            words = [identifier, *names]
            for rank, word in zip(ranks, words, strict=True):
                if word:
                    rank.setdefault(word, []).append(node)
        return ranks[2] | ranks[1] | ranks[0]

    def _tell_names_apart(self) -> None:
        """By identifier, or else by number. The feature that a name refers to keeps that name."""
        uses, seen = Counter(node.name for node in self.features), Counter[str]()
        for node, identifier in self.features.items():
            seen[name := node.name] += not identifier
            if uses[name] > 1 and self.referents.get(name, [None])[0] is not node:
                node.name += f" ({identifier or seen[name]})"
                if node.name in uses:
                    node.name += f" at line {node.line}"
                while node.name in uses:
                    node.name += "'"
                uses[node.name], node.selector = 1, Variable(node.name)

    def _rule(self, text: str, number: int) -> Rule:
        """Its operators are UVL's by other names, so that parser serves."""
        label, colon, formula = text.partition(":")
        if not colon:
            raise ReadError(self.path, number, "a constraint needs a label and a colon before it")
        words = self._words(formula, number)
        depth, tokens = 0, [self.tokens[x] if isinstance(x, Node) else _OPERATORS[x] for x in words]
        for token in tokens:
            depth += {"(": 1, ")": -1}.get(token, 0) if depth >= 0 else 0
        try:
            if depth or not tokens:
                raise ReadError(self.path, number, "")
            rule = self.parser.parse(Line(self.path, 0, tokens, [number] * len(tokens)))
        except ReadError:
            cause = f"{shorten(formula.strip())!r} is not a well-formed formula"
            raise ReadError(self.path, number, cause) from None
        named = (word.name if isinstance(word, Node) else word for word in words)
        spelled = " ".join(named).replace("~ ", "~")
        return rule._replace(text=shorten(f"{label.strip()}: {spelled}", 200))

    def _words(self, formula: str, number: int) -> list[str | Node]:
        """An identifier may hold spaces, so only operators divide the text."""
        parts = re.split(r"([~()]|(?<![^\s()~])(?i:not|and|or|imp|biimp)(?![^\s()~]))", formula)
        words = (part.strip() for part in parts if part.strip())
        return [word if word in _OPERATORS else self._referent(word, number) for word in words]

    def _referent(self, word: str, number: int) -> Node:
        if word not in self.referents:
            cause = f"unknown feature {shorten(word)!r}{suggestion(word, self.referents)}"
            raise ReadError(self.path, number, cause)
        if len(nodes := self.referents[word]) > 1:
            cause = f"{len(nodes)} features are called {word!r}; give them identifiers of their own"
            raise ReadError(self.path, number, cause)
        return nodes[0]
