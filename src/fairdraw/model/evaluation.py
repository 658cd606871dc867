"""The value of an expression on arrays of assignments, with no overflow."""

import functools
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.model.bounds import Intervals
from fairdraw.model.expressions import Expression, Term, Variable
from fairdraw.model.rounding import Ties, accurate_sum, sign_holds
from fairdraw.model.traversal import bottom_up, nodes_of
from fairdraw.model.tuples import integer_array
from fairdraw.model.values import as_float

Numbers = NDArray[Any]

_FOLDS = {
    "product": np.multiply,
    "min": np.minimum,
    "max": np.maximum,
    "bit_and": np.bitwise_and,
    "bit_or": np.bitwise_or,
    "bit_xor": np.bitwise_xor,
}


# The work of a step, in the compiler's units: for each call of numpy, and for each row.
_CALL_WORK, _ROW_WORK, _PYTHON_ROW_WORK = 1000, 0.5, 25
_MOST_PAIRED = 24  # terms that must differ, beyond which sorting them is quicker


def kind_for(*magnitudes: int) -> Any:
    """int64 with room to spare, or else Python's own integers."""
    return np.int64 if max(map(abs, magnitudes)) < 2**62 else object


def numbers_at(variable: Variable, indices: Numbers) -> Numbers:
    if variable.kind:
        return indices.view(np.float64)
    kind = kind_for(variable.low, variable.high)
    if isinstance(variable.numbers, range):
        return np.asarray(indices.astype(kind) + variable.low)
    return np.asarray(np.array(variable.numbers, kind)[indices])


def evaluate(
    root: Expression, indices_of: Callable[[Variable], Numbers], ties: Ties = Ties.ROUNDED
) -> Numbers:
    """The arrays of value indices need only broadcast against each other."""
    return next(evaluate_all([root], indices_of, ties))


def evaluate_all(
    roots: Iterable[Expression],
    indices_of: Callable[[Variable], Numbers],
    ties: Ties = Ties.ROUNDED,
) -> Iterator[Numbers]:
    """What they share is worked out once."""
    results: dict[int, Numbers] = {}
    for root in roots:
        for node in bottom_up(root, results):
            if isinstance(node, Variable):
                indices = indices_of(node)
                results[id(node)] = indices if node.is_boolean else numbers_at(node, indices)
            elif node.operator == "sign":
                results[id(node)] = np.asarray(sign_holds(node, results, ties))
            else:
                results[id(node)] = apply(node, [results[id(each)] for each in node.operands])
        yield results[id(root)]


def accurate_value(root: Expression, indices_of: Callable[[Variable], Numbers]) -> Numbers:
    """Of a term, with care over its sums. It takes several times as long."""
    results: dict[int, Numbers] = {}
    for node in bottom_up(root, results, lambda each: not each.kind):
        if not node.kind or not node.operands:
            results[id(node)] = evaluate(node, indices_of)
        elif node.operator == "sum":
            operands = [results[id(each)].astype(float, copy=False) for each in node.operands]
            results[id(node)] = accurate_sum(node.data[0], node.data[1], operands)
        else:
            results[id(node)] = apply(node, [results[id(each)] for each in node.operands])
    return results[id(root)]


def evaluation_work(conditions: Iterable[Expression]) -> tuple[int, int]:
    """Roughly what it takes to evaluate them on a batch: in any case, and for each row."""
    calls, per_row = 0, 0.0
    for node in (node for condition in conditions for node in nodes_of(condition)):
        steps = len(node.operands) + 1
        is_slow = node.operator in ("table", "lookup") or kind_for(node.low, node.high) is object
        calls += steps
        per_row += steps * (_PYTHON_ROW_WORK if is_slow else _ROW_WORK)
    return _CALL_WORK * calls, round(per_row)


