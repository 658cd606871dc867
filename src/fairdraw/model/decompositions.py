"""Constraints that XCSP and FlatZinc name, written in terms of those that the compiler knows."""

import functools
import itertools
import operator
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from fairdraw.errors import ModelError
from fairdraw.model.constraints import (
    all_different,
    all_of,
    any_of,
    element,
    equal,
    if_then_else,
    minimum,
    one_of,
    total,
)
from fairdraw.model.expressions import Expression, Variable, is_named_choice, term

Terms = Sequence[Expression]
Test = Callable[[Expression], Expression]

_MOST_VALUES = 4096  # to spell out one by one


def truncated(divide: Callable[[Any, Any], Any], dividend: Any, divisor: Any) -> Expression:
    """floordiv or mod as in C and Java, where the quotient is rounded towards 0."""
    a, b = term(dividend), term(divisor)
    if min(a.low, b.low) >= 0:
        return term(divide(a, b))
    size = divide(abs(a), abs(b))
    return if_then_else(a < 0 if divide is operator.mod else (a < 0) ^ (b < 0), -size, size)


def product(terms: Iterable[Any]) -> Expression:
    return functools.reduce(operator.mul, map(term, terms), term(1))


def chained(compare: Callable[[Any, Any], Any], items: Iterable[Any]) -> Expression:
    return all_of(itertools.starmap(compare, itertools.pairwise(items)))


def possible_values(terms: Iterable[Expression]) -> list[Any] | None:
    """In ascending order. None if they are too many to spell out."""
    values: set[Any] = set()
    for each in terms:
        if (each.size if isinstance(each, Variable) else each.high - each.low) > _MOST_VALUES:
            return None
        values.update(each.values if isinstance(each, Variable) else range(each.low, each.high + 1))
    return sorted(values)


def distinct_values(terms: Sequence[Any], ignoring: Sequence[Any] = ()) -> Expression:
    listed = [each if is_named_choice(each) else term(each) for each in terms]
    if (values := possible_values(listed)) is not None and len(values) <= 4 * len(listed):
        return total(any_of(equal(x, v) for x in listed) for v in values if v not in ignoring)
    earlier = ([*ignoring, *listed[:at]] for at in range(len(listed)))
    return total(~one_of(each, others) for each, others in zip(listed, earlier, strict=True))


def inverse(forward: Terms, backward: Terms, first: int, back_first: int) -> Expression:
    """forward[i] = j implies backward[j] = i, where the lists count from the two firsts."""
    targets = range(back_first, back_first + len(backward))
    link = operator.eq if len(forward) == len(backward) else Expression.implies
    return all_of(
        (one_of(each, targets) for each in forward),
        all_different(forward),
        (
            link(equal(each, j), equal(other, i))
            for i, each in enumerate(forward, first)
            for j, other in zip(targets, backward, strict=True)
        ),
    )


def circuit(successors: Terms, size: Any) -> Expression:
    """`size` nodes form one cycle, and the others succeed themselves. Nodes count from 0."""
    nodes = range(len(successors))
    moves = [~equal(each, node) for node, each in enumerate(successors)]
    is_full = isinstance(size, int) and size == len(nodes)
    start = 0 if is_full else minimum(if_then_else(moves[node], node, nodes[-1]) for node in nodes)
    visits = [term(start)]
    for _ in nodes[1:]:
        visits.append(element(successors, visits[-1]))
    early_returns = ((visit == start) & (term(size) > step) for step, visit in enumerate(visits))
    return all_of(
        (one_of(each, nodes) for each in successors),
        all_different(successors),
        total(moves) == size,
        all_different(visits) if is_full else (~each for each in list(early_returns)[1:]),
    )


def no_overlap(origins: Sequence[Terms], lengths: Sequence[Terms], spare_empty: bool) -> Expression:
    """Each box has an origin and a length for each dimension."""
    boxes = [list(zip(*box, strict=True)) for box in zip(origins, lengths, strict=True)]
    return all_of(
        any_of(
            (
                [a + long <= b, b + wide <= a]
                for (a, long), (b, wide) in zip(one, other, strict=True)
            ),
            (length == 0 for _, length in one + other if spare_empty and length.low <= 0),
        )
        for one, other in itertools.combinations(boxes, 2)
    )


def cumulative(origins: Terms, lengths: Terms, heights: Terms, test: Test) -> Expression:
    """At every time, the heights of the running tasks add up to a load that passes `test`."""
    ends = [origin + length for origin, length in zip(origins, lengths, strict=True)]
    first, last = min((x.low for x in origins), default=0), max((x.high for x in ends), default=0)
    # The load changes only where a task starts or ends, but fixed times make simpler constraints.
    times = range(first, max(first, last) + 1) if last - first < 512 else [*origins, *ends]
    tasks = list(zip(origins, ends, heights, strict=True))
    return all_of(
        test(
            total(
                ((origin <= time) & (end > time)) * height
                for origin, end, height in tasks
                if origin.low <= term(time).high and end.high > term(time).low
            )
        )
        for time in times
    )


def load(bins: Terms, sizes: Sequence[Any], number: Any) -> Expression:
    return total((equal(each, number) for each in bins), sizes)


def precedence(terms: Terms, values: Sequence[Any]) -> Expression:
    """Each of `values` occurs only after the one before it has."""
    rules = []
    for earlier, later in itertools.pairwise(values):
        seen = any_of()
        for each in terms:
            rules.append(equal(each, later).implies(seen))
            seen = seen | equal(each, earlier)
    return all_of(rules)


def placed(items: Terms, index: Expression, value: Expression, rank: str) -> Expression:
    """items[index] equals `value`, and if `rank` says so, is the first or last that does."""
    if rank not in ("any", "first", "last"):
        raise ModelError(f"the rank must be any, first or last, not {rank!r}")
    beyond = operator.le if rank == "first" else operator.ge
    others = (equal(item, value).implies(beyond(index, at)) for at, item in enumerate(items))
    return all_of(equal(element(items, index), value), () if rank == "any" else others)
