"""Puts values in the place of variables, and simplifies what comes of it. Nothing is rounded."""

from collections.abc import Hashable, Iterable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from fairdraw.encoding.flattening import flat_sum
from fairdraw.model.bounds import clipped
from fairdraw.model.evaluation import evaluate
from fairdraw.model.expressions import (
    CONTINUOUS,
    Expression,
    Term,
    Variable,
    constant_of,
    is_condition,
    linear,
    term,
    truth,
)
from fairdraw.model.ratios import compared
from fairdraw.model.traversal import bottom_up, nodes_of

Addends = list[tuple[Any, Expression]]

TRUE, FALSE = truth(True), truth(False)
_OPPOSITES = {"<": "<=", "<=": "<", "==": "!=", "!=": "=="}


def addends_of(node: Expression) -> tuple[Addends, Any]:
    """Of a node that a Rewriter has made; and its constant."""
    if node.operator == "sum":
        return list(zip(node.data[1], node.operands, strict=True)), node.data[0]
    return ([], int(node is TRUE)) if node is TRUE or node is FALSE else ([(1, node)], 0)


def is_switched(node: Expression) -> bool:
    """Whether it is a choice between 0 and one other term, as a real with a switch becomes."""
    is_pair = node.operator == "element" and len(node.operands) == 3
    return is_pair and addends_of(node.operands[1]) == ([], 0)


