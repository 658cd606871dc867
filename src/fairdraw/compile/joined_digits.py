"""Joins the binary digits of integers in a circuit, so that each value can have its own weight.

Compiling with those integers whole would take quadratic time in the number of their values.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.circuit.building import assemble, spans
from fairdraw.circuit.compiled import Compiled
from fairdraw.compile.mdd import automatic_orders, smallest_mdd
from fairdraw.model.coding import Coding
from fairdraw.runtime.job import Job


def with_digits_joined(compiled: Compiled, names: frozenset[str], job: Job) -> Compiled:
    """In an MDD that has their digits on top, each path through those of one becomes a branch."""
    before = compiled.coding
    after = Coding(before.columns, before.split_names - names)
    joined = [at for at in before.split if before.columns.names[at] in names]
    if not joined:
        return compiled
    top = [digit for at in joined for digit in reversed(before.places(at))]
    orders = ([*top, *(x for x in order if x not in top)] for order in automatic_orders(before))
    mdd, order = smallest_mdd(compiled.circuit, orders, job)
    nothing = np.zeros(0, np.int64)
    if len(mdd.literals) == 0:
        return Compiled(assemble(after.digits.sizes, [np.zeros(1, int), *[nothing] * 4]), after)
    starts, firsts = mdd.branch_starts.astype(np.int64), after.digits.first_literals
    # The nodes come layer by layer from the bottom, whose branches have no child.
    childless = len(mdd.literals) - len(mdd.children)
    children = np.concatenate((np.zeros(childless, np.int64), mdd.children))
    nodes: NDArray[Any] = np.array([len(starts) - 2])
    layers = []
    for at in joined:
        owners, indices = np.arange(len(nodes)), np.zeros(len(nodes), np.int64)
        for digit in reversed(before.places(at)):
            counts = starts[nodes + 1] - starts[nodes]
            job.reserve(64 * int(counts.sum()))
            branches = spans(starts[nodes], counts)
            bits = mdd.literals[branches] - before.digits.first_literals[digit]
            owners, indices = np.repeat(owners, counts), 2 * np.repeat(indices, counts) + bits
            nodes = children[branches]
        nodes, targets = np.unique(nodes, return_inverse=True)
        layers.append((np.bincount(owners), firsts[after.starts[at]] + indices, targets))
    below = int(nodes[-1]) + 1 if len(order) > len(top) else 0  # the nodes that stay
    shifts = [
        firsts[after.starts[at]] - before.digits.first_literals[before.starts[at]]
        for at in before.owners
    ]
    literals = mdd.literals[: starts[below]].astype(np.int64)
    literals += np.repeat(shifts, before.digits.sizes)[literals]
    has_child = np.arange(len(literals)) >= childless
    runs = [
        [
            np.diff(starts[: below + 1]),
            np.ones_like(literals),
            literals,
            has_child,
            children[: len(literals)][has_child],
        ]
    ]
    for counts, literals, targets in reversed(layers):
        has_child = np.full(len(literals), below > 0)
        runs.append(
            [counts, np.ones_like(literals), literals, has_child, nodes[targets][has_child]]
        )
        nodes, below = below + np.arange(len(counts)), below + len(counts)
    return Compiled(assemble(after.digits.sizes, *runs), after)
