"""Refuses solutions that have no volume beside others that have. They would never be drawn."""

import functools
import itertools
import math
import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from fairdraw.errors import (
    LimitError,
    MemoryLimitError,
    ModelError,
    NoSolutionError,
    TimeLimitError,
    shorten,
)
from fairdraw.model.expressions import Expression, Variable, variables_of
from fairdraw.model.problem import Weights
from fairdraw.model.reals import Real
from fairdraw.model.traversal import nodes_of
from fairdraw.model.values import value_text
from fairdraw.runtime.job import Job
from fairdraw.sample.boxes.equalities import Elimination
from fairdraw.sample.boxes.flatness import flat_reals
from fairdraw.sample.boxes.region import Region
from fairdraw.sample.boxes.rewriting import TRUE, Rewriter, addends_of, is_switched
from fairdraw.sample.boxes.skeleton import may_hold
from fairdraw.sample.boxes.thresholds import (
    ABOVE,
    AT,
    BELOW,
    Comparison,
    comparisons_in,
    holds_near,
)
from fairdraw.sample.parts import Component

_MOST_NAMED = 4  # discrete variables, in a message
_MOST_TRIED = 64  # discrete values
_MOST_CASES, _MOST_PROBED_REALS = 128, 32


class _Suspect(NamedTuple):
    """Solutions that meet `case` and `equality` have no others beside them, if there are any."""

    case: Expression
    equality: Expression
    reals: Sequence[Variable]
    is_sure: bool = False  # that it has solutions, if its discrete part has


def check_cases(solved: Elimination, weights: Weights, job: Job) -> None:
    suspects = [*_surfaces(solved, job), *_corners(solved, job)]
    verdicts = may_hold([each.case for each in suspects], solved.conditions, job)
    for suspect in itertools.compress(suspects, verdicts):
        if suspect.is_sure or _has_thin_solutions(suspect, solved, weights, job):
            names = shorten(", ".join(repr(real.name) for real in suspect.reals))
            raise ModelError(
                f"the case {_case_text(suspect.case, solved, job)}in which an equality on {names} "
                "holds has no volume, so it would never be drawn beside the others; allow it some "
                "slack, rule it out with < or >, or use when= for a real that is 0 in some cases"
            )


def _surfaces(solved: Elimination, job: Job) -> Iterator[_Suspect]:
    """Where a sum of reals is at a threshold, and the points on both sides are no solutions."""
    rewriter = solved.rewriter
    users: dict[Expression, list[Expression]] = {}
    for condition in solved.conditions:
        for quantity in comparisons_in([condition], rewriter):
            users.setdefault(quantity, []).append(condition)
    poles = _poles(solved.conditions, rewriter)
    for quantity, conditions in users.items():
        job.check()
        whole = rewriter.all_of([*conditions, *_bounds(quantity, rewriter)])
        comparisons = comparisons_in([whole], rewriter).get(quantity, [])
        for threshold in _meeting_points(comparisons):
            if is_switched(quantity) and addends_of(threshold) == ([], 0):
                continue  # that value is drawn where the real is switched off
            if (quantity, threshold) in poles:
                continue
            below, at, above = (
                holds_near(whole, comparisons, threshold, side, rewriter)
                for side in (BELOW, AT, ABOVE)
            )
            moves = rewriter.any_of(_moving(x, rewriter)[0] for _, x in addends_of(quantity)[0])
            needs = [moves, at, rewriter.negated(below), rewriter.negated(above)]
            equality = rewriter.sign(rewriter.sum([(1, quantity), (-1, threshold)]), "==")
            reals = [variable for variable in variables_of(quantity) if variable.kind]
            yield _Suspect(rewriter.all_of(needs), equality, reals)


def _poles(conditions: list[Expression], rewriter: Rewriter) -> set[tuple[Expression, Expression]]:
    """The quantities and thresholds at which a divisor is 0. Nobody means those to be drawn."""
    divisors = (x.operands[1] for x in nodes_of(*conditions) if x.operator == "quotient")
    found = comparisons_in((rewriter.sign(x, "==") for x in divisors), rewriter)
    return {(quantity, each.threshold) for quantity, listed in found.items() for each in listed}


