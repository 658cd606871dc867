"""The parts of one XCSP3 constraint. Any part that goes unread is refused, not ignored."""

import re
from collections.abc import Sequence
from typing import Any

from fairdraw.errors import ModelError, shorten
from fairdraw.files.xml_tree import Element
from fairdraw.formats.declarations import MOST_VARIABLES, UnknownError, whole
from fairdraw.formats.xcsp.functions import COMPARISONS, parse_items, single
from fairdraw.formats.xcsp.symbols import Symbols
from fairdraw.model.decompositions import Test
from fairdraw.model.expressions import Expression, term

_REMARKS = {"id", "class", "note"}


class Parts:
    def __init__(
        self, symbols: Symbols, node: Element, arguments: Sequence[Any] = (), rest: int = 0
    ) -> None:
        self.symbols, self.node, self._arguments, self._rest = symbols, node, arguments, rest
        self._read: set[object] = set()

    def has(self, tag: str) -> bool:
        return bool(self.node.all(tag))

    def all(self, tag: str) -> list[Element]:
        self._read.update(found := self.node.all(tag))
        return found

    def part(self, tag: str) -> Element:
        """A constraint whose only part is its list or its function may leave that tag out."""
        is_bare = tag in ("list", "function") and not self.has(tag) and self.node.text.strip()
        self._read.add(found := self.node if is_bare else self.node.only(tag))
        return found

    def option(self, node: Element, name: str, default: str = "") -> str:
        self._read.add((node, name))
        return node.attributes.get(name, default).strip()

    def flag(self, node: Element, name: str, default: str = "false") -> bool:
        if (word := self.option(node, name, default)) not in ("true", "false"):
            raise ModelError(f"{name} must be true or false, not {shorten(word)!r}")
        return word == "true"

    def first_index(self, node: Element, name: str = "startIndex") -> int:
        return whole(self.option(node, name, "0"))

    def parsed(self, text: str) -> list[Any]:
        return parse_items(
            text, lambda word: self.symbols.meaning(word, self._arguments, self._rest)
        )

    def items(self, part: str | Element) -> list[Any]:
        """With each range spelled out."""
        listed: list[Any] = []
        for item in self.parsed((self.part(part) if isinstance(part, str) else part).text):
            if isinstance(item, list) or (isinstance(item, range) and item[MOST_VARIABLES:]):
                raise ModelError("expected a list of variables, numbers or expressions")
            listed += item if isinstance(item, range) else [item]
        return listed

    def optional(self, tag: str) -> list[Any]:
        return self.items(tag) if self.has(tag) else []

    def terms(self, part: str | Element, length: int | None = None) -> list[Expression]:
        return list(map(term, self.sized(self.items(part), length)))

    def sized(self, items: list[Any], length: int | None) -> list[Any]:
        if length not in (None, len(items)):
            raise ModelError(f"its lists differ in length: {length} and {len(items)}")
        return items

    def rows(self, tag: str, *, with_holes: bool = False) -> list[list[Any]]:
        """Tuples in brackets, or a two-dimensional part of an array. A hole in that is None."""
        text = self.part(tag).text.strip()
        if text.startswith("("):
            rows = self.parsed(text)
        elif (block := self.symbols.block(text)).ndim == 2:
            rows = block.tolist()
        else:
            rows = [None]
        if not all(isinstance(row, list) for row in rows) or len(set(map(len, rows))) != 1:
            raise ModelError(f"<{tag}> needs rows of one length")
        if not with_holes and any(cell is None for row in rows for cell in row):
            raise UnknownError(f"<{tag}> has cells without a domain, which it cannot skip")
        return rows

    def tests(self, node: Element) -> list[Test]:
        """Each condition, such as (le,10) or (in,2..5)."""
        pattern = r"\s*\(\s*(\w+)\s*,(.*?)\)\s*(?=\(|$)"
        if not re.fullmatch(f"(?>{pattern})+", node.text, re.S):
            found = shorten(node.text.strip())
            raise ModelError(f"expected a condition such as (le,10), not {found!r}")
        return [self._test(*each) for each in re.findall(pattern, node.text, re.S)]

    def _test(self, name: str, text: str) -> Test:
        compare, operand = self.comparison(name, sets=True), single(self.parsed(text))
        return lambda left: compare(left, operand)

    def test(self) -> Test:
        test: Test = single(self.tests(self.part("condition")))
        return test

    def comparison(self, name: str, *, sets: bool = False) -> Any:
        if name not in COMPARISONS or ("in" in name and not sets):
            raise ModelError(f"{shorten(name)!r} is not a comparison")
        return COMPARISONS[name]

    def check_all_read(self) -> None:
        for node in (self.node, *self.node.children):
            if node is not self.node and (node not in self._read or node.children):
                tag = node.children[0].tag if node in self._read else node.tag
                raise UnknownError(f"<{self.node.tag}> with <{tag}> is not supported")
            for name in node.attributes.keys() - _REMARKS:
                if (node, name) not in self._read:
                    raise UnknownError(f"<{node.tag}> with the attribute {name!r} is not supported")
        if self.node not in self._read and self.node.text.strip():
            raise ModelError(f"{shorten(self.node.text.strip())!r} belongs to none of its parts")
