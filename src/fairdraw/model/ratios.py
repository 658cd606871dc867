"""Terms with decimals and divisions as exact ratios of terms that have neither.

Expressions compare through this module, so it builds terms only from those that it is given.
"""

import functools
import math
import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from fairdraw.errors import ModelError
from fairdraw.model.traversal import bottom_up

COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


class Ratio(NamedTuple):
    """top / (scale * bottom), wherever the term that it stands for has a value.

    The scale is positive. The bottom is None for 1, and is positive unless `is_signed`.
    """

    top: Any
    scale: int = 1
    bottom: Any = None
    is_signed: bool = False


def compared(difference: Any, relation: str) -> Any:
    """How a term stands to 0, with no rounding. It is false where the term has no value."""
    top, _, bottom, is_signed = ratio_of(difference)
    holds = COMPARISONS[relation](top, 0)
    if is_signed and relation not in ("==", "!="):
        holds = ((bottom > 0) & holds) | ((bottom < 0) & COMPARISONS[relation](-top, 0))
    return holds if difference.defined is None else holds & difference.defined


def scaled_alike(terms: Sequence[Any]) -> tuple[list[Any], int]:
    """The terms times one positive number that makes them all whole, and that number."""
    ratios = list(map(ratio_of, terms))
    if any(ratio.bottom is not None for ratio in ratios):
        raise ModelError("a term here divides by a variable; write // for division that rounds")
    scale = math.lcm(*(ratio.scale for ratio in ratios))
    tops = [_times(ratio.top, scale // ratio.scale) for ratio in ratios]
    pairs = zip(tops, terms, strict=True)
    return [top if x.defined is None else (top * 1).only_if(x.defined) for top, x in pairs], scale


def ratio_of(root: Any) -> Ratio:
    """Its parts have a value everywhere, unless the root is whole already."""
    ratios: dict[int, Ratio] = {}
    for node in bottom_up(root, ratios, _is_plain):
        if _is_plain(node):
            ratios[id(node)] = Ratio(node if node is root else _unguarded(node))
        else:
            top, scale, bottom, is_signed = _ratio(node, [ratios[id(x)] for x in node.operands])
            ratios[id(node)] = Ratio(_unguarded(top), scale, bottom, is_signed)
    return ratios[id(root)]


def _is_plain(node: Any) -> bool:
    return not node.kind or node.operator == "variable"


def _unguarded(term: Any) -> Any:
    """An item that is not picked needs no value, so only the root can say where it has one."""
    if term.defined is not None:
        (term := term * 1).defined = None
    return term


def _ratio(node: Any, parts: list[Ratio]) -> Ratio:
    make = type(node)
    match node.operator, parts:
        case "sum", _:
            return _sum(make, node.data[0], node.data[1], parts)
        case "product", [a, b]:
            bottom = _product(a.bottom, b.bottom)
            return Ratio(a.top * b.top, a.scale * b.scale, bottom, a.is_signed or b.is_signed)
        case "quotient", [a, b]:
            top, bottom = _times(_product(a.top, b.bottom), b.scale), _product(a.bottom, b.top)
            return Ratio(top, a.scale, bottom, a.is_signed or b.top.low < 0)
        case "floor", [a] if a.bottom is None:
            return Ratio(a.top if a.scale == 1 else a.top // a.scale)
        case "floor", [a]:
            return Ratio(a.top // _times(a.bottom, a.scale))
        case "abs", [a]:
            return Ratio(abs(a.top), a.scale, abs(a.bottom) if a.is_signed else a.bottom)
        case "element", [index, *items]:
            return _picked(make, index.top, items)
        case "min" | "max", _:
            tops, scale, bottom = _over_one_bottom([_unsigned(make, each) for each in parts], 1)
            return Ratio(make(node.operator, tuple(_times(x, k) for k, x in tops)), scale, bottom)
    raise ModelError("the root of a whole number has no exact value; square both sides instead")


def _sum(make: Any, constant: Any, factors: Sequence[Any], parts: list[Ratio]) -> Ratio:
    shares = [Fraction(k, part.scale) for k, part in zip(factors, parts, strict=True)]
    scaled = [x._replace(scale=k.denominator) for k, x in zip(shares, parts, strict=True)]
    tops, scale, bottom = _over_one_bottom(scaled, constant.denominator)
    addends = [(k.numerator * times, x) for k, (times, x) in zip(shares, tops, strict=True)]
    if bottom is not None and constant:
        addends, constant = [*addends, (int(constant * scale), bottom)], 0
    data = int(constant * scale), tuple(factor for factor, _ in addends)
    top = make("sum", tuple(x for _, x in addends), data)
    return Ratio(top, scale, bottom, any(part.is_signed for part in parts))


def _over_one_bottom(parts: list[Ratio], scale: int) -> tuple[list[tuple[int, Any]], int, Any]:
    """Each top as a factor and a term; then their scale, a multiple of `scale`, and bottom."""
    scale = math.lcm(scale, *(part.scale for part in parts))
    bottoms = {id(part.bottom): part.bottom for part in parts if part.bottom is not None}.values()
    tops = [
        (scale // part.scale, _product(part.top, *(x for x in bottoms if x is not part.bottom)))
        for part in parts
    ]
    return tops, scale, _product(*bottoms)


def _picked(make: Any, index: Any, items: list[Ratio]) -> Ratio:
    scale = math.lcm(*(item.scale for item in items))
    top = make("element", (index, *(_times(item.top, scale // item.scale) for item in items)))
    if all(item.bottom is None for item in items):
        return Ratio(top, scale)
    bottoms = (make("sum", (), (1, ())) if x.bottom is None else x.bottom for x in items)
    return Ratio(top, scale, make("element", (index, *bottoms)), any(x.is_signed for x in items))


def _unsigned(make: Any, ratio: Ratio) -> Ratio:
    top, scale, bottom, is_signed = ratio
    if not is_signed:
        return ratio
    return Ratio(make("element", (bottom < 0, top, -top)), scale, abs(bottom))


def _product(*factors: Any) -> Any:
    present = [factor for factor in factors if factor is not None]
    return functools.reduce(operator.mul, present) if present else None


def _times(term: Any, factor: int) -> Any:
    return term if factor == 1 else term * factor
