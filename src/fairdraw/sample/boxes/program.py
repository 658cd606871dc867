"""Conditions as the steps that native/boxes/contraction.hpp evaluates on intervals."""

import itertools
import math
from collections.abc import Iterable, Sequence
from typing import Any

from fairdraw import _native
from fairdraw.model.expressions import Expression, Term, Variable
from fairdraw.model.reals import Real
from fairdraw.model.traversal import bottom_up
from fairdraw.model.values import as_float
from fairdraw.runtime.job import Job

_LEAST = math.ulp(0)
_BYTES_A_STEP = 500
_SIGNS = {"<": (-math.inf, -_LEAST), "<=": (-math.inf, 0), "==": (0, 0), "!=": (0, 0)}
_PLAIN = ("product", "quotient", "floor", "root", "abs", "min", "max", "element")


def enclosed(number: Any) -> tuple[float, float]:
    """The nearest floats below and above."""
    near = as_float(number)
    low = math.nextafter(near, -math.inf) if near > number else near
    return low, math.nextafter(near, math.inf) if near < number else near


def is_listed(variable: Variable) -> bool:
    """Its axis has the indices of its values. That of a range has the values themselves."""
    return isinstance(variable.values, tuple)


def program_of(
    variables: Sequence[Variable], conditions: Iterable[Expression], job: Job
) -> _native.Program:
    writer = _Writer(variables, job)
    for condition in conditions:
        writer.program.add_constraint(writer.step_of(condition))
    return writer.program


class _Writer:
    def __init__(self, variables: Sequence[Variable], job: Job) -> None:
        self.program, self._job = _native.Program(), job
        self._known: dict[tuple[Any, ...], int] = {}  # equal terms become one step
        self._axes = {id(variable): self._variable(variable) for variable in variables}
        self._steps: dict[int, int] = {}

    def _variable(self, variable: Variable) -> int:
        if isinstance(variable, Real):
            return self.program.add("variable", [], [], *variable.ends, False)
        low, high = (0, variable.size - 1) if is_listed(variable) else (variable.low, variable.high)
        return self.program.add("variable", [], [], enclosed(low)[0], enclosed(high)[1], True)

    def step_of(self, root: Expression) -> int:
        for node in bottom_up(root, self._steps):
            self._steps[id(node)] = self._node(node, [self._steps[id(x)] for x in node.operands])
        return self._steps[id(root)]

    def _add(
        self,
        operation: str,
        operands: list[int],
        numbers: Sequence[float] = (),
        like: Expression | None = None,
        *,
        is_whole: bool = False,
    ) -> int:
        """`like` gives the bounds."""
        self._job.check()
        self._job.reserve(_BYTES_A_STEP * len(self._known))
        bounds = -math.inf, math.inf
        if like is not None:
            bounds, is_whole = (enclosed(like.low)[0], enclosed(like.high)[1]), not like.kind
        key = (operation, *operands, None, *numbers, *bounds, is_whole)
        if key not in self._known or operation == "opaque":
            self._known[key] = self.program.add(operation, operands, [*numbers], *bounds, is_whole)
        return self._known[key]

    def _sum(
        self, constant: Any, factors: Sequence[Any], operands: list[int], like: Expression | None
    ) -> int:
        ends = [end for number in (constant, *factors) for end in enclosed(number)]
        return self._add("sum", operands, ends, like, is_whole=True)

    def _inside(self, operand: int, low: Any, high: Any) -> int:
        (outer_low, inner_low), (inner_high, outer_high) = enclosed(low), enclosed(high)
        return self._add(
            "inside", [operand], [outer_low, outer_high, inner_low, inner_high], _TRUTH
        )

    def _between(self, low: int, high: int, operands: list[int]) -> int:
        return self._add("between", operands, [low, high], _TRUTH)

    def _node(self, node: Expression, operands: list[int]) -> int:
        if isinstance(node, Variable):
            if not is_listed(node) or isinstance(node.numbers, range):
                return self._axes[id(node)]
            values = [self._sum(number, (), [], None) for number in node.numbers]
            return self._add("element", [self._axes[id(node)], *values], like=node)
        return (self._term if isinstance(node, Term) else self._condition)(node, operands)

    def _term(self, node: Expression, operands: list[int]) -> int:
        if node.operator == "sum":
            return self._sum(node.data[0], node.data[1], operands, node)
        if node.operator == "product" and operands[0] == operands[1]:
            return self._add("square", operands[:1], like=node)
        if node.operator in ("floordiv", "mod"):
            times = self._add("floor", [self._add("quotient", operands)], is_whole=True)
            if node.operator == "floordiv":
                return self._sum(0, [1], [times], node)
            taken = self._add("product", [times, operands[1]], is_whole=True)
            return self._sum(0, [1, -1], [operands[0], taken], node)
        return self._add(
            node.operator if node.operator in _PLAIN else "opaque", operands, like=node
        )

    def _condition(self, node: Expression, operands: list[int]) -> int:
        count = len(operands)
        match node.operator, node.operands:
            case "is", [Variable() as variable]:
                place = node.data if is_listed(variable) else variable.low + node.data
                return self._inside(self._axes[id(variable)], place, place)
            case "sign", _:
                holds = self._inside(operands[0], *_SIGNS[node.data])
                return self._between(0, 0, [holds]) if node.data == "!=" else holds
            case "within", _:
                tests = [self._inside(operands[0], *interval) for interval in node.data]
                return self._between(1, len(tests), tests)
            case "not" | "and" | "or" | "between", _:
                limits = {"not": (0, 0), "and": (count, count), "or": (1, count)}
                low, high = limits.get(node.operator, node.data)
                return self._between(low, high, operands)
            case "xor", _:
                odd = self._between(1, 1, operands[:2])
                for operand in operands[2:]:
                    odd = self._between(1, 1, [odd, operand])
                return odd
            case "all_different", _ if not node.data:
                pairs = map(list, itertools.combinations(operands, 2))
                clashes = [self._inside(self._sum(0, [1, -1], x, None), 0, 0) for x in pairs]
                return self._between(0, 0, clashes)
        return self._add("opaque", operands, like=_TRUTH)


_TRUTH = Variable("truth")
