"""Constraints and terms over lists. Each can be negated, nested and counted like any other.

Wherever a list is expected, nested lists and arrays are read in order.
"""

import enum
import itertools
import numbers
import os
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from fairdraw.errors import ModelError, UsageError, shorten
from fairdraw.model.bounds import Interval, merged
from fairdraw.model.expressions import (
    Expression,
    Operand,
    Term,
    Variable,
    coded,
    condition,
    guarded,
    is_condition,
    is_indexed,
    is_named_choice,
    linear,
    pick,
    term,
    truth,
    whole,
    within,
)
from fairdraw.model.ratios import scaled_alike
from fairdraw.model.tuples import Tuples, integer_array
from fairdraw.model.values import is_number, range_within
from fairdraw.runtime.hints import Hinted

Transition = tuple[Hashable, Any, Hashable]


class _Wildcard(enum.Enum):
    ANY = "ANY"


ANY = _Wildcard.ANY
_FEW_VALUES = 64  # of a range with a step, up to which a list of them is simpler than a remainder


def flattened(items: Any, kept: Any = ()) -> Iterator[Any]:
    """Lists of the type `kept` stay whole."""
    if isinstance(items, (Expression, str, bytes, enum.Enum, kept)) or not isinstance(
        items, Iterable
    ):
        yield items
    else:
        for item in items.flat if isinstance(items, np.ndarray) else items:
            yield from flattened(item, kept)


def all_of(*conditions: Any) -> Expression:
    return Expression("and", tuple(map(condition, flattened(conditions))))


def any_of(*conditions: Any) -> Expression:
    return Expression("or", tuple(map(condition, flattened(conditions))))


def if_then_else(test: Expression | bool, then: Operand, otherwise: Operand) -> Expression:
    """A condition if both outcomes are conditions, and otherwise a term."""
    test = condition(test)
    if is_condition(then) and is_condition(otherwise):
        return (~test | then) & (test | otherwise)
    return pick(test, [term(otherwise), term(then)])


def total(terms: Any, factors: Any = None) -> Expression:
    """The sum of the terms, each times its factor. A condition is worth 1 where it holds."""
    listed = list(flattened(terms))
    if factors is None:
        return linear((1, each) for each in listed)
    pairs = _pairs(listed, list(flattened(factors)), "the terms and their factors")
    return linear(
        (int(k), each) if isinstance(k, numbers.Integral) else (1, term(each) * k)
        for each, k in pairs
    )


def minimum(*terms: Any) -> Expression:
    return Term("min", _some_terms(terms, "minimum"))


def maximum(*terms: Any) -> Expression:
    return Term("max", _some_terms(terms, "maximum"))


def element(items: Any, index: Operand) -> Expression:
    """items[index], counting from 0. It has no value where the index is out of range."""
    listed = list(flattened(items))
    picked = pick(term(index), _some_terms(listed, "element"))
    return picked == 1 if all(map(is_condition, listed)) else picked


def one_of(operand: Any, values: Iterable[Any]) -> Expression:
    """Whether `operand` equals any of `values`, among which a range stands for all of its own."""
    listed = list(flattened(values, range))
    if is_indexed(operand):
        ranges = [each for each in listed if isinstance(each, range)]
        listed = [each for each in listed if not isinstance(each, range)]
        listed += [operand.values[at] for run in operand.indices_of(ranges) for at in run]
        return any_of(equal(operand, value) for value in listed)
    intervals: list[Interval] = []
    tests = []
    for each in listed:
        if isinstance(each, range | numbers.Integral) and not term(operand).kind:
            run = each if isinstance(each, range) else range(int(each), int(each) + 1)
            if not (run := range_within(run, term(operand).low, term(operand).high)):
                continue
            if run.step == 1 or not run[_FEW_VALUES:]:
                intervals += [(run[0], run[-1])] if run.step == 1 else zip(run, run, strict=True)
            else:
                is_aligned = term(operand) % run.step == run.start % run.step
                tests.append(within(term(operand), ((run[0], run[-1]),)) & is_aligned)
        elif isinstance(each, range):
            is_aligned = (operand - each.start) % each.step == 0
            tests += [is_aligned & (operand >= min(x)) & (operand <= max(x)) for x in _ends(each)]
        else:
            tests.append(equal(operand, each))
    if intervals:
        tests.append(within(term(operand), merged(intervals)))
    return tests[0] if len(tests) == 1 else any_of(tests)


