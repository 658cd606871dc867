"""Builds and walks circuits in Python. native/circuit/circuit.hpp says what a circuit is."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw import _native
from fairdraw.model.coding import Coding
from fairdraw.model.expressions import Expression, truth
from fairdraw.model.problem import Constraint, LazyConstraints, Origin

# In the order that _native.Circuit takes them.
ARRAYS = ("domain_sizes", "branch_starts", "literal_starts", "literals", "child_starts", "children")

Branch = tuple[Sequence[int], Sequence[int]]  # literals, children


def arrays_of(circuit: _native.Circuit) -> dict[str, NDArray[np.uint32]]:
    return {name: getattr(circuit, name) for name in ARRAYS}


def each_node(circuit: _native.Circuit) -> Iterator[list[Branch]]:
    """The branches of each node, children before parents."""
    literals, children = circuit.literals.tolist(), circuit.children.tolist()
    spans = zip(
        itertools.pairwise(circuit.literal_starts.tolist()),
        itertools.pairwise(circuit.child_starts.tolist()),
        strict=True,
    )
    for size in np.diff(circuit.branch_starts).tolist():
        yield [(literals[a:b], children[c:d]) for (a, b), (c, d) in itertools.islice(spans, size)]


class CircuitBuilder:
    def __init__(self) -> None:
        self._branch_counts: list[int] = []
        self._literal_counts: list[int] = []
        self._literals: list[int] = []
        self._child_counts: list[int] = []
        self._children: list[int] = []

    def __len__(self) -> int:
        return len(self._branch_counts)

    def add(self, branches: Sequence[Branch]) -> int:
        for literals, children in branches:
            self._literal_counts.append(len(literals))
            self._literals += literals
            self._child_counts.append(len(children))
            self._children += children
        self._branch_counts.append(len(branches))
        return len(self) - 1

    def parts(self) -> list[NDArray[Any]]:
        """Branches by node; literals by branch, and themselves; children likewise."""
        lists = self._branch_counts, self._literal_counts, self._literals
        return [np.array(each, np.uint32) for each in (*lists, self._child_counts, self._children)]


def assemble(domain_sizes: NDArray[np.uint32], *runs: list[NDArray[Any]]) -> _native.Circuit:
    """The circuit of consecutive runs of nodes, each shaped like CircuitBuilder.parts()."""
    branches, literal_counts, literals, child_counts, children = (
        np.concatenate(pieces).astype(np.uint32) for pieces in zip(*runs, strict=True)
    )

    def starts(counts: NDArray[np.uint32]) -> NDArray[np.uint32]:
        return np.concatenate(([0], np.cumsum(counts, dtype=np.int64))).astype(np.uint32)

    return _native.Circuit(
        domain_sizes,
        starts(branches),
        starts(literal_counts),
        literals,
        starts(child_counts),
        children,
    )


def spans(starts: NDArray[Any], lengths: NDArray[Any]) -> NDArray[np.int64]:
    """The numbers from each start on, so many of each, end to end."""
    shifts = np.repeat(starts - (np.cumsum(lengths) - lengths), lengths)
    return np.asarray(shifts + np.arange(len(shifts)))


def relabelled(circuit: _native.Circuit, images: list[list[int]], sizes: Any) -> _native.Circuit:
    """Over variables of these sizes, with each literal replaced by all of its images."""
    starts = np.cumsum([0, *map(len, images)])
    lengths = np.diff(starts)[circuit.literals]
    literals = np.array([*itertools.chain(*images)])[spans(starts[circuit.literals], lengths)]
    counts = np.diff(np.concatenate(([0], np.cumsum(lengths)))[circuit.literal_starts])
    branches, children = np.diff(circuit.branch_starts), np.diff(circuit.child_starts)
    run = [branches, counts, literals, children, circuit.children]
    return assemble(np.array(sizes, np.uint32), run)


def circuit_condition(circuit: _native.Circuit, coding: Coding) -> Expression:
    literals = coding.conditions()
    sizes = np.repeat(circuit.domain_sizes, circuit.domain_sizes).tolist()
    nodes: list[Expression | None] = []  # None for one that only leaves a variable free
    for branches in each_node(circuit):
        if branches and all(
            len(own) == 1 and not children and sizes[own[0]] == len(branches)
            for own, children in branches
        ):
            nodes.append(None)
            continue
        options = []
        for own, children in branches:
            below = (node for child in children if (node := nodes[child]) is not None)
            options.append(Expression("and", (*(literals[x] for x in own), *below)))
        nodes.append(Expression("or", tuple(options)))
    return truth(True) if nodes[-1] is None else nodes[-1]


def with_circuit_constraint(
    constraints: Sequence[Constraint],
    circuit: _native.Circuit,
    coding: Coding,
    text: str,
    origin: Origin = Origin.STATED,
) -> LazyConstraints:
    """Adds that the circuit holds, for checking rows and for compiling a projection of it."""
    return LazyConstraints(
        lambda: [Constraint(circuit_condition(circuit, coding), text, origin=origin)], constraints
    )
