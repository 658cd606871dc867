"""The bdd engine, and BDDs that users bring.

The BDD is assembled from the d-DNNF, whose nodes are cofactors of the final function. Conjoining
the clauses instead passes through far larger diagrams on tightly constrained models.
"""

import itertools
from collections.abc import Iterable
from typing import Any

import numpy as np

from fairdraw import _native
from fairdraw.circuit.bdd_building import build_bdd
from fairdraw.circuit.bdd_nodes import circuit_of, read_nodes
from fairdraw.circuit.building import with_circuit_constraint
from fairdraw.circuit.compiled import Compiled, Loaded
from fairdraw.compile.mdd import automatic_orders
from fairdraw.errors import UsageError
from fairdraw.model.coding import Coding
from fairdraw.model.expressions import Variable
from fairdraw.model.problem import Columns, Problem
from fairdraw.runtime.job import Job

LARGEST_DOMAIN = 1024  # each value takes a level


def to_bdd(compiled: Compiled, ordered_literals: list[int], job: Job) -> Compiled:
    coding, columns = compiled.coding, compiled.coding.digits
    if columns.sizes.max(initial=0) > LARGEST_DOMAIN:
        raise UsageError(f"the bdd engine takes at most {LARGEST_DOMAIN:,} values a variable")
    owners = np.repeat(np.arange(len(columns)), columns.sizes)
    order = automatic_orders(coding, ordered_literals)[-1]
    places = _places(compiled.circuit, len(owners))
    labels: list[tuple[list[int], list[int]]] = []
    tests: list[list[int]] = [[] for _ in owners]
    fixed: list[int] = []
    merged: dict[tuple[bytes, bytes], tuple[list[int], list[int]]] = {}
    for position in order:
        literals = range(*columns.first_literals[position : position + 2])
        used = [literal for literal in literals if places[literal]]
        if len(used) < 2:
            fixed += used
        elif len(used) > 2:
            own_levels = range(len(labels), len(labels) + len(used))
            labels += [([], [literal]) for literal in used]
            for literal, own in zip(used, own_levels, strict=True):
                tests[literal] = [2 * level + (level == own) for level in own_levels]
        else:
            # Literals that always occur together are equivalent, and share a level.
            low, high = sorted(used, key=places.__getitem__)
            if (key := (places[low], places[high])) not in merged:
                tests[low], tests[high] = [2 * len(labels)], [2 * len(labels) + 1]
                labels.append(merged.setdefault(key, ([], [])))
            merged[key][0].append(low)
            merged[key][1].append(high)

    nodes, sifted = build_bdd(compiled.circuit, tests, len(labels), job, sift=True)
    labels = [labels[level] for level in sifted]
    top_down = owners[[*fixed, *(literal for _, high in labels for literal in high)]].tolist()
    return compiled._replace(
        circuit=circuit_of(nodes, labels, fixed, columns.sizes),
        bdd_order=list(dict.fromkeys([*top_down, *order])),
        mdd_order=None,
    )


def _places(circuit: _native.Circuit, literals: int) -> list[bytes]:
    """For each literal, the branches in which it occurs."""
    counts = np.diff(circuit.literal_starts)
    branches = np.repeat(np.arange(len(counts), dtype=np.uint32), counts)
    grouped = branches[np.argsort(circuit.literals, kind="stable")]
    ends = np.cumsum(np.bincount(circuit.literals, minlength=literals)).tolist()
    return [grouped[first:last].tobytes() for first, last in itertools.pairwise([0, *ends])]


def problem_from_bdd(function: Any, names: Iterable[str] | None) -> Loaded:
    if type(function).__module__ not in ("dd.cudd", "dd.autoref") or not hasattr(function, "low"):
        kind = type(function).__name__
        raise UsageError(f"expected a Function of dd.cudd or dd.autoref, not a {kind}")
    levels = dict(function.bdd.var_levels)
    listed = sorted(levels, key=levels.__getitem__) if names is None else list(names)
    if len(set(listed)) < len(listed):
        raise UsageError("a name is listed twice")
    if missing := function.support - set(listed):
        raise UsageError(f"the function depends on {min(missing)!r}, which is not among the names")
    columns = Columns(Variable(str(name)) for name in listed)
    order = sorted(range(len(listed)), key=lambda at: levels.get(listed[at], len(levels)))
    ranks = {levels.get(listed[at], -1 - at): rank for rank, at in enumerate(order)}
    labels = [([2 * at], [2 * at + 1]) for at in order]
    circuit = circuit_of(read_nodes(function, ranks), labels, [], columns.sizes)
    constraints = with_circuit_constraint((), circuit, coding := Coding(columns), "the BDD")
    return Loaded(Problem(columns, constraints), Compiled(circuit, coding, bdd_order=order))
