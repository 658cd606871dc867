"""What a feature model's rules mean: an expression for each rule, and for each clone in it."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from fairdraw.errors import ModelError, ReadError
from fairdraw.featuremodels.clones import Choice, Clones
from fairdraw.model.expressions import Expression, Term, between, linear, term
from fairdraw.model.features import Aggregate, Node, Rule, holders, preorder
from fairdraw.model.problem import Constraint
from fairdraw.model.ratios import compared


class Valued(NamedTuple):
    """A typed feature's value, which is 0 where it is not selected. A string is its code."""

    number: Expression
    length: Expression | None = None


class Meaning:
    """`codes` numbers the strings that are compared, with 0 for the empty one."""

    def __init__(
        self,
        features: Sequence[Node],
        clones: Clones,
        values: Mapping[Node, Valued],
        codes: Mapping[str, int],
        path: str,
    ) -> None:
        self._features, self._clones, self._values = features, clones, values
        self._codes, self._path = codes, path
        self._holders: dict[Aggregate, list[Node]] = {}
        self._totals: dict[tuple[Aggregate, Node | None], tuple[Expression, list[Expression]]] = {}

    def constraints(self, rule: Rule) -> Iterator[Constraint]:
        """A rule on features under a cloned one holds for each clone that is selected."""
        try:
            cloned = self._clones.cloned_in(rule)
            if not cloned:
                yield Constraint(self.evaluate(rule, {}), *rule[1:])
                return
            for choice in self._clones.choices(cloned):
                chosen = [self._clones.instance(ancestor, choice, own=True) for ancestor in cloned]
                unless = [~clone.selector for clone in chosen]
                text = f"{rule.text}, for {' and '.join(clone.name for clone in chosen)}"
                holds = Expression("or", (*unless, self.evaluate(rule, choice)))
                yield Constraint(holds, text, *rule[2:])
        except ModelError as error:
            cause = f"in this constraint, {error}"
            raise ReadError(rule.source or self._path, rule.line, cause) from None

    def evaluate(self, rule: Rule, choice: Choice) -> Expression:
        stack: list[Any] = []
        for kind, data in rule.steps:
            if kind == "selected":
                stack.append(self._clones.instance(data, choice).selector)
            elif isinstance(data, int):
                first = len(stack) - data
                stack[first:] = [_applied(kind, stack[first:])]
            else:
                stack.append(self._leaf(kind, data, choice))
        holds: Expression = stack[0]
        return holds

    def _leaf(self, kind: str, data: Any, choice: Choice) -> Expression:
        match kind:
            case "number":
                return term(data)
            case "string":
                return term(self._codes[data])
            case "value" | "len":
                number, length = self._values[self._clones.instance(data, choice, own=True)]
                return number if kind == "value" else term(length)
            case "derived":
                raise ModelError(f"{data[0].name!r} {derived_text(data[1])}")
            case "attribute":
                node, path = data
                selector, value = self._clones.instance(node, choice).selector, node.attribute(path)
                if value is True:
                    return selector
                if isinstance(value, str):
                    return linear([(self._codes[value], selector)])
                if isinstance(value, Fraction):
                    return _weighted_sum([(value, selector)])
                return Expression("or", ())  # false, and as a number, 0
        key = data, data.under and self._clones.instance(data.under, choice)
        if key not in self._totals:
            self._totals[key] = self._total(data, choice)
        return self._totals[key][0] if kind == "sum" else _average(*self._totals[key])

    def _total(self, aggregate: Aggregate, choice: Choice) -> tuple[Expression, list[Expression]]:
        """With the selectors of the features that it adds up."""
        path, only, under = aggregate
        if aggregate not in self._holders:
            reach = self._features if under is None else preorder(under)
            reach = [node for node in reach if only in (None, node)]
            self._holders[aggregate] = holders(reach, path) if path else reach
            if len(path) > 1 and not any(x.attribute(path) is not None for x in self._features):
                raise ModelError(f"no feature has the attribute {'.'.join(path)!r}")
        added = self._holders[aggregate]
        copies = [copy for node in added for copy in self._clones.copies(node, under, choice)]
        total = _weighted_sum(
            (copy.attribute(path), copy.selector)
            if path
            else (Fraction(1), self._values[copy].number)
            for copy in copies
        )
        return total, [copy.selector for copy in copies]


def derived_text(path: tuple[str, ...]) -> str:
    cause = f"has no value for {'.'.join(path)!r}, and an equation cannot give it one"
    return f"{cause}; use an Integer or Real feature for a value that follows from others"


def _applied(operator: str, operands: list[Any]) -> Expression:
    match operator:
        case "!":
            return Expression("not", tuple(operands))
        case "&" | "|":
            return Expression("and" if operator == "&" else "or", tuple(operands))
        case "=>":
            return Expression("or", (~operands[0], operands[1]))
        case "<=>":
            return ~Expression("xor", tuple(operands))
        case "atmost1":
            return between(0, 1, operands)
    a, b = operands[0], operands[-1]
    result: Expression
    match operator:
        case "floor" | "ceil" if not a.kind:
            result = a
        case "floor":
            result = Term("floor", (a,))
        case "ceil":
            result = -Term("floor", (-a,))
        case "+" | "-":
            result = linear([(1, a), (1 if operator == "+" else -1, b)])
        case "*" | "/":
            result = a * b if operator == "*" else a / b
        case _:
            # Without divisions, even a comparison of reals shows the bounds that it implies.
            result = compared(a - b, operator)
    return result


def _weighted_sum(addends: Iterable[tuple[Fraction, Expression]]) -> Expression:
    """All comparisons of it share one whole sum, which is so encoded only once."""
    listed = list(addends)
    scale = math.lcm(*(factor.denominator for factor, _ in listed))
    total = linear((int(factor * scale), each) for factor, each in listed)
    return total if scale == 1 else linear([(Fraction(1, scale), total)])


def _average(total: Expression, selectors: list[Expression]) -> Expression:
    """Over none, it is 0. The divisor is a plain sum, so comparing with a number stays linear."""
    if not selectors:
        return total
    none = ~Expression("or", tuple(selectors))
    return Term("quotient", (total, linear((1, each) for each in [*selectors, none])))
