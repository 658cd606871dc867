"""What each predicate means.

A signature has a letter for each argument: i for an integer, b for a Boolean, n for a fixed
integer, s for a fixed set and f for a float, which is a term over integers and so exact. A capital
is an array of them. In a function, the result follows an '='.
"""

import functools
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from fairdraw.errors import ModelError
from fairdraw.model import constraints as fd
from fairdraw.model import decompositions as made
from fairdraw.model.bounds import Intervals
from fairdraw.model.expressions import Expression, constant_of, is_condition, pick, within
from fairdraw.model.tuples import Tuples, integer_array

Terms = list[Expression]
Meaning = tuple[str, Callable[..., Any]]
_SLACK = Fraction(1, 10**14)
_COMPARISONS = {name: getattr(operator, name) for name in ("eq", "ne", "lt", "le", "gt", "ge")}


def _power(base: Expression, exponent: Expression) -> Expression:
    if exponent.low >= 0:
        return base**exponent
    size = base ** abs(exponent)
    return fd.if_then_else(exponent >= 0, size, made.truncated(operator.floordiv, 1, size))


def _chunks(items: list[Any], width: int) -> list[list[Any]]:
    if width < 1 or len(items) % width:
        raise ModelError(f"{len(items)} items do not make rows of {width}")
    return [items[start : start + width] for start in range(0, len(items), width)]


def _alike(*arrays: list[Any]) -> tuple[list[Any], ...]:
    if len(set(map(len, arrays))) > 1:
        raise ModelError("its arrays differ in length")
    return arrays


def _table(terms: Terms, cells: list[int]) -> Expression:
    rows = integer_array(_chunks(cells, len(terms))).reshape(-1, len(terms))
    return fd.matching(terms, Tuples.plain(rows), True)


def _regular(
    terms: Terms, states: int, letters: int, targets: list[int], start: int, accepting: Intervals
) -> Expression:
    if len(rows := _chunks(targets, letters)) != states:
        raise ModelError(f"its transitions are not those of {states} states")
    moves = [(a, x, b) for a, row in enumerate(rows, 1) for x, b in enumerate(row, 1) if b]
    ends = [state for state in range(1, states + 1) if any(a <= state <= b for a, b in accepting)]
    return fd.regular(terms, moves, start, ends)


def _mdd(
    terms: Terms, sources: list[int], labels: list[Intervals], targets: list[int]
) -> Expression:
    edges = zip(*_alike(sources, labels, targets), strict=True)
    return fd.regular(terms, [(a, x, b) for a, label, b in edges for x in _members(label)], 1, [0])


def _members(values: Intervals) -> list[int]:
    if sum(high - low for low, high in values) > 2**16:
        raise ModelError("a set has too many values")
    return [value for low, high in values for value in range(low, high + 1)]


def _cardinality(terms: Terms, values: list[int], least: Terms, most: Terms) -> Expression:
    triples = zip(*_alike([fd.count(terms, value) for value in values], least, most), strict=True)
    return fd.all_of(n == a if a is b else [n >= a, n <= b] for n, a, b in triples)


def _circuit(successors: Terms, first: int) -> Expression:
    return made.circuit([each - first for each in successors], len(successors))


def _cumulative(starts: Terms, lengths: Terms, heights: Terms, limit: Expression) -> Expression:
    _alike(starts, lengths, heights)
    return made.cumulative(starts, lengths, heights, lambda load: load <= limit)


def _inverse(forward: Terms, first: int, backward: Terms, back_first: int) -> Expression:
    return made.inverse(forward, backward, first, back_first) & (len(forward) == len(backward))


def _element(index: Expression, items: Terms) -> Expression:
    return pick(index - 1, items) if items else fd.element([0], -1)


def _in_range(value: Expression, low: Expression, high: Expression) -> Expression:
    """MiniZinc works the bounds of its helpers out in floats, and may round them inwards."""
    least, most = constant_of(low), constant_of(high)
    if least is None or most is None:
        raise ModelError("its bounds are not fixed")
    return fd.all_of(value >= least - abs(least) * _SLACK, value <= most + abs(most) * _SLACK)


def _linear(
    compare: Callable[[Any, Any], Any], factors: list[int], terms: Terms, limit: Any
) -> Any:
    return compare(fd.total(terms, factors), limit)


