"""The functional notation of both versions, as in eq(add(x,1),y), and lists of such items."""

import functools
import math
import operator
import re
from collections.abc import Callable, Iterable
from typing import Any

from fairdraw.errors import ModelError, shorten
from fairdraw.formats.declarations import UnknownError
from fairdraw.model.constraints import (
    all_different,
    all_of,
    any_of,
    equal,
    if_then_else,
    maximum,
    minimum,
    one_of,
    total,
)
from fairdraw.model.decompositions import chained, product, truncated
from fairdraw.model.expressions import Expression, condition, is_condition, outside, term

_TOKEN = re.compile(r"(\w+)\s*\(|([(){}])|([^\s(),{}]+)")


def holds(operand: Any) -> Expression:
    """XCSP has no Booleans but the numbers 0 and 1."""
    return condition(operand if is_condition(operand) else term(operand) != 0)


def _ordering(compare: Callable[[Any, Any], Any]) -> Callable[..., Expression]:
    return lambda *items: chained(compare, map(term, items))


def _unequal(*items: Any) -> Expression:
    if len(items) > 2 or any(isinstance(each, str) for each in items):
        return all_different(items) if len(items) > 2 else ~equal(*items)
    a, b = (each if isinstance(each, Expression) else term(each) for each in items)
    return condition(a != b)


def _member(item: Any, values: Any) -> Expression:
    if not isinstance(values, list | range):
        raise ModelError("in and notin need a set")
    return one_of(item, values)


def _not_member(item: Any, values: Any) -> Expression:
    inside = _member(item, values)
    is_partial = isinstance(item, Expression) and item.defined is not None
    return ~inside & outside(item, ()) if is_partial else ~inside


COMPARISONS: dict[str, Callable[..., Expression]] = {
    **{name: _ordering(getattr(operator, name)) for name in ("lt", "le", "ge", "gt")},
    "eq": lambda *items: chained(equal, items),
    "ne": _unequal,
}
COMPARISONS |= {"in": _member, "notin": _not_member}
# By name: the least and the most operands, and the meaning.
_FUNCTIONS: dict[str, tuple[int, float, Callable[..., Any]]] = {
    **{name: (2, 2 if "in" in name else math.inf, test) for name, test in COMPARISONS.items()},
    "neg": (1, 1, lambda a: -term(a)),
    "abs": (1, 1, lambda a: abs(term(a))),
    "sqr": (1, 1, lambda a: term(a) * a),
    "sub": (2, 2, lambda a, b: term(a) - b),
    "dist": (2, 2, lambda a, b: abs(term(a) - b)),
    "div": (2, 2, functools.partial(truncated, operator.floordiv)),
    "mod": (2, 2, functools.partial(truncated, operator.mod)),
    "pow": (2, 2, lambda a, b: term(a) ** b),
    "add": (1, math.inf, lambda *items: total(map(term, items))),
    "mul": (1, math.inf, lambda *items: product(items)),
    "min": (1, math.inf, minimum),
    "max": (1, math.inf, maximum),
    "not": (1, 1, lambda a: ~holds(a)),
    "imp": (2, 2, lambda a, b: holds(a).implies(holds(b))),
    "and": (1, math.inf, lambda *items: all_of(map(holds, items))),
    "or": (1, math.inf, lambda *items: any_of(map(holds, items))),
    "xor": (1, math.inf, lambda *items: Expression("xor", tuple(map(holds, items)))),
    "iff": (2, math.inf, lambda *items: chained(operator.eq, map(holds, items))),
    "if": (3, 3, lambda test, a, b: if_then_else(holds(test), a, b)),
    "set": (0, math.inf, lambda *items: list(items)),
}


def parse_items(text: str, meaning: Callable[[str], Iterable[Any]]) -> list[Any]:
    """`meaning` gives the items that one word stands for. Bare brackets make a list."""
    calls: list[tuple[str, list[Any]]] = [("", [])]
    for name, bracket, word in _TOKEN.findall(text):
        if word:
            calls[-1][1].extend(meaning(word))
        elif name or bracket in "({":
            calls.append((name or "set", []))
        elif len(calls) == 1:
            raise ModelError(f"a bracket closes nothing in {shorten(text.strip())!r}")
        else:
            name, operands = calls.pop()
            calls[-1][1].append(_applied(name, operands))
    if len(calls) > 1:
        raise ModelError(f"a bracket is left open in {shorten(text.strip())!r}")
    return calls[0][1]


def single(items: list[Any]) -> Any:
    if len(items) != 1:
        raise ModelError(f"expected one item, but found {len(items)}")
    return items[0]


def _applied(name: str, operands: list[Any]) -> Any:
    if name not in _FUNCTIONS:
        raise UnknownError(f"the operator {shorten(name)!r} is not supported")
    least, most, meaning = _FUNCTIONS[name]
    if not least <= len(operands) <= most:
        raise ModelError(f"{name} cannot take {len(operands)} operands")
    return meaning(*operands)
