"""An XCSP3 instance: its sections, groups, slides and objective."""

import operator
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from fairdraw.errors import ModelError, warn
from fairdraw.files.xml_tree import Element
from fairdraw.formats.declarations import UnknownError, whole
from fairdraw.formats.xcsp.catalogue import CATALOGUE
from fairdraw.formats.xcsp.functions import holds, single
from fairdraw.formats.xcsp.parts import Parts
from fairdraw.formats.xcsp.symbols import Symbols, refuse_options
from fairdraw.model.constraints import maximum, minimum, total
from fairdraw.model.decompositions import distinct_values, product
from fairdraw.model.expressions import Expression, linear
from fairdraw.model.problem import Columns, Objective, Problem

_REIFICATIONS: dict[str, Callable[[Expression, Expression], Any]] = {
    "reifiedBy": operator.eq,
    "hreifiedFrom": Expression.implies,
    "hreifiedTo": lambda flag, constraint: constraint.implies(flag),
}


def read_version3(root: Element, path: str, all_variables: bool) -> Problem:
    symbols, objective = Symbols(path), None
    with symbols.blaming(root.line):
        if (kind := root.attributes.get("type", "CSP")) not in ("CSP", "COP"):
            raise UnknownError(f"problems of type {kind} are not supported")
        _check_container(root.only("variables"))
        declarations = root.only("variables").children
    for node in declarations:
        with symbols.blaming(node.line):
            symbols.declare(node)
    for section in root.children:
        with symbols.blaming(section.line):
            if section.tag == "constraints":
                _read_block(symbols, section)
            elif section.tag == "objectives":
                if len(section.children) != 1 or objective is not None:
                    raise UnknownError("only a single objective is supported")
                objective = _objective(symbols, section.children[0])
            elif section.tag not in ("variables", "annotations"):
                raise UnknownError(f"<{section.tag}> is not supported")
    declared = Columns(symbols.variables.values())
    problem = Problem(declared, symbols.constraints, source=path, objective=objective)
    return problem if all_variables else problem.projected(symbols.mentioned)


def _read_block(symbols: Symbols, block: Element) -> None:
    _check_container(block)
    for node in block.children:
        with symbols.blaming(node.line):
            if node.tag == "block":
                _read_block(symbols, node)
            elif node.tag in ("group", "slide"):
                _read_repeated(symbols, node)
            else:
                _read_constraint(Parts(symbols, node), node.line)


def _check_container(node: Element, *known: str) -> None:
    refuse_options(node, *known)
    if node.text.strip():
        raise ModelError(f"<{node.tag}> holds text outside its elements")


def _read_constraint(parts: Parts, line: int) -> None:
    node = parts.node
    if node.tag not in CATALOGUE:
        raise UnknownError(f"the constraint <{node.tag}> is not supported")
    with parts.symbols.blaming(line, node.tag):
        constraint = CATALOGUE[node.tag](parts)
        for name, link in _REIFICATIONS.items():
            if flag := parts.option(node, name):
                constraint = link(holds(single(parts.parsed(flag))), constraint)
        parts.check_all_read()
    parts.symbols.require(constraint, f"{node.tag} {node.attributes.get('id', '')}".strip(), line)


def _read_repeated(symbols: Symbols, node: Element) -> None:
    is_group = node.tag == "group"
    _check_container(node, *() if is_group else ["circular"])
    templates = [each for each in node.children if each.tag != ("args" if is_group else "list")]
    if len(templates) != 1:
        raise ModelError(f"<{node.tag}> needs one constraint, but has {len(templates)}")
    (template,) = templates
    texts = [
        text for x in (template, *template.children) for text in (x.text, *x.attributes.values())
    ]
    numbered = 1 + max(map(int, re.findall(r"%(\d{1,9})", " ".join(texts))), default=-1)
    parts, takes_rest = Parts(symbols, node), "%..." in " ".join(texts)
    for line, arguments in _arguments(parts) if is_group else _windows(parts, numbered):
        if len(arguments) > numbered and not takes_rest:
            cause = f"<{node.tag}> has {len(arguments)} arguments here, but uses only {numbered}"
            warn(symbols.path, line, cause)
            takes_rest = True  # once is enough
        _read_constraint(Parts(symbols, template, arguments, numbered), line)


def _arguments(group: Parts) -> Iterator[tuple[int, Sequence[Any]]]:
    for each in group.all("args"):
        with group.symbols.blaming(each.line):
            refuse_options(each)
            arguments = group.parsed(each.text)
        yield each.line, arguments


def _windows(slide: Parts, arity: int) -> Iterator[tuple[int, Sequence[Any]]]:
    nodes, is_circular = slide.all("list"), slide.flag(slide.node, "circular")
    lists = []
    for node in nodes:
        refuse_options(node, "offset", "collect")
        offset = whole(slide.option(node, "offset", "1"))
        width = whole(slide.option(node, "collect", str(arity if len(nodes) == 1 else 1)))
        items = slide.items(node)
        if min(offset, width) < 1 or (is_circular and width > len(items)):
            raise ModelError("the windows of <slide> do not fit its list")
        starts = range(0, len(items) - (0 if is_circular else width - 1), offset)
        wrapped = items + items[:width]
        lists.append([wrapped[start : start + width] for start in starts])
    if not lists:
        raise ModelError("<slide> needs a list")
    for windows in zip(*lists, strict=False):
        yield slide.node.line, [item for window in windows for item in window]


def _objective(symbols: Symbols, node: Element) -> Objective:
    folds: dict[str, Callable[[list[Expression]], Any]] = {
        "expression": single,
        "sum": total,
        "product": product,
        "minimum": minimum,
        "maximum": maximum,
        "nValues": distinct_values,
        "lex": _lexicographic,
    }
    parts = Parts(symbols, node)
    with symbols.blaming(node.line, "the objective"):
        kind = parts.option(node, "type", "expression")
        if node.tag not in ("minimize", "maximize") or kind not in folds:
            raise UnknownError(f"the objective <{node.tag}> of type {kind} is not supported")
        terms = parts.terms("list")
        if parts.has("coeffs"):
            terms = list(map(operator.mul, terms, parts.terms("coeffs", len(terms))))
        parts.check_all_read()
        return Objective(folds[kind](terms), 1 if node.tag == "maximize" else -1)


def _lexicographic(terms: list[Expression]) -> Expression:
    number = linear([])
    for each in terms:
        number = linear([(each.high - each.low + 1, number), (1, each)], -each.low)
    return number