_STANDARD: dict[str, Meaning] = {
    **{f"int_{name}": ("ii", test) for name, test in _COMPARISONS.items()},
    **{f"int_lin_{k}": ("NIi", functools.partial(_linear, x)) for k, x in _COMPARISONS.items()},
    **{f"bool_lin_{k}": ("NBi", functools.partial(_linear, x)) for k, x in _COMPARISONS.items()},
    "int_abs": ("i=i", abs),
    "int_negate": ("i=i", operator.neg),
    "int_plus": ("ii=i", operator.add),
    "int_minus": ("ii=i", operator.sub),
    "int_times": ("ii=i", operator.mul),
    "int_div": ("ii=i", functools.partial(made.truncated, operator.floordiv)),
    "int_mod": ("ii=i", functools.partial(made.truncated, operator.mod)),
    "int_pow": ("ii=i", _power),
    "int_pow_fixed": ("ii=i", _power),
    "int_min": ("ii=i", fd.minimum),
    "int_max": ("ii=i", fd.maximum),
    "array_int_minimum": ("=iI", fd.minimum),
    "array_int_maximum": ("=iI", fd.maximum),
    "array_int_element": ("iI=i", _element),
    "array_var_int_element": ("iI=i", _element),
    "array_bool_element": ("iB=b", _element),
    "array_var_bool_element": ("iB=b", _element),
    **{f"float_{name}": ("ff", test) for name, test in _COMPARISONS.items()},
    **{f"float_lin_{k}": ("FFf", functools.partial(_linear, x)) for k, x in _COMPARISONS.items()},
    "int2float": ("i=f", operator.pos),
    "float_in": ("fff", _in_range),
    "float_abs": ("f=f", abs),
    "float_plus": ("ff=f", operator.add),
    "float_times": ("ff=f", operator.mul),
    "float_div": ("ff=f", operator.truediv),
    "float_min": ("ff=f", fd.minimum),
    "float_max": ("ff=f", fd.maximum),
    "array_float_minimum": ("=fF", fd.minimum),
    "array_float_maximum": ("=fF", fd.maximum),
    "array_float_element": ("iF=f", _element),
    "array_var_float_element": ("iF=f", _element),
    "set_in": ("is", within),
    "bool2int": ("b=i", lambda flag: flag),
    "bool_eq": ("bb", operator.eq),
    **dict.fromkeys(("bool_ne", "bool_xor"), ("bb", operator.xor)),
    "bool_not": ("b=b", operator.invert),
    "bool_le": ("bb", Expression.implies),
    "bool_lt": ("bb", lambda a, b: ~a & b),
    "bool_ge": ("bb", lambda a, b: a | ~b),
    "bool_gt": ("bb", lambda a, b: a & ~b),
    "bool_and": ("bb", operator.and_),
    "bool_or": ("bb", operator.or_),
    "array_bool_and": ("B", fd.all_of),
    "array_bool_or": ("B", fd.any_of),
    "array_bool_xor": ("B", lambda flags: Expression("xor", tuple(flags))),
    "bool_clause": ("BB", lambda some, others: fd.any_of(some, (~each for each in others))),
}
# These may have the prefix fzn_ or fairdraw_. Our MiniZinc library passes them on whole.
GLOBALS: dict[str, Meaning] = {
    "all_different_int": ("I", fd.all_different),
    "alldifferent_except_0": ("I", lambda terms: fd.all_different(terms, ignoring=0)),
    "alldifferent_except": ("Is", lambda terms, x: fd.all_different(terms, ignoring=_members(x))),
    "table_int": ("IN", _table),
    "table_bool": ("BN", _table),
    "regular": ("InnNns", _regular),
    **dict.fromkeys(("mdd", "mdd_nondet"), ("InNnNSN", lambda x, *rest: _mdd(x, *rest[3:]))),
    "count_eq": ("Ii=i", fd.count),
    "among": ("=iIs", lambda terms, values: fd.total(within(each, values) for each in terms)),
    "nvalue": ("=iI", made.distinct_values),
    "global_cardinality": ("INI", lambda terms, values, n: _cardinality(terms, values, n, n)),
    "global_cardinality_low_up": ("INII", _cardinality),
    "lex_less_int": ("II", fd.lex_less),
    "lex_less_bool": ("BB", fd.lex_less),
    "lex_lesseq_int": ("II", functools.partial(fd.lex_less, or_equal=True)),
    "lex_lesseq_bool": ("BB", functools.partial(fd.lex_less, or_equal=True)),
    "cumulative": ("IIIi", _cumulative),
    "circuit_from": ("In", _circuit),
    "inverse_from": ("InIn", _inverse),
}
# With one more argument, these say whether they hold, and need no suffix for that.
_SELF_REIFYING = ("bool_and", "bool_or", "bool_xor", "array_bool_and", "array_bool_or")


def meaning_of(name: str, count: int) -> Meaning | None:
    """For a call with `count` arguments, in any of the predicate's forms."""
    stem = name.removesuffix("_reif").removesuffix("_imp")
    known = _STANDARD.get(stem) or GLOBALS.get(stem.removeprefix("fzn_").removeprefix("fairdraw_"))
    if known is None:
        return None
    signature = known[0]
    if stem == name and not (name in _SELF_REIFYING and count > len(signature)):
        return known

    def holds(*arguments: Any) -> Expression:
        return relation(known, list(arguments))

    plain = signature.replace("=", "")
    if name.endswith("_imp"):
        return f"{plain}b", lambda *arguments: arguments[-1].implies(holds(*arguments[:-1]))
    return f"{plain}=b", holds


def relation(known: Meaning, arguments: list[Any]) -> Expression:
    """Whether the predicate holds."""
    signature, meaning = known
    if "=" not in signature:
        return fd.all_of(meaning(*arguments))
    result = arguments.pop(signature.index("="))
    value = meaning(*arguments)
    if is_condition(value) and result.operator in ("and", "or") and not result.operands:
        return fd.all_of(value if result.operator == "and" else ~value)  # it is true, or false
    return fd.equal(value, result)