def _meeting_points(comparisons: list[Comparison]) -> list[Expression]:
    """The thresholds of equalities, and those that another one may come to equal."""
    uses = Counter(each.threshold for each in comparisons)
    shapes = {tuple((k, id(x)) for k, x in addends_of(threshold)[0]) for threshold in uses}
    found = (
        threshold
        for test, _, threshold in comparisons
        if "<" not in test.data or uses[threshold] > 1 or len(shapes) > 1
    )
    return list(dict.fromkeys(found))


def _moving(node: Expression, rewriter: Rewriter) -> tuple[Expression, Expression]:
    """Where a switched or pinned real is not held at one value, and what it is there."""
    needs = [TRUE]
    while node.operator == "element":
        index, *items = node.operands
        places = [at for at, item in enumerate(items) if not rewriter.is_discrete(item)]
        if len(places) != 1:
            break
        needs.append(rewriter.sign(rewriter.sum([(1, index)], -places[0]), "=="))
        node = items[places[0]]
    return rewriter.all_of(needs), node


def _bounds(quantity: Expression, rewriter: Rewriter) -> list[Expression]:
    """The conditions on it that the declarations of its reals imply."""
    moving = _moving(quantity, rewriter)[1]
    low, high = moving.bounds if isinstance(moving, Real) else (moving.low, moving.high)
    if max(-low, high) > sys.float_info.max:  # as that of a quotient may be
        return []
    return [rewriter.rewritten(end, {}) for end in (quantity >= low, quantity <= high)]


def _corners(solved: Elimination, job: Job) -> Iterator[_Suspect]:
    """Discrete cases under which several linear inequalities together leave no room."""
    if not 2 <= _dimension(solved) <= _MOST_PROBED_REALS:
        return
    rewriter = solved.rewriter
    flat_in, with_number = functools.cache(flat_reals), functools.cache(rewriter.with_number)
    mixed = rewriter.all_of(x for x in solved.conditions if not rewriter.is_discrete(x))
    for case in _cases([x for x in variables_of(mixed) if x.size <= _MOST_TRIED]):
        job.check()
        under = mixed
        for variable, index in case:
            under = with_number(under, variable, variable.numbers[index])
        if under.operator == "and" and (flat := flat_in(under.operands)):
            tests = tuple(Expression("is", (variable,), index) for variable, index in case)
            yield _Suspect(Expression("and", tests), TRUE, flat, is_sure=True)


def _cases(variables: list[Variable]) -> Iterator[tuple[tuple[Variable, int], ...]]:
    """Every combination of their values if there are few. Or else single values, and then pairs."""
    values = [[(x, index) for index in range(x.size)] for x in variables]
    groups: Iterable[Iterable[list[tuple[Variable, int]]]] = [values] if values else []
    if math.prod(map(len, values)) > _MOST_CASES:
        groups = (group for size in (1, 2) for group in itertools.combinations(values, size))
    cases = (case for group in groups for case in itertools.product(*group))
    return itertools.islice(cases, _MOST_CASES)


def _dimension(solved: Elimination) -> int:
    return sum(bool(variable.kind) for variable in solved.free)


def _has_thin_solutions(suspect: _Suspect, solved: Elimination, weights: Weights, job: Job) -> bool:
    """An equality such as `x // 1 == 2` has volume, and one may have no solution at all."""
    conditions = [*solved.conditions, suspect.case, suspect.equality]
    try:
        region = Region(Component(solved.free, conditions), weights, 0, job)
    except NoSolutionError:  # for want of volume
        return True
    except (TimeLimitError, MemoryLimitError):
        raise
    except LimitError:
        return False
    return not region.is_empty and _dimension(region.solved) < _dimension(solved)


def _case_text(case: Expression, solved: Elimination, job: Job) -> str:
    """Values of its discrete variables with which it can hold, each followed by a comma."""
    chosen, texts = [case], []
    small = [x for x in variables_of(case) if x.size <= _MOST_TRIED]
    for variable in small[:_MOST_NAMED]:
        indices = range(variable.size)[::-1]  # true comes first
        tests = [Expression("is", (variable,), index) for index in indices]
        at = may_hold(tests, [*solved.conditions, *chosen], job).index(True)
        chosen.append(tests[at])
        texts.append(f"{variable.name} = {value_text(variable.values[indices[at]])}, ")
    return "".join(texts)