def _ends(run: range) -> list[tuple[int, int]]:
    return [(run[0], run[-1])] if run else []


def count(terms: Any, value: Any = True) -> Expression:
    """How many of the terms equal `value`, which may be a term. By default, how many hold."""
    if isinstance(terms, Hinted | os.PathLike) or (isinstance(terms, str) and value is True):
        raise ModelError(
            "fd.count counts terms inside a constraint; "
            "for the number of solutions, write fd.Space(model).count()"
        )
    listed = list(flattened(terms))
    if value is True and not all(is_named_choice(x) and not _lacks_name(x, True) for x in listed):
        return total(map(condition, listed))
    _check_names(listed, [value])
    return total(equal(each, value) for each in listed)


def cardinality(terms: Any, counts: Mapping[Any, Any]) -> Expression:
    """Each key occurs as often as its entry says: a number, a term, or a pair (least, most)."""
    listed, rules = list(flattened(terms)), []
    if not isinstance(counts, Mapping):
        raise ModelError(f"expected a dict of counts by value, not {shorten(repr(counts))}")
    for value, wanted in counts.items():
        found = count(listed, value)
        if isinstance(wanted, tuple | list) and len(wanted) == 2:
            rules += [found >= wanted[0], found <= wanted[1]]
        else:
            rules.append(one_of(found, wanted) if isinstance(wanted, range) else found == wanted)
    return all_of(rules)


def all_different(terms: Any, *, ignoring: Any = ()) -> Expression:
    """No two of the terms are equal, unless to one of the values `ignoring`."""
    listed, spared = list(flattened(terms)), list(flattened(ignoring))
    if any(isinstance(each, Expression) for each in spared):
        raise ModelError("the values to ignore must be constants")
    _check_names(listed, spared)
    codes = coded(listed + spared)
    if any(each.kind for each in codes):
        whole(*(codes := scaled_alike(codes)[0]))
    operands, values = tuple(codes[: len(listed)]), {each.low for each in codes[len(listed) :]}
    return guarded(Expression("all_different", operands, tuple(sorted(values))), operands)


def table(terms: Any, rows: Any, *, allowed: bool = True) -> Expression:
    """The terms match one of `rows`, or with allowed=False, none. ANY matches every value."""
    operands = _operands(terms)
    is_numeric = isinstance(rows, np.ndarray) and rows.dtype.kind in "biu"
    if is_numeric and rows.shape[1:] == (len(operands),) and not any(map(is_indexed, operands)):
        tuples = Tuples.plain(integer_array(rows.tolist() if rows.dtype == np.uint64 else rows))
        return matching(operands, tuples, allowed)
    cells = [
        [None if cell is ANY else _number(operand, cell) for operand, cell in pairs]
        for pairs in (_pairs(operands, list(flattened(row)), "the terms and a row") for row in rows)
    ]
    return matching(operands, Tuples.of(cells, len(operands)), allowed)


def matching(operands: list[Expression], tuples: Tuples, allowed: bool) -> Expression:
    whole(*operands)
    matches = Expression("table", tuple(operands), tuples)
    if not operands:
        matches = truth(len(tuples.cells) > 0)
    return guarded(matches if allowed else ~matches, operands)


