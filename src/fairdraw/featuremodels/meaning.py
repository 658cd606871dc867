"""What a feature model's rules mean: an expression for each rule, and for each clone in it."""

import contextlib
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from fairdraw.errors import ModelError, ReadError
from fairdraw.featuremodels.clones import Choice, Clones
from fairdraw.model.expressions import Expression, Term, between, linear, term
from fairdraw.model.features import Aggregate, DerivedAttributes, Node, Rule, holders, preorder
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
        derived: DerivedAttributes | None = None,
    ) -> None:
        self.derived = {} if derived is None else derived
        self._features, self._clones, self.values = features, clones, values
        self._codes, self._path = codes, path
        self._reaches: dict[Aggregate, Sequence[Node]] = {}
        self._totals: dict[tuple[Aggregate, Node | None], tuple[Expression, list[Expression]]] = {}

    def constraints(self, rule: Rule) -> Iterator[Constraint]:
        """A rule on features under a cloned one holds for each clone that is selected."""
        with self.blaming(rule):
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

    @contextlib.contextmanager
    def blaming(self, rule: Rule) -> Iterator[None]:
        try:
            yield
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
                number, length = self.values[self._clones.instance(data, choice, own=True)]
                return number if kind == "value" else term(length)
            case "attribute":
                node, path = data
                copy, value = self._clones.instance(node, choice), node.attribute(path)
                if (copy.name, path) in self.derived:
                    return self._amount(copy, path)
                if value is None:
                    raise ModelError(lacking_text(node, path))
                selector = copy.selector
                if value is True:
                    return selector
                if isinstance(value, str):
                    return linear([(self._codes[value], selector)])
                if isinstance(value, Fraction):
                    return _weighted_sum([(value, selector)])
                return Expression("or", ())  # false, and as a number, 0
        key = data, data.under and self._clones.instance(data.under, choice)
        if key not in self._totals:
            self._totals[key] = self.total(data, choice)
        return self._totals[key][0] if kind == "sum" else _average(*self._totals[key])

    def _amount(self, copy: Node, path: tuple[str, ...]) -> Expression:
        if (amount := self.derived[copy.name, path].amount) is None:
            raise ModelError(unsettled_text(copy.name, path))
        return amount

    def total(self, aggregate: Aggregate, choice: Choice) -> tuple[Expression, list[Expression]]:
        """With the selectors of the features that it adds up."""
        path, _, under = aggregate
        if aggregate not in self._reaches:
            self._reaches[aggregate] = self._reach(aggregate)
        added = self._reaches[aggregate]
        addends, selectors = [], list[Expression]()
        for copy in (copy for node in added for copy in self._clones.copies(node, under, choice)):
            if not path:
                addends.append((Fraction(1), self.values[copy].number))
            elif (derived := self.derived.get((copy.name, path))) and not derived.is_total:
                addends.append((Fraction(1), self._amount(copy, path)))
            elif (value := copy.attribute(path)) is not None:
                addends.append((value, copy.selector))
            else:
                continue
            selectors.append(copy.selector)
        return _weighted_sum(addends), selectors

    def _reach(self, aggregate: Aggregate) -> Sequence[Node]:
        path, only, under = aggregate
        reach = self._features if under is None else preorder(under)
        reach = [node for node in reach if only in (None, node)]
        if not path:
            return reach
        having = holders(reach, path)
        if any(path == each for _, each in self.derived):
            return reach
        if len(path) > 1 and not any(x.attribute(path) is not None for x in self._features):
            raise ModelError(f"no feature has the attribute {'.'.join(path)!r}")
        return having


def lacking_text(node: Node, path: tuple[str, ...]) -> str:
    name = ".".join(path)
    return (
        f"{node.name!r} has no value for {name!r}; give it one, as in {{{name} 0}}, "
        f"or define it in the model by an equation {node.name}.{name} == ..."
    )


def unsettled_text(feature: str, path: tuple[str, ...]) -> str:
    name = ".".join(path)
    return (
        f"the constraints do not settle the {name} of {feature!r} in every case; "
        f"give it one value wherever {feature!r} is selected"
    )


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
