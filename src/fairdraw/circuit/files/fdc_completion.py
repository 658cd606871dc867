"""What the method completion saves, as a description and sections for a .fdc file."""

import operator
from typing import Any

from fairdraw import _native
from fairdraw.circuit.compiled import Compiled, Completion, Saved
from fairdraw.circuit.files.fdc_base import decode_base, encode_base
from fairdraw.model.problem import Problem


def encode_completion(saved: Completion) -> tuple[dict[str, Any], list[bytes]]:
    """All but the superset."""
    description, sections = encode_base(saved.base)
    description |= {"support": saved.support, "acceptance": saved.acceptance, "work": saved.work}
    return description, sections


def decode_completion(
    description: Any, sections: list[memoryview], superset: Saved, problem: Problem
) -> Completion:
    """That the support is one, and that the superset has all solutions, is taken on trust."""
    left = iter(sections)
    base = decode_base(description, left, problem)
    support = list(map(operator.index, description["support"]))
    acceptance, work = float(description["acceptance"]), operator.index(description["work"])
    sources = base.outputs[1]
    if not (
        isinstance(superset, Compiled)
        and superset.coding.columns.all_boolean
        and len(superset.coding.columns) == len(support)
        and all(0 <= variable < base.variables for variable in support)
        and ((sources < 2 * base.variables) | (sources == _native.ALWAYS)).all()
        and 0 < acceptance <= 1 <= work
        and next(left, None) is None
    ):
        raise ValueError("its support does not fit the rest")
    return Completion(base, support, superset, acceptance, work)
