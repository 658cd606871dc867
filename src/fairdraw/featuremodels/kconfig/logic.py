"""Kconfig's three values n < m < y, as pairs of conditions."""

from collections.abc import Iterable
from typing import NamedTuple, TypeVar

from fairdraw.model.expressions import Expression, truth

TRUE, FALSE = truth(True), truth(False)
Key = TypeVar("Key")


class Level(NamedTuple):
    """`full` implies `on`. For a bool, they are one object."""

    on: Expression  # at least m
    full: Expression  # y


N, M, Y = Level(FALSE, FALSE), Level(TRUE, FALSE), Level(TRUE, TRUE)
LEVELS = {"n": N, "m": M, "y": Y}


def sharp(condition: Expression) -> Level:
    """y where it holds, and n elsewhere."""
    return Level(condition, condition)


class Logic:
    """Builds conditions. It folds constants, and makes equal conditions one object."""

    def __init__(self) -> None:
        self._known: dict[tuple[object, ...], Expression] = {}

    def _node(self, operator: str, operands: dict[int, Expression]) -> Expression:
        key = (operator, *sorted(operands))
        if (found := self._known.get(key)) is None:
            found = self._known[key] = Expression(operator, tuple(operands.values()))
        return found

    def negation(self, condition: Expression) -> Expression:
        if condition is TRUE or condition is FALSE:
            return FALSE if condition is TRUE else TRUE
        if condition.operator == "not":
            return condition.operands[0]
        return self._node("not", {id(condition): condition})

    def _joined(
        self, operator: str, parts: Iterable[Expression], neutral: Expression
    ) -> Expression:
        operands = {id(each): each for each in parts if each is not neutral}
        if id(decisive := TRUE if neutral is FALSE else FALSE) in operands:
            return decisive
        if len(operands) < 2:
            return next(iter(operands.values()), neutral)
        return self._node(operator, operands)

    def all(self, *conditions: Expression) -> Expression:
        return self._joined("and", conditions, TRUE)

    def any(self, *conditions: Expression) -> Expression:
        return self._joined("or", conditions, FALSE)

    def but(self, condition: Expression, excluded: Expression) -> Expression:
        return FALSE if condition is excluded else self.all(condition, self.negation(excluded))

    def implication(self, cause: Expression, effect: Expression) -> Expression:
        return TRUE if cause is effect else self.any(self.negation(cause), effect)

    def lowest(self, *levels: Level) -> Level:
        return Level(self.all(*(x.on for x in levels)), self.all(*(x.full for x in levels)))

    def highest(self, *levels: Level) -> Level:
        return Level(self.any(*(x.on for x in levels)), self.any(*(x.full for x in levels)))

    def mirrored(self, level: Level) -> Level:
        return Level(self.negation(level.full), self.negation(level.on))

    def raised(self, level: Level, where: Expression) -> Level:
        """With y in place of m, where that holds."""
        if where is TRUE or level.on is level.full:
            return sharp(level.on)
        return Level(level.on, self.any(level.full, self.all(level.on, where)))

    def either(self, test: Expression, then: Level, otherwise: Level) -> Level:
        return self.highest(
            self.lowest(sharp(test), then), self.lowest(sharp(self.negation(test)), otherwise)
        )

    def at_most(self, low: Level, high: Level) -> Expression:
        return self.all(*map(self.implication, low, high))

    def firsts(self, conditions: Iterable[Expression]) -> list[Expression]:
        """Where each is the first that holds, and then, where none does."""
        found, none_yet = [], TRUE
        for condition in conditions:
            found.append(self.all(none_yet, condition))
            none_yet = self.but(none_yet, condition)
        return [*found, none_yet]

    def first_of(self, cases: list[tuple[Expression, Expression]]) -> Expression:
        """The result beside the first test that holds, or false. Each result implies its test."""
        results: list[Expression] = []  # of the later cases
        for test, result in reversed(cases):
            if result is not test:  # or else it makes no difference what follows where it holds
                results = [self.but(self.any(*results), test)]
            results.append(result)
        return self.any(*results)

    def grouped(self, cases: Iterable[tuple[Key, Expression]]) -> dict[Key, Expression]:
        """For each key that can occur, where one of its cases holds."""
        listed: dict[Key, list[Expression]] = {}
        for key, condition in cases:
            if condition is not FALSE:
                listed.setdefault(key, []).append(condition)
        return {key: self.any(*conditions) for key, conditions in listed.items()}
