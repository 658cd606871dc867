"""Finds bounds for the integers that are declared without any, from the constraints on them."""

import math
from collections import deque
from collections.abc import Iterator, Mapping
from typing import Any

from fairdraw.errors import ModelError
from fairdraw.formats.flatzinc.builtins import Meaning
from fairdraw.formats.flatzinc.syntax import Call, Declared, IntegerSet, inputs_of
from fairdraw.model.bounds import Intervals, merged
from fairdraw.model.expressions import Variable, term

Limit = tuple[Declared, Any, Any]  # an integer, and bounds that may be infinite

_MOST_NARROWINGS = 32  # of one integer; round a cycle, each may gain just 1
_RELATIONS = {"le": (None, 0), "lt": (None, -1), "ge": (0, None), "gt": (1, None), "eq": (0, 0)}


def inferred_domains(
    variables: list[Declared], meanings: Mapping[Call, Meaning]
) -> dict[Declared, Intervals]:
    """For those that come to have both bounds. No solution lies outside them."""
    spans = {x: (-math.inf, math.inf) for x in variables if x.kind == "int" and x.domain is None}
    calls = meanings if spans else ()
    integers = {
        x.arguments[1]: x.arguments[0]
        for x in calls
        if x.name == "int2float" and isinstance(x.arguments[1], Declared)
    }
    uses: dict[Declared, list[Call]] = {declared: [] for declared in spans}
    for call in calls:
        for declared in (integers.get(each, each) for each in inputs_of(call)):
            uses.get(declared, []).append(call)
    pending = deque(waiting := dict.fromkeys(call for own in uses.values() for call in own))
    propagator, narrowings = _Propagator(spans, integers), dict.fromkeys(spans, 0)
    while pending:
        del waiting[call := pending.popleft()]
        for declared, low, high in list(propagator.limits(call, meanings[call])):
            if (old := spans.get(declared := integers.get(declared, declared))) is None:
                continue
            spans[declared] = new = max(old[0], low), min(old[1], high)
            if new[0] > new[1]:  # there is no solution, so any domain will do
                return dict.fromkeys(spans, ())
            narrowings[declared] += new != old
            is_news = sum(map(_is_open, new)) < sum(map(_is_open, old))
            if is_news or (new != old and narrowings[declared] < _MOST_NARROWINGS):
                pending += (fresh := dict.fromkeys(x for x in uses[declared] if x not in waiting))
                waiting |= fresh
    return {x: merged([span]) for x, span in spans.items() if not any(map(_is_open, span))}  # type: ignore[list-item]


def _is_open(end: Any) -> bool:
    return isinstance(end, float)


class _Propagator:
    def __init__(
        self, spans: Mapping[Declared, tuple[Any, Any]], integers: Mapping[Any, Any]
    ) -> None:
        """`integers` has the one that each float is a copy of, if any."""
        self._spans, self._integers = spans, integers

    def span(self, value: Any) -> tuple[Any, Any]:
        if not isinstance(value := self._integers.get(value, value), Declared):
            return value, value
        if value in self._spans or value.kind == "float":
            return self._spans.get(value, (-math.inf, math.inf))
        return (value.domain[0][0], value.domain[-1][1]) if value.domain else (0, 1)

    def limits(self, call: Call, meaning: Meaning) -> Iterator[Limit]:
        stem, _, relation = call.name.rpartition("_")
        if stem.startswith("float"):  # a strict bound there leaves no gap of 1
            relation = {"lt": "le", "gt": "ge"}.get(relation, relation)
        match call.name, call.arguments:
            case "float_in", [a, low, high] if not inputs_of(call)[1:] and isinstance(a, Declared):
                yield a, math.floor(low), math.ceil(high)
            case _, [factors, terms, limit] if (
                stem.endswith("_lin")
                and relation in _RELATIONS
                and not any(isinstance(x, Declared) for x in factors)
            ):
                yield from self._linear([*zip(factors, terms, strict=False), (-1, limit)], relation)
            case _, [a, b] if stem in ("int", "float") and relation in _RELATIONS:
                yield from self._linear([(1, a), (-1, b)], relation)
            case "int_plus" | "int_minus", [a, b, c]:
                yield from self._linear(
                    [(1, a), (1 if relation == "plus" else -1, b), (-1, c)], "eq"
                )
            case "set_in", [a, IntegerSet(intervals)]:
                yield (a, intervals[0][0], intervals[-1][1]) if intervals else (a, 1, 0)
            case "int_abs", [a, b]:
                yield from ((a, -self.span(b)[1], self.span(b)[1]), (b, 0, math.inf))
            case "int_times", [a, b, c]:
                yield from self._factors(a, b, c)
            case ("int_max" | "int_min", [*items, end]) | (
                "array_int_maximum" | "array_int_minimum",
                [end, items],
            ):
                for item in items:
                    yield from self._linear(
                        [(1, item), (-1, end)], "le" if "max" in relation else "ge"
                    )
            case _, [index, items, _] if relation == "element" and "float" not in stem:
                yield index, 1, len(items)
            case _, [terms, cells] if call.name.endswith("table_int"):
                columns = (cells[at :: len(terms)] or [0] for at in range(len(terms)))
                yield from ((x, min(own), max(own)) for x, own in zip(terms, columns, strict=True))
        yield from self._result(call, meaning)

    def _linear(self, addends: list[tuple[int, Any]], relation: str) -> Iterator[Limit]:
        """Of a sum that stands so to 0."""
        for sign, end in zip((-1, 1), _RELATIONS[relation], strict=True):
            if end is None:
                continue
            signed = [(sign * factor, each) for factor, each in addends if factor]
            ends = [self.span(each)[factor < 0] for factor, each in signed]
            leasts = [0 if _is_open(x) else k * x for (k, _), x in zip(signed, ends, strict=True)]
            room, unbounded = sign * end - sum(leasts), sum(map(_is_open, ends))
            for (factor, each), own, least in zip(signed, ends, leasts, strict=True):
                if unbounded == _is_open(own):  # all of the others have a least value
                    most = (room + least) // abs(factor)
                    yield (each, -math.inf, most) if factor > 0 else (each, -most, math.inf)

    def _factors(self, a: Any, b: Any, product: Any) -> Iterator[Limit]:
        low, high = self.span(product)
        if a is b:
            root = high if _is_open(high) else math.isqrt(max(high, 0))
            yield from ((a, -root, root), (product, 0, math.inf))
        for one, other in ((a, b), (b, a)):
            least, most = self.span(other)
            if low > 0 or high < 0 or least > 0 or most < 0:
                yield one, -max(high, -low), max(high, -low)
            if least > 0 and not _is_open(high):
                yield one, -math.inf, max(high, 0)

    def _result(self, call: Call, meaning: Meaning) -> Iterator[Limit]:
        """Of a function whose arguments all have bounds."""
        signature, function = meaning
        if "=i" not in signature or not set(signature) <= set("=iIb"):
            return
        arguments = list(call.arguments)
        result = arguments.pop(signature.index("="))
        try:
            value = term(function(*map(self._stand_in, arguments)))
        except ModelError:
            return
        yield result, value.low, value.high

    def _stand_in(self, value: Any) -> Any:
        if isinstance(value, list):
            return list(map(self._stand_in, value))
        low, high = self.span(value)
        if _is_open(low) or _is_open(high):
            raise ModelError("it has no bounds yet")
        return Variable("", range(low, high + 1))
