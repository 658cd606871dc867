"""Proves bounds on numbers that have none of their own.

Each comparison that involves one becomes a free Boolean. A comparison, or its negation, may bound
the number. If the model cannot break all of those at once, the loosest of them holds everywhere.
This ignores how comparisons bear on each other, so it can miss a bound but never invent one.
"""

import bisect
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from fairdraw.encoding.flattening import flat_sum
from fairdraw.encoding.lowering import Lowering
from fairdraw.model.bounds import Intervals, bounds_of, complement
from fairdraw.model.expressions import Expression, Term, Variable
from fairdraw.model.problem import Columns, Constraint, Problem
from fairdraw.model.reals import Real
from fairdraw.model.traversal import bottom_up
from fairdraw.runtime.job import Job

Span = tuple[Any, Any]  # whole numbers or fractions, and None where there is no bound


def unknown(name: str, *, is_real: bool = False) -> Variable:
    """A stand-in, so wide that a comparison which reaches its end has no bound there."""
    return Real(name, -(2**200), 2**200) if is_real else Variable(name, range(-(2**200), 2**200))


class Ranges:
    def __init__(
        self,
        booleans: Iterable[Variable],
        unknowns: Iterable[Variable],
        rules: Iterable[Constraint],
    ) -> None:
        self._spans: dict[Expression, Span] = dict.fromkeys(unknowns, (None, None))
        self._variables = list(booleans)
        # By unknown: the comparisons that it is in, each with the number of its Boolean.
        self._tests: dict[Expression, list[tuple[Expression, int]]] = {x: [] for x in self._spans}
        self._replaced: dict[int, Expression | None] = {}
        skeleton = [rule._replace(expression=self._skeleton(rule.expression)) for rule in rules]
        self._numbers = {variable: at for at, variable in enumerate(self._variables, 1)}
        self._lowering = Lowering(Problem(Columns(self._variables), skeleton), Job())
        self._settle()

    def _skeleton(self, root: Expression) -> Expression:
        replaced = self._replaced  # None for a term that involves an unknown
        for node in bottom_up(root, replaced):
            operands = [replaced[id(each)] for each in node.operands]
            known = tuple(each for each in operands if each is not None)
            if node in self._spans or (len(known) < len(operands) and isinstance(node, Term)):
                replaced[id(node)] = None
            elif len(known) < len(operands):
                self._variables.append(Variable(f"\0{len(self._variables)}"))
                replaced[id(node)] = self._variables[-1]
                for _, addend in flat_sum(node.operands[0])[0]:
                    self._tests.get(addend, []).append((node, len(self._variables)))
            else:
                replaced[id(node)] = type(node)(node.operator, known, node.data) if known else node
        result = replaced[id(root)]
        assert result is not None
        return result

    def _settle(self) -> None:
        def open_ends() -> int:
            return sum(span.count(None) for span in self._spans.values())

        before = None
        while before != (before := open_ends()):
            for variable in self._spans:
                self._spans[variable] = self.span(variable)

    def is_possible(self, selector: Variable) -> bool:
        return self._satisfiable([self._numbers[selector]])

    def is_certain(self, selector: Variable) -> bool:
        return not self._satisfiable([-self._numbers[selector]])

    def span(self, variable: Expression, selector: Variable | None = None) -> Span:
        """Its least and greatest value, where `selector` holds."""
        given = [] if selector is None else [self._numbers[selector]]
        negated_low, high = (self._ceiling(variable, side, given) for side in (-1, 1))
        return None if negated_low is None else -negated_low, high

    def points(self, variable: Expression, selector: Variable) -> list[Fraction] | None:
        """Its values where `selector` holds, if one of some equations `variable == 1.5` must."""
        found: dict[int, Fraction] = {}
        for test, number in self._tests[variable]:
            addends, constant = flat_sum(test.operands[0])
            if test.data in ("==", "!=") and len(addends) == 1 and addends[0][0]:
                found[number if test.data == "==" else -number] = (
                    -Fraction(constant) / addends[0][0]
                )
        if self._satisfiable([self._numbers[selector], *(-literal for literal in found)]):
            return None
        return sorted(set(found.values()))

    def _ceiling(self, variable: Expression, side: int, given: list[int]) -> Any:
        """The least bound on side * variable that can be proved."""
        limits = sorted(
            (limit, number if holds else -number)
            for test, number in self._tests[variable]
            for holds in (True, False)
            if (limit := self._implied(test, holds, variable, side)) is not None
        )

        def can_break(count: int) -> bool:
            return self._satisfiable([*given, *(-literal for _, literal in limits[:count])])

        if can_break(len(limits)):
            return None
        needed = bisect.bisect_left(range(len(limits)), True, 1, key=lambda n: not can_break(n))
        return limits[needed - 1][0] if limits else 0

    def _satisfiable(self, literals: Sequence[int]) -> bool:
        return self._lowering.allows(literals, self._lowering.gates.job)

    def _implied(self, test: Expression, holds: bool, variable: Expression, side: int) -> Any:
        whole = test.operands[0]
        intervals = _allowed(test, holds)
        addends, constant = flat_sum(whole)
        factor = side * next(k for k, each in addends if each is variable)
        if not intervals or not factor:
            return None
        sign = 1 if factor > 0 else -1
        end = intervals[-1][1] if sign > 0 else intervals[0][0]
        if end == (whole.high if sign > 0 else whole.low):
            return None
        room = sign * (end - constant)
        for k, addend in addends:
            if k and addend is not variable:
                if (least := self._reach(addend)[sign * k < 0]) is None:
                    return None
                room -= sign * k * least
        return Fraction(room) / abs(factor) if variable.kind else room // abs(factor)

    def _reach(self, root: Expression) -> Span:
        spans: dict[int, Span] = {}
        for node in bottom_up(root, spans, lambda each: not isinstance(each, Term)):
            if not isinstance(node, Term):
                spans[id(node)] = self._spans.get(node, (node.low, node.high))
                continue
            pairs = (spans[id(each)] for each in node.operands)
            finite = [(a, b) for a, b in pairs if a is not None and b is not None]
            is_finite = len(finite) == len(node.operands)
            is_bounded = is_finite and node.operator not in ("quotient", "floor", "root")
            spans[id(node)] = (
                bounds_of(node.operator, finite, node.data) if is_bounded else (None, None)
            )
        return spans[id(root)]


def _allowed(test: Expression, holds: bool) -> Intervals:
    """For a comparison of reals, with the ends included."""
    low, high = test.operands[0].low, test.operands[0].high
    if test.operator == "within":
        return test.data if holds else complement(test.data, low, high)
    if test.data in ("<", "<="):
        return ((low, 0),) if holds else ((0, high),)
    return ((0, 0),) if holds == (test.data == "==") else ((low, high),)
