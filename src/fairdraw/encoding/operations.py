"""The operations on integers that are not linear."""

import bisect
import math
from typing import Any

import numpy as np

from fairdraw.encoding.forms import Form, Listed, combined, difference
from fairdraw.encoding.integers import MOST_LISTED, ZERO, Integers
from fairdraw.encoding.relations import MOST_CELLS
from fairdraw.model.bounds import bounds_of, signed_width
from fairdraw.model.evaluation import apply
from fairdraw.model.expressions import Term
from fairdraw.model.tuples import integer_array


class Operations:
    def __init__(self, integers: Integers) -> None:
        self._integers, self._gates = integers, integers.gates

    def result(self, node: Term, operands: list[Form]) -> Form:
        low, high = bounds_of(node.operator, [(x.low, x.high) for x in operands], node.data)
        if low == high:
            return Form.of(low)
        return self._result(node, operands, low, high).bounded(low, high)

    def _result(self, node: Term, operands: list[Form], low: int, high: int) -> Form:
        if node.operator == "lookup":
            wanted = ([key[side] for key in node.data] for side in (0, 1))
            listed = list(map(self._integers.column, operands, wanted))
            return self._tabulated(node, operands, listed)
        if _suits_table(node, operands) and (columns := self._all_listed(operands)):
            return self._tabulated(node, operands, columns)
        match node.operator:
            case "product":
                return self._product(*operands)
            case "floordiv" | "mod":
                return self._division(*operands)[node.operator == "mod"]
            case "abs":
                return self._maximum([operands[0], _negated(operands[0])], low, high)
            case "max":
                return self._maximum(operands, low, high)
            case "min":
                return _negated(self._maximum(list(map(_negated, operands)), -high, -low))
            case "element":
                return self._element(operands[0], operands[1:], low, high)
            case _:
                return self._bitwise(node.operator, *operands)

    def _all_listed(self, operands: list[Form]) -> list[Listed] | None:
        if any(len(x.atoms) > 1 and min(x.cells, x.high - x.low) >= MOST_LISTED for x in operands):
            return None
        columns = [each for each in map(self._integers.listed, operands) if each is not None]
        return columns if len(columns) == len(operands) else None

    def _tabulated(self, node: Term, operands: list[Form], columns: list[Listed]) -> Form:
        varying = [at for at, column in enumerate(columns) if len(column) > 1]
        axes = []
        for at, (operand, column) in enumerate(zip(node.operands, columns, strict=True)):
            values = column.values
            if node.operator != "lookup":  # a list may have values that constraints rule out
                values = [min(max(value, operand.low), operand.high) for value in values]
            axes.append(
                integer_array(values).reshape([1, *(-1 if at == v else 1 for v in varying)])
            )
        results = np.broadcast_to(apply(node, axes), [1, *(len(columns[at]) for at in varying)])
        return self._integers.function(
            [columns[at] for at in varying], results.reshape(results.shape[1:])
        )

    def _product(self, a: Form, b: Form) -> Form:
        for factor, other in ((a, b), (b, a)):
            if factor.low == factor.high:
                return combined([(factor.low, other)])
        (least_a, terms_a), (least_b, terms_b) = self._few_terms(a), self._few_terms(b)
        both = [
            (left * right, self._integers.boolean(self._gates.all([x, y])))
            for left, x in terms_a
            for right, y in terms_b
        ]
        return combined([(least_b, a), (least_a, b), *both], -least_a * least_b)

    def _few_terms(self, form: Form) -> tuple[int, list[tuple[int, int]]]:
        if sum(len(atom) - 1 for atom in form.atoms) <= (form.high - form.low).bit_length() + 2:
            return self._integers.terms(form)
        bits = self._integers.bits(combined([(1, form)], -form.low))
        return form.low, [(1 << place, bit) for place, bit in enumerate(bits)]

    def _division(self, a: Form, b: Form) -> tuple[Form, Form]:
        integers = self._integers
        if b.low == b.high and b.low > 0 and b.low.bit_count() == 1:
            shift = b.low.bit_length() - 1
            *bits, sign = integers.signed_bits(a, max(signed_width(a.low, a.high), shift + 1))
            lowest = -1 << len(bits) - shift
            quotient = integers.from_bits(
                bits[shift:] + [-sign] * (a.low < 0), lowest * (a.low < 0)
            )
            return quotient, integers.from_bits(bits[:shift])
        ranges, inputs = [(a.low, a.high), (b.low, b.high)], a.literals() + b.literals()
        quotient, rest = (
            integers.fresh(*bounds_of(x, ranges), inputs) for x in ("floordiv", "mod")
        )
        if b.low <= 0 <= b.high:
            is_zero = Form.of(1) if b.low == b.high else integers.boolean(integers.literal(b, ZERO))
            b = combined([(1, b), (1, is_zero)])
        integers.require(combined([(1, self._product(quotient, b)), (1, rest), (-1, a)]), ZERO)
        is_negative = integers.literal(b, ((b.low, -1),))
        for sign in (1, -1):  # the rest lies from 0 towards the divisor, and short of it
            for gap, least in ((rest, 0), (difference(b, rest), 1)):
                signed = combined([(sign, gap)])
                if sign * (b.high if sign > 0 else b.low) > 0:
                    integers.require(signed, ((least, signed.high),), [sign * is_negative])
        return quotient, rest

    def _maximum(self, operands: list[Form], low: int, high: int) -> Form:
        integers, gates = self._integers, self._gates
        inputs = [literal for each in operands for literal in each.literals()]
        if all(len(x.atoms) < 4 for x in operands) and (columns := self._all_listed(operands)):
            values = sorted({v for column in columns for v in column.values if low <= v <= high})
            steps = [[gates.true, *integers.thresholds(each), -gates.true] for each in columns]
            pairs = list(zip(columns, steps, strict=True))
            result = integers.fresh_listed(values, inputs)
            for value, reached in zip(values[1:], integers.thresholds(result), strict=True):
                some = gates.any(step[bisect.bisect_left(x.values, value)] for x, step in pairs)
                gates.exactly_one([reached, -some])
            return Form.of(result)
        greatest = integers.fresh(low, high, inputs)
        margins = [difference(greatest, each) for each in operands]
        for margin in margins:
            integers.require(margin, ((0, margin.high),))
        gates.clause([integers.literal(margin, ((margin.low, 0),)) for margin in margins])
        return greatest

    def _element(self, index: Form, items: list[Form], low: int, high: int) -> Form:
        integers = self._integers
        column = integers.column(index, range(len(items)))
        picked = [items[at if 0 <= at < len(items) else 0] for at in column.values]
        if all(item.low == item.high for item in picked):
            return integers.function([column], integer_array([item.low for item in picked]))
        inputs = [*column.literals, *(literal for item in picked for literal in item.literals())]
        values: set[Any] = set()
        for item in picked:
            values.update(np.ravel(item.grid()).tolist() if len(item.atoms) < 2 else [None])
        if None in values or len(values) > MOST_LISTED:
            result = integers.fresh(low, high, inputs)
        else:
            result = Form.of(integers.fresh_listed(sorted(values), inputs))
        for chosen, item in zip(column.literals, picked, strict=True):
            integers.require(difference(result, item), ZERO, [-chosen])
        return result

    def _bitwise(self, operator: str, a: Form, b: Form) -> Form:
        integers, gates = self._integers, self._gates
        width = signed_width(min(a.low, b.low), max(a.high, b.high))
        gate = {"bit_and": gates.all, "bit_or": gates.any, "bit_xor": gates.odd}[operator]
        pairs = zip(integers.signed_bits(a, width), integers.signed_bits(b, width), strict=True)
        *bits, sign = (gate([x, y]) for x, y in pairs)
        return integers.from_bits([*bits, -sign], -1 << len(bits))


def _suits_table(node: Term, operands: list[Form]) -> bool:
    sizes = [min(x.cells, x.high - x.low + 1) for x in operands if x.low < x.high]
    # Where the operands are digits already, only a product gains from listing their values.
    gains = node.operator == "product" or all(len(x.atoms) < 4 for x in operands)
    return gains and len(sizes) <= 2 and math.prod(sizes) <= MOST_CELLS // 8


def _negated(form: Form) -> Form:
    return combined([(-1, form)])
