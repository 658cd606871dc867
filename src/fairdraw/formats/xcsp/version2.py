"""XCSP 2.1 (Roussel and Lecoutre, 2009): relations, predicates and the four global constraints."""

import re
from collections.abc import Iterator
from typing import Any

from fairdraw.errors import ModelError, shorten, warn
from fairdraw.files.xml_tree import Element
from fairdraw.formats.declarations import Declarations, UnknownError, whole
from fairdraw.formats.xcsp.functions import COMPARISONS, holds, parse_items, single
from fairdraw.formats.xcsp.values import read_domain, read_tuples
from fairdraw.model.constraints import all_different, all_of, element, matching, total
from fairdraw.model.decompositions import cumulative
from fairdraw.model.expressions import Expression, Variable, term
from fairdraw.model.problem import Columns, Problem
from fairdraw.model.tuples import Tuples

_SECTIONS = {
    "domains": "domain",
    "variables": "variable",
    "relations": "relation",
    "predicates": "predicate",
    "constraints": "constraint",
}
_ATTRIBUTES = {
    "domain": ("nbValues", "optional"),  # that only points out the value for "absent"
    "variable": ("domain",),
    "relation": ("arity", "nbTuples", "semantics"),
    "constraint": ("arity", "scope", "reference"),
}


class Version2Reader(Declarations):
    def __init__(self, root: Element, path: str) -> None:
        super().__init__(path)
        self.root = root
        self.definitions: dict[tuple[bool, str], Element] = {}  # by whether a domain, and name
        self.tuples: dict[Element, Tuples] = {}
        self.skipped: set[str] = set()

    def read(self) -> Problem:
        for section in self.root.children:
            with self.blaming(section.line):
                if section.tag == "presentation":
                    if (kind := section.attributes.get("type", "CSP")) != "CSP":
                        raise UnknownError(f"problems of type {kind} are not supported")
                elif section.tag not in _SECTIONS:
                    raise UnknownError(f"<{section.tag}> is not supported")
        for each in (
            x for tag in ("domains", "relations", "predicates") for x in self.entries(tag)
        ):
            with self.blaming(each.line):
                key = (each.tag == "domain", each.attribute("name"))
                if self.definitions.setdefault(key, each) is not each:
                    raise ModelError(f"{key[1]!r} is defined twice")
        for each in self.entries("variables"):
            with self.blaming(each.line):
                source = self.definition(each.attribute("domain"), is_domain=True)
                with self.blaming(source.line):
                    domain = read_domain(source.text)
                self.integer(each.attribute("name"), domain, each.line)
        for each in self.entries("constraints"):
            text = f"constraint {each.attributes.get('name', '')}".strip()
            with self.blaming(each.line, text):
                self.require(self.constraint(each), text, each.line)
        return Problem(Columns(self.variables.values()), self.constraints, source=self.path)

    def entries(self, tag: str) -> Iterator[Element]:
        for each in (child for section in self.root.all(tag) for child in section.children):
            with self.blaming(each.line):
                if each.tag != _SECTIONS[tag]:
                    raise ModelError(f"expected <{_SECTIONS[tag]}>, but found <{each.tag}>")
                for name in each.other_attributes("name", *_ATTRIBUTES.get(each.tag, ())):
                    if name not in self.skipped:
                        self.skipped.add(name)
                        cause = f"the attribute {shorten(name)!r} is unknown, and is skipped"
                        warn(self.path, each.line, cause)
            yield each

    def definition(self, name: str, *, is_domain: bool = False) -> Element:
        if (is_domain, name) not in self.definitions:
            raise ModelError(f"{shorten(name)!r} is not defined")
        return self.definitions[is_domain, name]

    def named(self, name: str) -> Variable:
        if name not in self.variables:
            raise ModelError(f"unknown variable {shorten(name)!r}")
        return self.variables[name]

    def constraint(self, node: Element) -> Expression:
        reference = node.attribute("reference")
        scope = list(map(self.named, node.attribute("scope").split()))
        if reference.startswith("global:"):
            return _global(reference[7:], self.parameters(node, scope) or [scope])
        source = self.definition(reference)
        if source.tag == "predicate":
            return self.predicate(source, self.parameters(node, scope))
        with self.blaming(source.line, f"relation {reference}"):
            semantics, arity = source.attribute("semantics"), whole(source.attribute("arity"))
            if semantics not in ("supports", "conflicts"):
                raise UnknownError(f"{semantics} relations are not supported")
            if source not in self.tuples and arity == len(scope):
                self.tuples[source] = read_tuples(source.text, arity, "|")
        if arity != len(scope):
            raise ModelError(f"it has {len(scope)} variables, and its relation has {arity}")
        return matching(list(scope), self.tuples[source], semantics == "supports")

    def predicate(self, source: Element, actual: list[Any]) -> Expression:
        formal = source.only("parameters").text.split()[1::2]
        if len(formal) != len(actual):
            raise ModelError(
                f"it has {len(actual)} parameters, and its predicate has {len(formal)}"
            )
        bound = {"true": 1, "false": 0, **dict(zip(formal, actual, strict=True))}
        with self.blaming(source.line, "the predicate"):
            text = source.only("expression").only("functional").text
            return holds(
                single(parse_items(text, lambda x: [bound[x] if x in bound else whole(x)]))
            )

    def parameters(self, node: Element, scope: list[Variable]) -> list[Any]:
        """Brackets of either kind make a list, and an empty element gives its tag."""
        in_scope = {variable.name for variable in scope}

        def meaning(word: str) -> list[Any]:
            if word.startswith("<"):
                return [word[1:]]
            is_number = word not in in_scope and re.fullmatch(r"[-+]?\d+", word)
            return [whole(word) if is_number else self.named(word)]

        content = [part for each in node.all("parameters") for part in each.content]
        if any(isinstance(part, Element) and part.content for part in content):
            raise UnknownError("parameters must be in the abridged notation")
        text = "".join(part if isinstance(part, str) else f" <{part.tag} " for part in content)
        return parse_items(re.sub(r"[\[{]", " { ", text).replace("]", "}"), meaning)


def _global(name: str, parameters: list[Any]) -> Expression:
    def are_lists(items: list[Any], size: int) -> bool:
        return all(isinstance(item, list) and len(item) == size for item in items)

    match name.lower(), parameters:
        case "alldifferent", items:
            return all_different(items)
        case "element", [index, list() as items, value]:
            return element(items, term(index) - 1) == term(value)
        case "weightedsum", [list() as pairs, str() as test, limit] if are_lists(pairs, 2):
            if test in COMPARISONS:
                return COMPARISONS[test](total(term(k) * term(x) for k, x in pairs), term(limit))
        case "cumulative", [list() as tasks, limit] if are_lists(tasks, 4):
            completed = [_task(*task) for task in tasks]
            origins, lengths, ends, heights = ([task[at] for task in completed] for at in range(4))
            sums = (a + b == c for a, b, c in zip(origins, lengths, ends, strict=True))
            return all_of(sums, cumulative(origins, lengths, heights, lambda load: load <= limit))
        case "element" | "weightedsum" | "cumulative", _:
            pass
        case _:
            raise UnknownError(f"the global constraint {shorten(name)!r} is not supported")
    raise ModelError(f"its parameters do not suit {name}")


def _task(*fields: Any) -> list[Expression]:
    """Origin, length, end and height. One of the first three may be nil."""
    origin, length, end, height = fields
    if isinstance(origin, str):
        origin = term(end) - length
    elif isinstance(length, str):
        length = term(end) - origin
    elif isinstance(end, str):
        end = term(origin) + length
    return list(map(term, (origin, length, end, height)))