def regular(
    terms: Any, transitions: Iterable[Transition], start: Hashable, accepting: Iterable[Hashable]
) -> Expression:
    """Some path of transitions (state, value, next state) spells the terms and ends accepted."""
    operands, moves = _operands(terms), _triples(transitions)
    _check_names(operands, [value for _, value, _ in moves])
    leaving: dict[Hashable, list[tuple[Any, Hashable]]] = {}
    for source, value, target in moves:
        leaving.setdefault(source, []).append((value, target))
    # Each step numbers the sets of states that it can reach, which makes the path unique.
    state = term(0)
    reached: list[tuple[Hashable, ...]] = [(start,)]
    for operand in operands:
        targets: dict[tuple[int, int], dict[Hashable, None]] = {}
        for number, sources in enumerate(reached):
            for value, target in (move for each in sources for move in leaving.get(each, ())):
                if not _lacks_name(operand, value):
                    targets.setdefault((number, _number(operand, value)), {})[target] = None
        numbers: dict[frozenset[Hashable], int] = {}
        steps = {
            key: numbers.setdefault(frozenset(to), len(numbers)) for key, to in targets.items()
        }
        if len(numbers) > _MOST_STATES + len(leaving):
            raise ModelError(f"made deterministic, the automaton has over {_MOST_STATES:,} states")
        reached = list({steps[key]: tuple(to) for key, to in targets.items()}.values())
        state = Term("lookup", (state, operand), steps)
    ends = {accepting} if isinstance(accepting, str | int) else set(accepting)
    return one_of(state, [at for at, states in enumerate(reached) if not ends.isdisjoint(states)])


_MOST_STATES = 100_000


def mdd(terms: Any, transitions: Iterable[Transition]) -> Expression:
    """The terms spell a path of edges (node, value, next node) from the root to the terminal."""
    edges = _triples(transitions)
    sources, targets = {edge[0] for edge in edges}, {edge[2] for edge in edges}
    if len(roots := sources - targets) != 1 or not targets - sources:
        raise ModelError("an MDD needs one node that no edge enters, and one that none leaves")
    return regular(terms, edges, roots.pop(), targets - sources)


def lex_less(first: Any, second: Any, *, or_equal: bool = False) -> Expression:
    """`first` comes before `second`, as Python orders lists."""
    left, right = list(map(term, flattened(first))), list(map(term, flattened(second)))
    holds = truth(len(left) < len(right) + or_equal)
    for a, b in reversed(list(zip(left, right, strict=False))):
        holds = (a <= b) & ((a < b) | holds)
    return guarded(holds, itertools.chain(left, right))


def equal(a: Any, b: Any) -> Expression:
    """Like ==, but for constants too, and simply false for a value that cannot be taken."""
    if _lacks_name(a, b) or _lacks_name(b, a):
        return truth(False)
    if isinstance(b, Expression) and not isinstance(a, Expression):
        a, b = b, a
    if is_condition(a) and isinstance(b, numbers.Integral) and b not in (0, 1):
        return truth(False)
    return condition(a == b)


def _lacks_name(operand: Any, value: Any) -> bool:
    return is_indexed(operand) and not isinstance(value, Expression) and operand.find(value) is None


def _check_names(operands: list[Any], values: list[Any]) -> None:
    """A name that none of the operands can take is a slip."""
    for name in dict.fromkeys(values):
        is_lacking = operands and all(_lacks_name(operand, name) for operand in operands)
        if is_lacking and (is_named_choice(operands[0]) or not is_number(name)):
            _number(operands[0], name)


def _number(operand: Expression, value: Any) -> int:
    """What `operand` is worth when it has `value`."""
    if isinstance(operand, Variable) and operand.is_indexed:
        try:
            return operand.index_of(value)
        except UsageError as error:
            raise ModelError(str(error)) from None
    if not isinstance(value, numbers.Integral | np.bool_) and not (
        is_number(value) and value % 1 == 0
    ):
        raise ModelError(f"{shorten(repr(value))} is not a whole number")
    return int(value)


def _operands(terms: Any) -> list[Expression]:
    return [each if is_indexed(each) else term(each) for each in flattened(terms)]


def _some_terms(terms: Any, user: str) -> tuple[Expression, ...]:
    if not (listed := tuple(map(term, flattened(terms)))):
        raise ModelError(f"{user} needs at least one term")
    return listed


def _triples(transitions: Iterable[Transition]) -> list[Transition]:
    try:
        return [(source, value, target) for source, value, target in transitions]
    except (TypeError, ValueError):
        raise ModelError("each transition must be (state, value, next state)") from None


def _pairs(first: list[Any], second: list[Any], both: str) -> Iterable[tuple[Any, Any]]:
    if len(first) != len(second):
        raise ModelError(f"{both} differ in length: {len(first)} and {len(second)}")
    return zip(first, second, strict=True)
