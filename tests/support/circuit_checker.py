"""Verifies the properties on which counting and sampling rest, from a circuit's arrays alone."""

import functools
import itertools
import operator

from pysat.solvers import Solver

from fairdraw.api.space import planner_of


def nodes_of(circuit):
    """For each node, its branches as (literals, children)."""
    literals, children = circuit.literals.tolist(), circuit.children.tolist()
    spans = zip(
        itertools.pairwise(circuit.literal_starts.tolist()),
        itertools.pairwise(circuit.child_starts.tolist()),
        strict=True,
    )
    branches = [(literals[a:b], children[c:d]) for (a, b), (c, d) in spans]
    return [branches[a:b] for a, b in itertools.pairwise(circuit.branch_starts.tolist())]


def check_space(space):
    circuit = planner_of(space).circuit(keep=space.names).compiled.circuit
    check_circuit(nodes_of(circuit), circuit.domain_sizes.tolist())


def check_circuit(nodes, domain_sizes):
    owners = [variable for variable, size in enumerate(domain_sizes) for _ in range(size)]
    if nodes == [[]]:
        return
    scopes, possible, undecided = [], [], []  # bit sets of variables and of literals, by node
    for number, branches in enumerate(nodes):
        branch_scopes, branch_literals = set(), []
        for literals, children in branches:
            assert all(child < number for child in children), "children must come first"
            parts = [1 << owners[literal] for literal in literals] + [scopes[c] for c in children]
            assert _union(parts) == sum(parts), f"node {number} is not decomposable"
            branch_scopes.add(sum(parts))
            branch_literals.append(
                sum([1 << x for x in literals] + [possible[c] for c in children])
            )
        assert len(branch_scopes) == 1, f"node {number} is not smooth"
        scopes.append(branch_scopes.pop())
        possible.append(_union(branch_literals))
        for a, b in itertools.combinations(range(len(branches)), 2):
            # Most pairs plainly differ: one states a literal that the other never allows.
            if all(branch_literals[b] >> literal & 1 for literal in branches[a][0]):
                undecided.append((number, a, b))
    assert scopes[-1] == (1 << len(domain_sizes)) - 1, "the root leaves a variable out"
    if undecided:
        _check_exclusive(nodes, owners, undecided)


def _union(sets):
    return functools.reduce(operator.or_, sets, 0)


def _check_exclusive(nodes, owners, pairs):
    ids = {}

    def name(*key):
        return ids.setdefault(key, len(ids) + 1)

    with Solver() as solver:
        for _, group in itertools.groupby(range(len(owners)), owners.__getitem__):
            for a, b in itertools.combinations(group, 2):
                solver.add_clause([-name("literal", a), -name("literal", b)])
        for number, branches in enumerate(nodes):
            options = [name("branch", number, index) for index in range(len(branches))]
            solver.add_clause([-name("node", number), *options])
            for option, (literals, children) in zip(options, branches, strict=True):
                for part in [("literal", x) for x in literals] + [("node", c) for c in children]:
                    solver.add_clause([-option, name(*part)])
        for number, a, b in pairs:
            both = [name("branch", number, a), name("branch", number, b)]
            assert not solver.solve(both), f"node {number} is not deterministic"
