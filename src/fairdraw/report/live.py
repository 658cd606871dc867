"""What the page needs to answer clicks by itself: the circuit, and the names of its literals."""

import base64
import contextlib
import json
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw import _native
from fairdraw.compile.attempt import Attempt
from fairdraw.compile.engines import WHOLE_DNNF
from fairdraw.errors import ModelError
from fairdraw.model.coding import Coding
from fairdraw.model.expressions import Variable, variables_of
from fairdraw.model.values import spelled
from fairdraw.report.data import row_entries
from fairdraw.report.facts import MOST_VALUES, Facts

MOST_EDGES = 2_000_000  # about 4 MB of page
_MOST_WORK = 2 * 10**8  # edges times words of the count: about a second for a click


def live_data(facts: Facts) -> dict[str, Any] | None:
    """None if the circuit is too large. web/circuit.js and web/choices.js read it."""
    found = None
    with contextlib.suppress(ModelError):  # a term may be too wide once its variables are listed
        found = _with_a_literal_for_each_row(facts)
    if found is None:
        return None
    circuit, coding = found
    edges = len(circuit.literals) + len(circuit.children)
    if edges > MOST_EDGES or edges * (facts.total.bit_length() // 64) > _MOST_WORK:
        return None
    shown, literals = coding.columns, []
    for entry in row_entries(facts):
        position = shown.positions[entry.name]
        literals += coding.value_literals(position, shown.variables[position].index_of(entry.value))
    scopes = [variables_of(choice.expression) for choice in facts.problem.choices]
    fixed = {scope[0].name for scope in scopes if len(scope) == 1}
    return {
        "circuit": base64.b64encode(_packed(circuit)).decode(),
        "variables": [_variable(v, coding, at) for at, v in enumerate(shown.variables)],
        "literals": literals,
        "fixed": [at for at, name in enumerate(shown.names) if name in fixed],
    }


def _with_a_literal_for_each_row(facts: Facts) -> tuple[_native.Circuit, Coding] | None:
    problem, coding = facts.problem, facts.source.coding
    narrow = {v.name for v in problem.shown.variables if v.size <= MOST_VALUES}
    if narrow.isdisjoint(coding.split_names):
        return facts.source.circuit, coding
    attempt = Attempt(problem.unweighted(), WHOLE_DNNF, listed=narrow)
    whole = attempt.within(facts.job.efforts.short, facts.job)
    return None if whole is None else (whole.conditioned(), whole.coding)


def _variable(variable: Variable, coding: Coding, position: int) -> str | dict[str, Any]:
    """Values travel as their JSON, since JavaScript's numbers would round the long ones."""
    if variable.is_boolean:
        return variable.name
    if isinstance(variable.values, range):
        bits = len(coding.places(position)) * coding.is_split(position)
        return {"name": variable.name, "low": str(variable.low), "bits": bits}
    return {"name": variable.name, "values": [json.dumps(spelled(x)) for x in variable.values]}


def _packed(circuit: _native.Circuit) -> bytes:
    """Six lists of numbers, each after its length, and each number as the step from the last."""
    starts = circuit.branch_starts, circuit.literal_starts, circuit.child_starts
    lists = circuit.domain_sizes, *starts, circuit.literals, circuit.children
    steps = [np.diff(each.astype(np.int64), prepend=0) for each in lists]
    return _varints(np.concatenate([part for each in steps for part in ([len(each)], each)]))


def _varints(numbers: NDArray[np.int64]) -> bytes:
    """The sign goes to the lowest bit. A byte holds seven bits, and says whether more follow."""
    unsigned = numbers << 1 ^ numbers >> 63
    places = 7 * np.arange(5)
    is_used = (rests := unsigned[:, np.newaxis] >> places) > 0
    is_used[:, 0] = True
    return bytes((rests & 127 | (rests > 127) << 7)[is_used].astype(np.uint8).tobytes())
