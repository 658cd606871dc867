"""Finds the structures that can be drawn directly: all-different, and sums of flags."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from fairdraw.encoding.flattening import conjuncts, flat_sum
from fairdraw.model.expressions import Expression, Variable, variables_of
from fairdraw.model.problem import Problem
from fairdraw.model.values import NEVER_LISTED
from fairdraw.runtime.efforts import Efforts

FEWEST = 3  # terms of a structure


class Clique(NamedTuple):
    """Terms that all differ, and the conditions that say just that."""

    terms: Sequence[Expression]
    conditions: Sequence[Expression]


def cliques(conditions: Iterable[Expression]) -> Iterator[Clique]:
    """Also where each pair has a != of its own."""
    rivals: dict[Expression, dict[Expression, Expression]] = {}
    for condition in conditions:
        if condition.operator == "all_different" and not condition.data:
            yield from [Clique(condition.operands, [condition])] * (len(condition.operands) > 1)
        elif (pair := _unequal_pair(condition)) is not None:
            for one, other in (pair, pair[::-1]):
                rivals.setdefault(one, {})[other] = condition
    taken: set[Expression] = set()
    for first in (variable for variable in rivals if variable not in taken):
        members, said = [first], []
        for other in (variable for variable in rivals[first] if variable not in taken):
            if all(member in rivals[other] for member in members):
                said += [rivals[other][member] for member in members]
                members.append(other)
        if len(members) >= FEWEST:
            taken.update(members)
            yield Clique(members, said)


def _unequal_pair(condition: Expression) -> tuple[Expression, Expression] | None:
    if condition.operator != "within" or len(condition.data) != 2:
        return None
    (difference,) = condition.operands
    if condition.data != ((difference.low, -1), (1, difference.high)):
        return None
    match flat_sum(difference):
        case [(k, Variable() as a), (m, Variable() as b)], 0 if k == -m != 0:
            return a, b
    return None


def summed(node: Expression) -> tuple[list[tuple[int, Expression]], int]:
    """The addends and the constant of a sum, or of what a `between` counts."""
    return (
        ([(1, each) for each in node.operands], 0) if node.operator == "between" else flat_sum(node)
    )


def owner_of_flag(addend: Expression) -> Variable | None:
    """A flag is worth 0 or 1, and depends on one variable, whose values can be listed."""
    if (addend.low, addend.high) != (0, 1):
        return None
    scope = [addend] if isinstance(addend, Variable) else variables_of(addend)
    return scope[0] if len(scope) == 1 and scope[0].size <= NEVER_LISTED else None


def has_notable_structure(problem: Problem, efforts: Efforts) -> bool:
    return _most_branches(problem) > efforts.notable_structure


def has_large_structure(problem: Problem, efforts: Efforts) -> bool:
    return _most_branches(problem) > efforts.large_structure


def is_drawable(problem: Problem) -> bool:
    return len(problem.shown) == len(problem.declared) and not problem.chains


def _most_branches(problem: Problem) -> int:
    """A guess at the circuit of the largest structure. It is rough, since every model pays."""
    if not is_drawable(problem):
        return 0
    kinds = ("and", "all_different", "within", "between")
    conditions = conjuncts(x for x in problem.constraints if x.expression.operator in kinds)
    sizes = [0]
    for terms, _ in cliques(conditions):
        values = max(each.high - each.low + 1 for each in terms)
        sizes.append(values * math.comb(values, min(len(terms) - 1, values // 2, 10)))
    for condition in conditions:
        if condition.operator == "between":
            flags, (low, high) = len(condition.operands), condition.data
            sizes.append(flags * _depth(low, high, flags))
        elif condition.operator == "within" and condition.data:
            addends, constant = flat_sum(condition.operands[0])
            own = [factor for factor, each in addends if (each.low, each.high) == (0, 1)]
            if len(own) >= 64 and len(set(own)) <= len(own) // 16:
                rest = [(k * x.low, k * x.high) for k, x in addends if (x.low, x.high) != (0, 1)]
                least = constant + sum(min(k, 0) for k in own)
                low = condition.data[0][0] - least - sum(map(max, rest))
                high = condition.data[-1][1] - least - sum(map(min, rest))
                depth = _depth(low, high, sum(map(abs, own)))
                sizes.append(len(own) * (len(own) // 2 if rest and not depth else depth))
    return max(sizes)


def _depth(low: int, high: int, most: int) -> int:
    """How far a circuit has to count, upwards or downwards, to keep a sum within these bounds."""
    return max(min(high if high < most else low, most - (low if low > 0 else high)), 0)
