"""Writes a circuit of Booleans as a smooth .nnf, in c2d's dialect or d4's."""

from collections.abc import Iterator

from fairdraw import _native
from fairdraw.circuit.building import each_node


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


def d4_lines(circuit: _native.Circuit) -> Iterator[str]:
    nodes = list(each_node(circuit))
    if nodes == [[]]:
        yield "f 1 0"
        return
    # The root is node 1, and every node is declared before an arc names it.
    true = last = len(nodes) + 1
    yield from (f"o {number} 0" for number in range(1, true))
    yield f"t {true} 0"
    for node, branches in enumerate(nodes):
        for literals, children in branches:
            targets = [len(nodes) - child for child in children] or [true]
            if len(targets) > 1:
                yield f"a {(last := last + 1)} 0"
                yield from (f"{last} {target} 0" for target in targets)
                targets = [last]
            yield " ".join(map(str, [len(nodes) - node, targets[0], *map(_signed, literals), 0]))
