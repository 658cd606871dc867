"""Writes a circuit of Booleans as a .nnf: a smooth one in c2d's dialect, or decisions in d4's."""

import itertools
from collections.abc import Iterator

from fairdraw import _native
from fairdraw.circuit.building import each_node
from fairdraw.circuit.files.decisions import Conjunction, as_decisions
from fairdraw.runtime.job import Job

_TRUE_NODE = 2


def _signed(literal: int) -> int:
    return (literal // 2 + 1) * (1 if literal % 2 else -1)


def c2d_lines(circuit: _native.Circuit) -> list[str]:
    lines: list[str] = []
    edges = 0

    def add(head: str, inputs: list[int]) -> int:
        nonlocal edges
        edges += len(inputs)
        lines.append(" ".join([head, str(len(inputs)), *map(str, inputs)]))
        return len(lines) - 1

    leaves: dict[int, int] = {}
    for literal in sorted(set(circuit.literals.tolist())):
        leaves[literal] = len(lines)
        lines.append(f"L {_signed(literal)}")
    numbers: list[int] = []
    stated: list[set[int]] = []  # by node: its literals, if it has a single branch
    for branches in each_node(circuit):
        options, known = [], []
        for literals, children in branches:
            inputs = [leaves[x] for x in literals] + [numbers[x] for x in children]
            options.append(inputs[0] if len(inputs) == 1 else add("A", inputs))
            known.append(set(literals).union(*(stated[x] for x in children)))
        stated.append(set(branches[0][0]) if len(branches) == 1 else set())
        while len(options) > 1:  # strict readers take only ORs of two
            second, first = options.pop(), options.pop()
            opposed = [x for x in known[0] if x ^ 1 in known[1]] if len(branches) == 2 else []
            decision = min(opposed, default=0)
            # c2d puts the child in which the decision variable is true first.
            pair = [first, second] if decision % 2 else [second, first]
            options.append(add(f"O {abs(_signed(decision)) if opposed else 0}", pair))
        numbers.append(options[0] if options else add("O 0", []))
    if numbers[-1] != len(lines) - 1:
        add("A", numbers[-1:])
    return [f"nnf {len(lines)} {edges} {len(circuit.domain_sizes)}", *lines]


def d4_lines(circuit: _native.Circuit, job: Job) -> Iterator[str]:
    """As d4 writes them. Node 1 is the root, with one arc, and each other OR has two.

    Those two start with the literals that it decides. A node is declared before an arc names it.
    """
    with job.timed("Converting", "nodes") as stage:
        root, decisions = as_decisions(circuit, stage)
    yield "o 1 0"
    if root is None:
        yield from ("f 2 0", "1 2 0")
        return
    yield f"t {_TRUE_NODE} 0"
    used = set(root.decisions)
    for number in reversed(range(len(decisions))):
        if number in used:
            used.update(*(side.decisions for side in decisions[number].sides))
    names, fresh = dict[int, int](), itertools.count(_TRUE_NODE + 1)

    def arc(parent: int, decided: tuple[int, ...], side: Conjunction) -> Iterator[str]:
        targets = [names[number] for number in side.decisions] or [_TRUE_NODE]
        target = targets[0]
        if len(targets) > 1:
            target = next(fresh)
            yield f"a {target} 0"
            yield from (f"{target} {each} 0" for each in targets)
        yield " ".join(map(str, [parent, target, *map(_signed, decided + side.literals), 0]))

    for number in sorted(used):
        variable, (low, high) = decisions[number]
        names[number] = next(fresh)
        yield f"o {names[number]} 0"
        yield from arc(names[number], (2 * variable + 1,), high)
        yield from arc(names[number], (2 * variable,), low)
    yield from arc(1, (), root)