class Rewriter:
    """In what it makes, sums are flat and sorted, and equal parts are one object.

    So whatever cancels is gone. A new term forgets where it is defined, as one sent to a worker
    does. The conditions that use it know.
    """

    def __init__(self, variables: Iterable[Variable]) -> None:
        self._nodes: dict[Hashable, Expression] = {}
        self._serials: dict[int, int] = {}
        self._scopes: dict[int, frozenset[int]] = {id(TRUE): frozenset(), id(FALSE): frozenset()}
        self._reals: set[int] = set()
        for variable in variables:
            self.declare(variable)

    def declare(self, variable: Variable, like: Variable | None = None) -> None:
        self._nodes[id(variable)], self._scopes[id(variable)] = variable, frozenset([id(variable)])
        self._serials[id(variable)] = len(self._serials) if like is None else self.serial(like)
        if variable.kind:
            self._reals.add(id(variable))

    def serial(self, node: Expression) -> int:
        """Variables come first, in the order of their declaration."""
        return self._serials[id(node)]

    def has(self, node: Expression, variable: Expression) -> bool:
        return id(variable) in self._scopes[id(node)]

    def is_discrete(self, node: Expression) -> bool:
        return self._reals.isdisjoint(self._scopes[id(node)])

    def all_of(self, conditions: Iterable[Expression]) -> Expression:
        return self._joined("and", conditions)

    def any_of(self, conditions: Iterable[Expression]) -> Expression:
        return self._joined("or", conditions)

    def with_number(self, root: Expression, node: Expression, number: int) -> Expression:
        """With a number in the place of a whole term, a discrete variable or a condition."""
        value = (FALSE, TRUE)[number] if is_condition(node) else self.sum([], number)
        return self.rewritten(root, {id(node): value})

    def rewritten(self, root: Expression, values: Mapping[int, Expression]) -> Expression:
        """`values` are by the id of what they replace, and have been rewritten themselves."""
        done = dict(values)

        def is_settled(node: Expression) -> bool:
            scope = self._scopes.get(id(node))
            return all_have_scopes and scope is not None and scope.isdisjoint(marks)

        def result(node: Expression) -> Expression:
            if done[id(node)] is None:  # only the outermost of nested sums is worked out
                addends, constant = flat_sum(node)
                done[id(node)] = self.sum(((k, result(x)) for k, x in addends), constant)
            return done[id(node)]

        # A node that holds a replaced node has all of that one's variables, so looking for any of
        # them is enough. Reals are best for that, since fewer nodes have them.
        scopes = [self._scopes.get(key, frozenset()) for key in values]
        all_have_scopes = all(scopes)
        marks = frozenset[int]().union(*((scope & self._reals) or scope for scope in scopes))
        for node in bottom_up(root, done, lambda each: is_settled(each) and each.operator != "sum"):
            if isinstance(node, Variable) or is_settled(node):
                done[id(node)] = node
            elif node.operator == "sum":
                done[id(node)] = None  # type: ignore[assignment]
            else:
                done[id(node)] = self._simplified(node, tuple(map(result, node.operands)))
        return result(root)

    def sum(self, addends: Iterable[tuple[Any, Expression]], constant: Any = 0) -> Expression:
        factors: dict[Expression, Any] = {}
        for factor, addend in addends:
            inner, offset = addends_of(addend)
            constant += factor * offset
            for k, each in inner:
                factors[each] = factors.get(each, 0) + factor * k
        operands = sorted((each for each, k in factors.items() if k), key=self.serial)
        if len(operands) == 1 and factors[operands[0]] == 1 and constant == 0:
            return operands[0]
        data = _plain(constant), tuple(_plain(factors[each]) for each in operands)
        return self._node(Term, "sum", tuple(operands), data)

    def sign(self, difference: Expression, relation: str) -> Expression:
        # With no real left in it, floats would miss solutions, as in 0.1 * 3 == 0.3.
        if difference.kind < CONTINUOUS and all(x.operator != "root" for x in nodes_of(difference)):
            return self.rewritten(compared(linear([(1, difference)]), relation), {})
        addends, constant = addends_of(difference)
        if len(addends) == 1 and not constant and (power := _as_power(addends[0][1])):
            return self._sign_of_power(addends[0][0], *power, relation)
        return self._node(Expression, "sign", (difference,), relation)

    def _sign_of_power(
        self, factor: Any, base: Expression, is_even: bool, relation: str
    ) -> Expression:
        """So `x * x <= 0` is known for the equality that it is."""
        if not is_even or "<" not in relation:
            return self.sign(self.sum([(factor, base)]), relation)
        if factor > 0:
            return self.sign(base, "==") if relation == "<=" else FALSE
        return TRUE if relation == "<=" else self.sign(base, "!=")

    def _simplified(self, node: Expression, operands: tuple[Expression, ...]) -> Expression:
        operator, data = node.operator, node.data
        constants = list(map(_constant, operands))
        match operator, operands, constants:
            case "sign", [difference], _:
                return self.sign(difference, data)
            case "is", [operand], _ if operand is not node.operands[0]:
                number = node.operands[0].numbers[data]  # type: ignore[attr-defined]
                return self._within(operand, ((number, number),))
            case "within", [operand], _:
                return self._within(operand, data)
            case "not", [operand], _:
                return self.negated(operand)
            case "and" | "or", _, _:
                return self._joined(operator, operands)
            case "product", _, [a, b] if a is not None or b is not None:
                return self.sum([(b, operands[0]) if a is None else (a, operands[1])])
            case "quotient", [dividend, _], [a, b] if a == 0 or b:
                return self.sum([(1 / Fraction(b or 1), dividend)])
            case "element", [index, *items], _ if not (place := addends_of(index))[0]:
                return items[place[1] if 0 <= place[1] < len(items) else 0]
        return self._folded(self._node(type(node), operator, operands, data))

    def _folded(self, node: Expression) -> Expression:
        if self._scopes[id(node)] or node.kind or any(x.operator == "sign" for x in nodes_of(node)):
            return node
        value = int(evaluate(node, lambda _: np.zeros(1)).item())
        return self.rewritten(term(value), {}) if isinstance(node, Term) else (FALSE, TRUE)[value]

    def _within(self, operand: Expression, intervals: Any) -> Expression:
        operand = self.sum([(1, operand)])
        inside = clipped(intervals, operand.low, operand.high)
        if inside == ((operand.low, operand.high),):
            return TRUE
        return self._node(Expression, "within", (operand,), inside) if inside else FALSE

    def negated(self, operand: Expression) -> Expression:
        if operand is TRUE or operand is FALSE:
            return FALSE if operand is TRUE else TRUE
        if operand.operator == "sign":
            factor = -1 if "<" in operand.data else 1
            return self.sign(self.sum([(factor, operand.operands[0])]), _OPPOSITES[operand.data])
        if operand.operator in ("and", "or"):
            negations = [
                self._node(Expression, "not", (x,), None)
                if x.operator in ("and", "or")
                else self.negated(x)
                for x in operand.operands
            ]
            return self._joined("or" if operand.operator == "and" else "and", negations)
        if operand.operator == "not":
            return operand.operands[0]
        return self._node(Expression, "not", (operand,), None)

    def _joined(self, operator: str, operands: Iterable[Expression]) -> Expression:
        neutral, decisive = (TRUE, FALSE) if operator == "and" else (FALSE, TRUE)
        nested = (x.operands if x.operator == operator else (x,) for x in operands)
        kept = {id(x): x for each in nested for x in each if x is not neutral}
        if id(decisive) in kept:
            return decisive
        if len(kept) < 2:
            return next(iter(kept.values()), neutral)
        return self._node(Expression, operator, tuple(kept.values()), None)

    def _node(
        self, make: Any, operator: str, operands: tuple[Expression, ...], data: Any
    ) -> Expression:
        key = operator, tuple(map(id, operands)), id(data) if isinstance(data, dict) else data
        if key not in self._nodes:
            self._nodes[key] = node = make(operator, operands, data)
            self._serials[id(node)] = len(self._serials)
            self._scopes[id(node)] = frozenset().union(*(self._scopes[id(x)] for x in operands))
        return self._nodes[key]


def _constant(node: Expression) -> Any:
    """Its value if it has only one, or else None."""
    if node is TRUE or node is FALSE:
        return int(node is TRUE)
    return constant_of(node) if isinstance(node, Term) else None


def _as_power(node: Expression) -> tuple[Expression, bool] | None:
    """Its base, and whether the exponent is even. An absolute value has the signs of a square."""
    if node.operator == "abs":
        return node.operands[0], True
    if node.operator != "product":
        return None
    bases, is_odd = set[Expression](), dict[int, bool]()
    for each in bottom_up(node, is_odd, lambda x: x.operator != "product"):
        if each.operator == "product":
            is_odd[id(each)] = is_odd[id(each.operands[0])] != is_odd[id(each.operands[1])]
        else:
            bases.add(each)
            is_odd[id(each)] = True
    return (bases.pop(), not is_odd[id(node)]) if len(bases) == 1 else None


def _plain(number: Any) -> Any:
    return int(number) if number.denominator == 1 else number
