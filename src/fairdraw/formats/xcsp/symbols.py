"""XCSP3's variables, and what a word in a list stands for."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.errors import ModelError, shorten, suggestion
from fairdraw.files.xml_tree import Element
from fairdraw.formats.declarations import MOST_VARIABLES, Declarations, UnknownError, whole
from fairdraw.formats.xcsp.values import read_domain
from fairdraw.model.arrays import cell_name
from fairdraw.model.constraints import ANY
from fairdraw.model.tuples import Tuples

_REFERENCE = re.compile(r"([^\[\]]+)((?:\[[^\[\]]*\])+)")


def refuse_options(node: Element, *known: str) -> None:
    for name in node.other_attributes("id", "class", "note", *known):
        raise UnknownError(f"<{node.tag}> with the attribute {shorten(name)!r} is not supported")


class Symbols(Declarations):
    def __init__(self, path: str) -> None:
        super().__init__(path)
        self.tuples: dict[tuple[Element, int], Tuples] = {}  # a group reads them once
        self.mentioned: set[str] = set()  # the variables that some word has stood for
        self._arrays: dict[str, NDArray[Any]] = {}
        self._firsts: dict[str, int] = {}  # by array: the index that each dimension starts at
        self._sources: dict[str, Element] = {}
        self._symbols: set[str] = set()

    def declare(self, node: Element) -> None:
        name = node.attribute("id")
        if node.tag not in ("var", "array"):
            raise ModelError(f"expected <var> or <array>, but found <{node.tag}>")
        if name in self._sources:
            raise ModelError(f"{name!r} is declared twice")
        refuse_options(node, "as", "type", *("size", "startIndex") * (node.tag == "array"))
        first = self._firsts[name] = whole(node.attributes.get("startIndex", "0").strip())
        source = self._sources.get(node.attributes.get("as", name), node)
        if source is node and "as" in node.attributes:
            raise ModelError(f"unknown variable {node.attributes['as']!r}")
        is_uneven = any(x.attributes.get("for", "").strip() != "others" for x in source.children)
        if is_uneven and source.tag != node.tag:
            raise ModelError(f"{name!r} takes its domain from an array that has several")
        self._sources[name] = source
        kind = source.attributes.get("type", "integer")
        if kind not in ("integer", "symbolic"):
            raise UnknownError(f"{name!r} is a {kind} variable, which is not supported")
        size = node.attribute("size") if node.tag == "array" else ""
        if not re.fullmatch(r"(\s*\[\d{1,9}\]){0,16}\s*", size):
            raise ModelError(f"expected a size such as [3][4], not {shorten(size)!r}")
        shape = tuple(map(int, re.findall(r"\d+", size)))
        if math.prod(max(length, 1) for length in shape) > MOST_VARIABLES:
            raise ModelError(f"there are more than {MOST_VARIABLES:,} variables")
        cells = self._arrays[name] = self._domain_sources(source, shape, first)
        domains: dict[Element, Any] = {}
        for index in np.ndindex(shape):
            own: Any = cells[index]
            if own is None:  # an array may have holes
                continue
            if own not in domains:
                with self.blaming(own.line):
                    domains[own] = (read_domain if kind == "integer" else self._names)(own.text)
            label = cell_name(name, tuple(at + first for at in index) if first else index)
            if kind == "integer":
                cells[index] = self.integer(label, domains[own], node.line)
            else:
                cells[index] = self.variable(label, domains[own])

    def _names(self, text: str) -> tuple[str, ...]:
        if not (names := tuple(dict.fromkeys(text.split()))):
            raise ModelError("a symbolic variable has no values")
        self._symbols.update(names)
        return names

    def _domain_sources(self, source: Element, shape: tuple[int, ...], first: int) -> NDArray[Any]:
        cells = np.full(shape, None if source.children else source, object)
        if source.children and source.text.strip():
            raise ModelError(f"<{source.tag}> has both values of its own and <domain> elements")
        for part in source.children:
            with self.blaming(part.line):
                if part.tag != "domain" or part.children:
                    tag = part.children[0].tag if part.tag == "domain" else part.tag
                    raise UnknownError(f"<{source.tag}> with <{tag}> is not supported")
                refuse_options(part, "for")
                for word in part.attribute("for").split():
                    reference = _REFERENCE.fullmatch(word)
                    if word == "others":
                        cells[np.equal(cells, np.array(None))] = part
                    elif not reference or reference[1] != source.attribute("id"):
                        raise ModelError(f"{shorten(word)!r} is not part of the array")
                    else:
                        cells[_slices(reference, shape, first)] = part
        return cells

    def meaning(self, word: str, arguments: Sequence[Any] = (), rest: int = 0) -> list[Any]:
        """`arguments` are those of a group or slide, and %... takes them from `rest` on."""
        if word in self.variables:
            self.mentioned.add(word)
            return [self.variables[word]]
        if word in self._symbols:
            return [word]
        if word == "%...":
            return list(arguments[rest:])
        if word[0] == "%":
            if not 0 <= whole(word[1:]) < len(arguments):
                raise ModelError(f"there is no argument {word}")
            return [arguments[int(word[1:])]]
        if word[0] in "+-0123456789":
            return _numbers(word)
        if word in ("*", "true", "false"):
            return [ANY if word == "*" else int(word == "true")]
        return [cell for cell in self.block(word).flat if cell is not None]

    def block(self, word: str) -> NDArray[Any]:
        """The part of an array that a word such as x[2][] picks."""
        if word in self._arrays:
            raise ModelError(f"expected part of an array, such as {word}[], but found {word!r}")
        reference = _REFERENCE.fullmatch(word)
        if reference is None or reference[1] not in self._arrays:
            raise ModelError(f"unknown variable {shorten(word)!r}{suggestion(word, self._arrays)}")
        cells = self._arrays[reference[1]]
        if (found := cells[_slices(reference, cells.shape, self._firsts[reference[1]])]) is None:
            raise ModelError(f"{word} has no domain")
        picked = np.asarray(found, object)
        self.mentioned.update(cell.name for cell in picked.flat if cell is not None)
        return picked


def _slices(
    reference: re.Match[str], shape: tuple[int, ...], first: int
) -> tuple[int | slice, ...]:
    parts = reference[2][1:-1].split("][")
    if len(parts) != len(shape):
        raise ModelError(f"{shorten(reference[0])} needs {len(shape)} indices")
    picked: list[int | slice] = []
    for part, length in zip(parts, shape, strict=True):
        ends = [whole(end) - first for end in part.split("..", 1)] if part else [0, length - 1]
        if part and not 0 <= ends[0] <= ends[-1] < length:
            raise ModelError(f"{shorten(reference[0])} lies outside the array")
        picked.append(ends[0] if len(ends) == 1 else slice(ends[0], ends[1] + 1))
    return tuple(picked)


def _numbers(word: str) -> list[Any]:
    """A number, a range as one item, or a number repeated, as in 5x3."""
    if ".." in word:
        low, high = map(whole, word.replace("infinity", "9" * 40).split("..", 1))
        return [range(low, high + 1)]
    value, repeats, times = word.partition("x")
    if repeats and not 0 <= whole(times) <= MOST_VARIABLES:
        raise ModelError(f"{shorten(word)} repeats a value too often")
    return [whole(value)] * (int(times) if repeats else 1)
