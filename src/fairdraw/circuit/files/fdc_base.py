"""A base formula, as a description and sections for a .fdc file."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.circuit.compiled import BaseFormula
from fairdraw.model.problem import Problem

LISTS = "lists"  # a kind of array that takes two sections; any other kind is a NumPy type


def encode_base(base: BaseFormula) -> tuple[dict[str, Any], list[bytes]]:
    description = {
        "labels": len(base.weights),
        "weights": [[label, f"{x:x}"] for label, x in enumerate(base.weights) if x != 1],
        "unit": [f"{base.unit.numerator:x}", f"{base.unit.denominator:x}"],
    }
    arrays = base.clauses, base.groups, base.outputs
    return description, [section for each in arrays for section in sections_of(each, LISTS)]


def sections_of(array: Any, kind: str) -> list[bytes]:
    if kind == LISTS:
        return [part.astype("<u4").tobytes() for part in array]
    return [array.astype(kind).tobytes()]


def decode_base(description: Any, sections: Iterator[memoryview], problem: Problem) -> BaseFormula:
    clauses, groups, outputs = [next_array(sections, LISTS) for _ in range(3)]
    most_labels = 2 * (len(clauses[1]) + len(groups[1]) + len(outputs[0]) + len(outputs[1]))
    if description["labels"] > most_labels or len(outputs[0]) != problem.shown.widths.sum() + 1:
        raise ValueError("its formula does not fit the rest")
    if any((labels >= description["labels"]).any() for _, labels in (clauses, groups)):
        raise ValueError("its formula has an unknown label")
    weights = [1] * description["labels"]
    for label, text in description["weights"]:
        weights[label] = abs(int(text, 16))
    unit = Fraction(*(abs(int(text, 16)) for text in description["unit"]))
    return BaseFormula(clauses, groups, weights, unit, outputs)


def next_array(sections: Iterator[memoryview], kind: str) -> Any:
    if kind == LISTS:
        starts, items = next_array(sections, "<u4"), next_array(sections, "<u4")
        if starts[0] != 0 or starts[-1] != len(items) or (starts[:-1] > starts[1:]).any():
            raise ValueError("its lists are out of order")
        return starts, items
    if (section := next(sections, None)) is None:
        raise ValueError("it lacks a section")
    array: NDArray[Any] = np.frombuffer(section, kind)
    return array
