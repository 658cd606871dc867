"""What the method envelope saves, as a description and sections for a .fdc file."""

from typing import Any

from fairdraw.circuit.compiled import Aside, Envelopes, LeafPlan
from fairdraw.circuit.files.fdc_base import LISTS, decode_base, encode_base, next_array, sections_of
from fairdraw.model.lists import lists_of, rows_of
from fairdraw.model.problem import Problem

# The arrays of a leaf in their order, with their kinds.
_LEAF = {
    "clauses": LISTS,
    "scopes": LISTS,
    "parents": "<u4",
    "shares": "<f4",
    "separators": LISTS,
    "takers": "<u4",
    "givers": "<u4",
    "shifts": "<f4",
    "labels": LISTS,
    "fixed": "<u4",
    "rules": LISTS,
    "is_parity": "u1",
}
_MOST_BITS = 2**26  # of a bound


def encode_envelopes(saved: Envelopes) -> tuple[dict[str, Any], list[bytes]]:
    base, leaves, asides = saved
    description, sections = encode_base(base)
    description["leaves"] = [leaf.bound for leaf in leaves]
    description["asides"] = [aside.bound for aside in asides]
    arrays = [(lists_of(aside.cube for aside in asides), LISTS)]
    arrays += [(getattr(leaf, name), kind) for leaf in leaves for name, kind in _LEAF.items()]
    return description, sections + [section for each in arrays for section in sections_of(*each)]


def decode_envelopes(description: Any, sections: list[memoryview], problem: Problem) -> Envelopes:
    """Checks the base formula. The kernels check a leaf when they make its tables.

    They then prove its bound again. That the pieces divide the solutions is taken on trust, as it
    is that a saved circuit fits its model: the checksum guards both against damage.
    """
    left = iter(sections)
    base, cubes = decode_base(description, left, problem), next_array(left, LISTS)
    leaves = [
        LeafPlan(_bound(bound), **{name: next_array(left, kind) for name, kind in _LEAF.items()})
        for bound in description["leaves"]
    ]
    pairs = zip(description["asides"], rows_of(cubes), strict=True)
    asides = [Aside(_bound(bound), tuple(cube)) for bound, cube in pairs]
    if next(left, None) is not None or (cubes[1] >= len(base.weights)).any():
        raise ValueError("its envelopes do not fit the rest")
    return Envelopes(base, leaves, asides)


def _bound(number: float) -> float:
    if not abs(number) < _MOST_BITS:
        raise ValueError("a bound of its envelopes is out of range")
    return float(number)
