"""Solves the equalities that define a variable. No box could ever land on one."""

import math
from collections import Counter
from collections.abc import Container, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from fairdraw.compile.encoding.flattening import flat_sum
from fairdraw.compile.encoding.integers import MOST_LISTED
from fairdraw.featuremodels.ratios import COMPARISONS
from fairdraw.model.expressions import (
    Expression,
    Variable,
    linear,
    pick,
    term,
    variables_of,
    within,
)
from fairdraw.model.reals import Real
from fairdraw.model.walking import nodes_of
from fairdraw.runtime.job import Job


class Elimination:
    """`conditions` are over the `free` variables alone, and compare reals exactly.

    Each of the `definitions` uses only free variables and the definitions before it.
    """

    def __init__(
        self,
        variables: Sequence[Variable],
        conditions: Iterable[Expression],
        weighted: Container[str],
        job: Job,
    ) -> None:
        self._weighted, self._job = weighted, job
        self._ranks = {variable: at for at, variable in enumerate(variables)}
        self.definitions: list[tuple[Variable, Expression]] = []
        self.conditions = _substituted(conditions, {})
        reals = [variable for variable in variables if isinstance(variable, Real)]
        for real in reals:
            if real.ends[0] == real.ends[1] and real.switch is None:
                self._define(real, term(real.ends[0]))
        at = 0
        while at < len(self.conditions):
            if (found := self._solved(self.conditions[at])) is None:
                at += 1
            else:
                del self.conditions[at]
                self._define(*found)
                self.conditions.append(in_range(*found))
        defined, by_name = {v: None for v, _ in self.definitions}, {v.name: v for v in variables}
        self.free = [variable for variable in variables if variable not in defined]
        for at, real in [(at, v) for at, v in enumerate(self.free) if isinstance(v, Real)]:
            if real.switch is not None:
                self.free[at] = Real(real.name, *real.ends)
                value = self.free[at] if real.ends[0] < real.ends[1] else term(real.ends[0])
                self._define(real, pick(by_name[real.switch], [term(0), value]))
        self.free = [v for v in self.free if not isinstance(v, Real) or v.ends[0] < v.ends[1]]
        self.conditions = _substituted(self.conditions, {})

    def _define(self, variable: Variable, value: Expression) -> None:
        self._job.check()
        self.definitions.insert(0, (variable, value))
        self.conditions = _substituted(self.conditions, {id(variable): value})

    def _solved(self, condition: Expression) -> tuple[Variable, Expression] | None:
        match condition.operator, condition.data:
            case "sign", "==":
                target = 0
            case "within", [(target, high)] if target == high:
                pass
            case _:
                return None
        addends, constant = flat_sum(condition.operands[0])
        addends = [(factor, each) for factor, each in addends if factor]
        uses = Counter(id(v) for _, each in addends for v in variables_of(each))
        options = []
        for factor, addend in addends:
            for variable in (v for v in variables_of(addend) if uses[id(v)] == 1):
                if isinstance(variable, Real) or (
                    condition.operator == "within"
                    and addend is variable
                    and self._is_wide(variable, factor)
                ):
                    rank = (addend is variable, variable.size, self._ranks[variable])
                    options.append((rank, variable, addend, factor))
        for _, variable, addend, factor in sorted(options, key=lambda x: x[0], reverse=True):
            scale: Any = 1 / Fraction(factor) if variable.kind else factor
            others = ((-k * scale, x) for k, x in addends if x is not addend)
            if (
                value := _inverse(addend, variable, linear(others, (target - constant) * scale))
            ) is not None:
                return variable, value
        return None

    def _is_wide(self, variable: Variable, factor: int) -> bool:
        is_range = isinstance(variable.values, range) and variable.size > MOST_LISTED
        return is_range and abs(factor) == 1 and variable.name not in self._weighted


def _inverse(node: Expression, variable: Variable, value: Expression) -> Expression | None:
    """What `variable` must be for `node` to have `value`, if undoing each step shows it."""
    while node is not variable:
        holders = [
            at for at, x in enumerate(node.operands) if any(v is variable for v in variables_of(x))
        ]
        if len(holders) != 1:
            return None
        (at,), operands = holders, node.operands
        if node.operator == "sum" and node.data[1][at]:
            others = (
                (k, x) for k, x in zip(node.data[1], operands, strict=True) if x is not operands[at]
            )
            value = (value - linear(others, node.data[0])) / node.data[1][at]
        elif node.operator not in ("product", "quotient") or not _is_hardly_zero(operands[1 - at]):
            return None
        elif node.operator == "product":
            value = value / operands[1 - at]
        else:
            value = operands[0] / value if at else value * operands[1]
        node = operands[at]
    return value


def _is_hardly_zero(factor: Expression) -> bool:
    is_plain = isinstance(factor, Real) and factor.switch is None and any(factor.ends)
    return is_plain or factor.low > 0 or factor.high < 0


def in_range(variable: Variable, value: Expression) -> Expression:
    if not isinstance(variable, Real):
        return within(value, ((variable.low, variable.high),))
    low, high = map(Fraction, variable.ends)
    signs = [(linear([(-1, value)], low), "<="), (linear([(1, value)], -high), "<=")]
    holds = Expression("and", tuple(Expression("sign", (x,), sign) for x, sign in signs))
    holds = holds if variable.switch is None else holds | Expression("sign", (value,), "==")
    return holds if value.defined is None else holds & value.defined


def _substituted(roots: Iterable[Expression], values: Mapping[int, Expression]) -> list[Expression]:
    """With the sums under comparisons made flat, so that what cancels is gone."""
    done, results = dict(values), []
    for root in list(roots):
        nodes = nodes_of(root)
        for node in nodes:
            if id(node) not in done:
                done[id(node)] = _rebuilt(node, tuple(done[id(x)] for x in node.operands))
        results.append((done[id(root)], nodes))  # the old nodes must keep their ids
    return [result for result, _ in results]


def _rebuilt(node: Expression, operands: tuple[Expression, ...]) -> Expression:
    match node.operator, node.operands:
        case "is", [Variable() as old] if old is not operands[0]:
            return Expression("within", operands, ((old.numbers[node.data],) * 2,))
        case "sign" | "within", _:
            addends, constant = flat_sum(operands[0])
            addends = [(factor, x) for factor, x in addends if factor]
            if node.operator == "sign" and not any(x.kind for _, x in addends):
                return _whole_comparison(addends, constant, node.data)
            return Expression(node.operator, (linear(addends, constant),), node.data)
    # A new term forgets where it is defined, as one sent to a worker does. Its users know.
    return node if isinstance(node, Variable) else type(node)(node.operator, operands, node.data)


def _whole_comparison(
    addends: list[tuple[Any, Expression]], constant: Any, sign: str
) -> Expression:
    """With no real left in it, floats would miss solutions, as in 0.1 * 3 == 0.3."""
    scale = math.lcm(constant.denominator, *(factor.denominator for factor, _ in addends))
    scaled = linear(((int(factor * scale), x) for factor, x in addends), int(constant * scale))
    holds: Expression = COMPARISONS[sign](scaled, 0)
    return holds
