"""What the method envelope saves, as a description and sections for a .fdc file."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.circuit.compiled import Aside, BaseFormula, Envelopes, LeafPlan
from fairdraw.model.lists import lists_of, rows_of
from fairdraw.model.problem import Problem

# The arrays of a leaf in their order, with the type of their items. Lists take two sections.
_LISTS = "lists"
_LEAF = {
    "clauses": _LISTS,
    "scopes": _LISTS,
    "parents": "<u4",
    "shares": "<f4",
    "separators": _LISTS,
    "takers": "<u4",
    "givers": "<u4",
    "shifts": "<f4",
    "labels": _LISTS,
    "fixed": "<u4",
    "rules": _LISTS,
    "is_parity": "u1",
}
_MOST_BITS = 2**26  # of a bound


def encode_envelopes(saved: Envelopes) -> tuple[dict[str, Any], list[bytes]]:
    base, leaves, asides = saved
    description = {
        "labels": len(base.weights),
        "weights": [[label, f"{x:x}"] for label, x in enumerate(base.weights) if x != 1],
        "unit": [f"{base.unit.numerator:x}", f"{base.unit.denominator:x}"],
        "leaves": [leaf.bound for leaf in leaves],
        "asides": [aside.bound for aside in asides],
    }
    cubes = lists_of(aside.cube for aside in asides)
    arrays = [(x, _LISTS) for x in (base.clauses, base.groups, base.outputs, cubes)]
    arrays += [(getattr(leaf, name), kind) for leaf in leaves for name, kind in _LEAF.items()]
    return description, [section for each in arrays for section in _sections(*each)]


def _sections(array: Any, kind: str) -> list[bytes]:
    if kind == _LISTS:
        return [part.astype("<u4").tobytes() for part in array]
    return [array.astype(kind).tobytes()]


def decode_envelopes(description: Any, sections: list[memoryview], problem: Problem) -> Envelopes:
    """Checks the base formula. The kernels check a leaf when they make its tables.

    They then prove its bound again. That the pieces divide the solutions is taken on trust, as it
    is that a saved circuit fits its model: the checksum guards both against damage.
    """
    left = iter(sections)
    clauses, groups, outputs, cubes = [_array(left, _LISTS) for _ in range(4)]
    leaves = [
        LeafPlan(_bound(bound), **{name: _array(left, kind) for name, kind in _LEAF.items()})
        for bound in description["leaves"]
    ]
    pairs = zip(description["asides"], rows_of(cubes), strict=True)
    asides = [Aside(_bound(bound), tuple(cube)) for bound, cube in pairs]
    most_labels = 2 * (len(clauses[1]) + len(groups[1]) + len(outputs[0]))
    has_all_bits = len(outputs[0]) == problem.shown.widths.sum() + 1
    if next(left, None) is not None or description["labels"] > most_labels or not has_all_bits:
        raise ValueError("its envelopes do not fit the rest")
    if any((labels >= description["labels"]).any() for _, labels in (clauses, groups, cubes)):
        raise ValueError("its envelopes have an unknown label")
    weights = [1] * description["labels"]
    for label, text in description["weights"]:
        weights[label] = abs(int(text, 16))
    unit = Fraction(*(abs(int(text, 16)) for text in description["unit"]))
    return Envelopes(BaseFormula(clauses, groups, weights, unit, outputs), leaves, asides)


def _array(sections: Iterator[memoryview], kind: str) -> Any:
    if kind == _LISTS:
        starts, items = _array(sections, "<u4"), _array(sections, "<u4")
        if starts[0] != 0 or starts[-1] != len(items) or (starts[:-1] > starts[1:]).any():
            raise ValueError("the lists of its envelopes are out of order")
        return starts, items
    if (section := next(sections, None)) is None:
        raise ValueError("its envelopes lack a section")
    array: NDArray[Any] = np.frombuffer(section, kind)
    return array


def _bound(number: float) -> float:
    if not abs(number) < _MOST_BITS:
        raise ValueError("a bound of its envelopes is out of range")
    return float(number)
