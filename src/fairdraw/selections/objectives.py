"""Objectives as sums of what single values are worth, which is all that the kernels take."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairdraw.api.model import check_ownership, model_of, problem_of
from fairdraw.encoding.flattening import flat_sum
from fairdraw.encoding.splitting import variables_to_split
from fairdraw.errors import LimitError, UsageError, shorten
from fairdraw.featuremodels.vocabulary import Vocabulary
from fairdraw.model.coding import Coding
from fairdraw.model.evaluation import evaluate
from fairdraw.model.expressions import Expression, is_named_choice, term, variables_of
from fairdraw.model.problem import Problem
from fairdraw.model.ratios import scaled_alike
from fairdraw.objectives.best_solutions import whole_gains

Point = tuple[int | Fraction, ...]
Stated = str | Expression | Iterable[str | Expression]


class LinearObjective(NamedTuple):
    name: str
    sign: int  # 1 to maximise
    constant: Fraction
    amounts: dict[str, Any]  # by variable: a coefficient, or a dict by value


class Objectives:
    """`problem` has a new variable for each part of an objective that rests on several."""

    def __init__(self, problem: Problem, minimize: Stated, maximize: Stated) -> None:
        self._original, self._split = problem, variables_to_split(problem)
        self._model = model_of(problem)
        self.linear: list[LinearObjective] = []
        self.whole: set[str] = set()  # the variables that have an amount for each value
        for sign, stated in ((-1, minimize), (1, maximize)):
            for each in [stated] if isinstance(stated, str | Expression) else stated:
                unnamed = f"objective {len(self.linear) + 1}"
                name = each if isinstance(each, str) else getattr(each, "name", unnamed)
                parts = self._amounts(self._expression(each))
                self.linear.append(LinearObjective(name, sign, *parts))
        if not self.linear:
            raise UsageError("there is no objective; name some to minimize or to maximize")
        self.problem = problem_of(self._model)

    def _expression(self, given: str | Expression) -> Expression:
        if isinstance(given, str):
            given = Vocabulary(self._original).number(given)
        if not isinstance(given, Expression) or is_named_choice(given):
            raise UsageError(f"an objective must be a number, and {shorten(repr(given))} is none")
        check_ownership([given], self._original.declared.find)
        if given.defined is not None:
            self._model.add(given.defined)
        return term(given)

    def _amounts(self, expression: Expression) -> tuple[Fraction, dict[str, Any]]:
        addends, constant = flat_sum(expression)
        factor: int | Fraction
        amounts: dict[str, Any] = {}
        for factor, node in addends:
            if node.kind:
                (node,), scale = scaled_alike([node])
                factor = Fraction(factor, scale)
            own = variables_of(node)
            is_shown = len(own) == 1 and own[0].name in self._original.shown.positions
            if is_shown and own[0].name not in self._split and not node.kind:
                variable, indices = own[0], np.arange(own[0].size)
                self.whole.add(variable.name)
                listed = amounts.setdefault(variable.name, dict.fromkeys(variable.values, 0))
                for value, number in zip(variable.values, _numbers(node, indices), strict=True):
                    listed[value] += factor * number
            else:
                name = own[0].name if is_shown and node is own[0] else self._named(node)
                amounts[name] = factor
        return Fraction(constant), amounts

    def _named(self, node: Expression) -> str:
        model = self._model
        name = self._original.declared.unused_name(f"part {len(model._new_variables)}")
        model.add(model.integer(name, node.low, node.high) == term(node))
        return name

    def gains(self, coding: Coding) -> "Gains":
        columns = [whole_gains(coding, own.amounts, own.sign) for own in self.linear]
        if max(sum(gains) for gains, _, _ in columns) >= 2**62:
            raise LimitError("an objective needs more than 62 bits")
        units, offsets = [], []
        for own, (_, floor, scale) in zip(self.linear, columns, strict=True):
            units.append(Fraction(own.sign, scale))
            offsets.append(units[-1] * floor + own.constant)
        table = np.ascontiguousarray(np.array([gains for gains, _, _ in columns], np.int64).T)
        return Gains(table, np.array(coding.digits.first_literals[:-1], np.intp), units, offsets)


def _numbers(node: Expression, indices: NDArray[Any]) -> list[int]:
    return list(map(int, np.broadcast_to(evaluate(node, lambda _: indices), len(indices))))


class Gains(NamedTuple):
    """A point has a whole number for each objective, and more is better."""

    table: NDArray[np.int64]  # by literal and objective
    firsts: NDArray[np.intp]
    units: list[Fraction]
    offsets: list[Fraction]

    def points(self, rows: NDArray[Any]) -> NDArray[np.int64]:
        return np.stack([column[self.firsts + rows].sum(axis=1) for column in self.table.T], axis=1)

    def values(self, point: list[int]) -> Point:
        exact = (
            x * unit + offset
            for x, unit, offset in zip(point, self.units, self.offsets, strict=True)
        )
        return tuple(x.numerator if x.denominator == 1 else x for x in exact)


class Found(NamedTuple):
    linear: list[LinearObjective]
    values: list[Point]  # of the whole front
    chosen: list[int]
    is_exact: bool