def apply(node: Expression, operands: list[Numbers]) -> Numbers:
    if not isinstance(node, Term):
        return np.asarray(_holds(node, operands))
    if node.kind:
        with np.errstate(all="ignore"):
            return np.asarray(_real_value(node, [x.astype(float, copy=False) for x in operands]))
    reach = [end for each in (node, *node.operands) for end in (each.low, each.high)]
    if node.operator == "sum":  # the terms may cancel, but only after they have been added up
        sizes = (
            abs(k) * max(x.high, -x.low, 1)
            for k, x in zip(node.data[1], node.operands, strict=True)
        )
        reach.append(abs(node.data[0]) + sum(sizes))
    kind = kind_for(*reach)
    return np.asarray(_value(node, [each.astype(kind, copy=False) for each in operands], kind))


def _real_value(node: Term, operands: list[Numbers]) -> Any:
    match node.operator:
        case "sum":
            constant, factors = node.data
            total = np.array([as_float(constant)])
            for operand, k in zip(operands, factors, strict=True):
                addend = operand if abs(k) == 1 else operand * as_float(k)
                total = total - addend if k == -1 else total + addend
            return total
        case "quotient":
            return operands[0] / np.where(operands[1] == 0, 1, operands[1])
        case "root":
            return np.sqrt(np.maximum(operands[0], 0))
        case "floor":
            return np.floor(operands[0])
    return _value(node, operands, float)


def _value(node: Term, operands: list[Numbers], kind: Any) -> Any:
    match node.operator:
        case "sum":
            constant, factors = node.data
            return sum(map(np.multiply, operands, factors), np.array([constant], kind))
        case "floordiv" | "mod":
            divide = np.floor_divide if node.operator == "floordiv" else np.mod
            return divide(operands[0], np.where(operands[1] == 0, 1, operands[1]))
        case "abs":
            return abs(operands[0])
        case "element":
            index, picked, *others = operands
            for at, item in enumerate(others, 1):
                picked = np.where(index == at, item, picked)
            return np.broadcast_arrays(picked, index)[0]
        case "lookup":
            find = np.frompyfunc(lambda a, b: node.data.get((a, b), -1), 2, 1)
            return find(*operands).astype(kind)
        case _:
            return functools.reduce(_FOLDS[node.operator], operands)


def lies_in(numbers: Numbers, intervals: Intervals) -> NDArray[np.bool_]:
    if len(intervals) == 1 and numbers.dtype == np.int64 and kind_for(*intervals[0]) is np.int64:
        return np.asarray((intervals[0][0] <= numbers) & (numbers <= intervals[0][1]))
    ends = integer_array([end for low, high in intervals for end in (low, high + 1)])
    if ends.dtype != numbers.dtype:
        ends, numbers = ends.astype(object), numbers.astype(object)
    return np.asarray(np.searchsorted(ends, numbers, "right") % 2 == 1)


def _holds(node: Expression, operands: list[Numbers]) -> Any:
    match node.operator, node.operands:
        case "is", [Variable(numbers=numbers)]:
            return operands[0] == numbers[node.data]
        case "within", _:
            return lies_in(operands[0], node.data)
        case "table", _:
            columns = np.broadcast_arrays(*operands)
            return node.data.match([each.ravel() for each in columns]).reshape(columns[0].shape)
        case "all_different", _:
            return _differ(operands, node.data)
    holding = sum(operands, np.zeros(1, np.int64))
    if node.operator == "xor":
        return holding % 2 == 1
    everyone = len(operands)
    limits = {"not": (0, 0), "and": (everyone, everyone), "or": (1, everyone)}
    low, high = limits.get(node.operator, node.data)
    return (low <= holding) & (holding <= high)


def _differ(operands: list[Numbers], spared: tuple[int, ...]) -> Any:
    if len(operands) > _MOST_PAIRED:
        ordered = np.sort(np.stack(np.broadcast_arrays(*operands), -1))
        lower = ordered[..., :-1]
        return ~((ordered[..., 1:] == lower) & ~np.isin(lower, spared)).any(-1)
    clash = np.zeros(1, bool)
    for at, a in enumerate(operands):
        is_repeated = functools.reduce(
            np.logical_or, (a == b for b in operands[:at]), clash & False
        )
        clash = clash | (is_repeated & ~np.isin(a, spared) if spared else is_repeated)
    return ~clash
