"""XCSP3's <extension>: tuples of integers or names, and hybrid ones, whose cells are conditions."""

import operator
import re
from typing import Any

from fairdraw.errors import ModelError, shorten
from fairdraw.formats.declarations import UnknownError, whole
from fairdraw.formats.xcsp.functions import single
from fairdraw.formats.xcsp.parts import Parts
from fairdraw.formats.xcsp.values import read_domain, read_tuples, split_rows
from fairdraw.model import constraints as fd
from fairdraw.model.expressions import Expression, is_named_choice, outside, term, within

_COMPARISONS = {"=": operator.eq, "≠": operator.ne, "≤": operator.le, "≥": operator.ge}
_COMPARISONS |= dict.fromkeys("<\N{SMALL LESS-THAN SIGN}", operator.lt)
_COMPARISONS |= dict.fromkeys(">\N{SMALL GREATER-THAN SIGN}", operator.gt)
_NOT_IN = "\N{COMPLEMENT}"
_HYBRID_SIGN = re.compile(rf"[{{{_NOT_IN}{''.join(_COMPARISONS)}]|\.\.")
_CELL = re.compile(r"(?:[^,{}]++|\{[^{}]*+\})++")


def extension(parts: Parts) -> Expression:
    operands, allowed = parts.items("list"), not parts.has("conflicts")
    source = parts.part("supports" if allowed else "conflicts")
    kind = parts.option(parts.node, "type")
    if kind not in ("", "hybrid", "hybrid-1", "hybrid-2"):
        raise UnknownError(f"tables of the type {shorten(kind)!r} are not supported")
    key, has_names = (source, len(operands)), any(map(_is_name, operands))
    if key in parts.symbols.tuples and not has_names:
        return fd.matching(list(map(term, operands)), parts.symbols.tuples[key], allowed)
    text = source.text
    is_unary = len(operands) == 1 and "(" not in text
    if not is_unary and (kind or _HYBRID_SIGN.search(text)):
        with parts.symbols.blaming(source.line):
            matches = fd.any_of(_hybrid_row(parts, operands, row) for row in _rows(text))
        return matches if allowed else ~matches
    if has_names:
        rows = split_rows(")".join(text.split()) if is_unary else text, len(operands), ")")
        return _symbolic_table(parts, operands, rows, allowed)
    if is_unary:
        return (within if allowed else outside)(term(operands[0]), read_domain(text))
    with parts.symbols.blaming(source.line):
        parts.symbols.tuples[key] = read_tuples(text, len(operands), ")")
    return fd.matching(list(map(term, operands)), parts.symbols.tuples[key], allowed)


def _is_name(operand: Any) -> bool:
    return isinstance(operand, str) or is_named_choice(operand)


def _symbolic_table(
    parts: Parts, operands: list[Any], rows: list[list[str]], allowed: bool
) -> Expression:
    def fits(operand: Any, value: Any) -> bool:
        return value is fd.ANY or not is_named_choice(operand) or value in operand.values

    read = ([single(parts.symbols.meaning(word)) for word in row] for row in rows)
    return fd.table(
        operands, [row for row in read if all(map(fits, operands, row))], allowed=allowed
    )


def _rows(text: str) -> list[list[str]]:
    *rows, rest = "".join(text.split()).split(")")
    cells = [_CELL.findall(row[1:]) for row in rows]
    for row, found in zip([*rows, rest], [*cells, None], strict=True):
        if row != ("" if found is None else f"({','.join(found)}"):
            raise ModelError(f"expected a tuple such as (0,{{1,2}},≥3), not {shorten(row)!r}")
    return cells


def _hybrid_row(parts: Parts, operands: list[Any], cells: list[str]) -> Expression:
    if len(cells) != len(operands):
        found = shorten(",".join(cells))
        raise ModelError(f"expected {len(operands)} values in a tuple, not {found!r}")
    pairs = zip(operands, cells, strict=True)
    return fd.all_of(_condition(parts, operands, *pair) for pair in pairs if pair[1] != "*")


def _condition(parts: Parts, operands: list[Any], own: Any, cell: str) -> Expression:
    """A set, a range, the complement of either, or a comparison with a sum such as c0+1."""
    if (listed := cell.removeprefix(_NOT_IN))[:1] == "{" or ".." in listed:
        words = filter(None, listed.strip("{}").split(","))
        inside = fd.one_of(own, [single(parts.symbols.meaning(word)) for word in words])
        return inside if listed == cell else ~inside
    compare = _COMPARISONS.get(cell[0], operator.eq)
    text = cell[cell[0] in _COMPARISONS :]
    if _is_name(own) and text and compare in (operator.eq, operator.ne):
        is_equal = fd.equal(own, single(parts.symbols.meaning(text)))
        return is_equal if compare is operator.eq else ~is_equal
    if not re.fullmatch(r"[-+]?c?[0-9]+([-+]c?[0-9]+)*+", text):
        raise ModelError(f"{shorten(cell)!r} is not a value, set, range or comparison")
    total = term(0)
    for sign, is_column, digits in re.findall(r"([-+]?)(c?)([0-9]+)", text):
        if is_column and whole(digits) >= len(operands):
            raise ModelError(f"the table has no column c{digits}")
        addend = term(operands[whole(digits)] if is_column else whole(digits))
        total = total - addend if sign == "-" else total + addend
    holds: Expression = compare(term(own), total)
    return holds
