"""Checks that a graph of AND and OR gates is a d-DNNF, and makes it a smooth circuit."""

import itertools
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fairdraw import _native
from fairdraw.circuit.building import Branch, CircuitBuilder, assemble
from fairdraw.errors import ReadError
from fairdraw.runtime.job import Job


class Gate(NamedTuple):
    is_and: bool
    literals: list[int]  # signed; only an AND has any
    inputs: list[int]  # earlier gates
    name: int  # the node's number in the file
    line: int


class Facts(NamedTuple):
    """Sets of variables, as bits."""

    scope: int
    true: int  # in every solution
    false: int


def members(bits: int) -> Iterator[int]:
    while bits:
        yield (bits & -bits).bit_length() - 1
        bits &= bits - 1


def smooth_circuit(gates: list[Gate], variables: int, path: str) -> _native.Circuit:
    """The last gate is the root."""
    facts = _Checker(gates, variables, path).check()
    builder = CircuitBuilder()
    sizes = np.full(variables, 2, np.uint32)
    if facts[-1] is None:
        builder.add([])
        return assemble(sizes, builder.parts())

    live = [[each for each in gate.inputs if facts[each] is not None] for gate in gates]
    uses = Counter([len(gates) - 1])
    for number in reversed(range(len(gates))):
        if uses[number]:
            uses.update(live[number])
    free_nodes: dict[int, int] = {}
    forms: dict[int, Branch] = {}  # what each gate adds to a branch that uses it

    def widened(gate: int, scope: int) -> Branch:
        own = facts[gate]
        assert own is not None
        missing = list(members(scope & ~own.scope))
        for at in missing:
            if at not in free_nodes:
                free_nodes[at] = builder.add([([2 * at], []), ([2 * at + 1], [])])
        return forms[gate][0], [*forms[gate][1], *(free_nodes[at] for at in missing)]

    for number, (gate, own) in enumerate(zip(gates, facts, strict=True)):
        if own is None or not uses[number]:
            continue
        if not gate.is_and:
            branches = [widened(each, own.scope) for each in live[number]]
            forms[number] = [], [builder.add(branches)]
            continue
        literals = [2 * (abs(literal) - 1) + (literal > 0) for literal in gate.literals]
        literals += [literal for each in live[number] for literal in forms[each][0]]
        children = [child for each in live[number] for child in forms[each][1]]
        size = len(literals) + len(children)
        # A gate is copied into its users, unless that would make the circuit grow much.
        shared = size > 64 or (size > 2 and uses[number] > 1)
        forms[number] = (
            ([], [builder.add([(literals, children)])]) if shared else (literals, children)
        )
    builder.add([widened(len(gates) - 1, (1 << variables) - 1)])
    return assemble(sizes, builder.parts())


class _Checker:
    def __init__(self, gates: list[Gate], variables: int, path: str) -> None:
        self.gates, self.variables, self.path = gates, variables, path
        self.facts: list[Facts | None] = []  # None for a gate that is false
        self.doubts: list[tuple[Gate, int, int]] = []  # inputs that no literal tells apart

    def check(self) -> list[Facts | None]:
        for gate in self.gates:
            self.facts.append(self._conjunction(gate) if gate.is_and else self._disjunction(gate))
        if self.doubts:
            self._settle_doubts()
        return self.facts

    def _conjunction(self, gate: Gate) -> Facts | None:
        parts = [self.facts[each] for each in gate.inputs]
        for literal in gate.literals:
            bit = 1 << abs(literal) - 1
            parts.append(Facts(bit, bit, 0) if literal > 0 else Facts(bit, 0, bit))
        scope = true = false = 0
        for part in filter(None, parts):
            if shared := scope & part.scope:
                cause = f"its children share variable {next(members(shared)) + 1}"
                raise ReadError(
                    self.path, gate.line, f"node {gate.name} is not decomposable: {cause}"
                )
            scope, true, false = scope | part.scope, true | part.true, false | part.false
        return None if None in parts else Facts(scope, true, false)

    def _disjunction(self, gate: Gate) -> Facts | None:
        parts = [(each, facts) for each in gate.inputs if (facts := self.facts[each]) is not None]
        groups = [parts]
        while groups:
            if len(group := groups.pop()) < 2:
                continue
            common, decided = _common(group), -1
            for _, part in group:
                decided &= part.true | part.false
            if splitting := decided & ~(common.true | common.false):
                bit = splitting & -splitting
                groups.append([entry for entry in group if entry[1].true & bit])
                groups.append([entry for entry in group if entry[1].false & bit])
                continue
            for (a, first), (b, second) in itertools.combinations(group, 2):
                if not (first.true & second.false or first.false & second.true):
                    self.doubts.append((gate, a, b))
        return _common(parts) if parts else None

    def _settle_doubts(self) -> None:
        first = self.variables + 1  # the SAT variable of gate 0, which implies that it holds
        clauses, count = [], self.variables + len(self.gates)
        for number, gate in enumerate(self.gates):
            parts = gate.literals + [first + each for each in gate.inputs]
            for clause in [[part] for part in parts] if gate.is_and else [parts]:
                clauses += [-(first + number), *clause, 0]
        blank = np.full((count, 2), 2**32 - 1, np.uint32)  # nothing is labelled, or a digit
        formula = _native.Formula(np.zeros(count, np.uint8), blank.ravel(), blank)
        formula.add_clauses(np.array(clauses, np.int32))
        pairs = np.array([(first + a, first + b) for _, a, b in self.doubts], np.int32)
        overlaps = formula.satisfiable(pairs, Job())
        for gate, _, _ in itertools.compress(self.doubts, overlaps):
            cause = f"node {gate.name} is not deterministic: two of its children can both hold"
            raise ReadError(self.path, gate.line, cause)


def _common(parts: list[tuple[int, Facts]]) -> Facts:
    scope, true, false = 0, -1, -1
    for _, part in parts:
        scope, true, false = scope | part.scope, true & part.true, false & part.false
    return Facts(scope, true, false)
