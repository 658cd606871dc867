"""The two dialects of .nnf: c2d's, which has a header, and d4's, which has none."""

import graphlib
import re

from fairdraw.circuit.building import with_circuit_constraint
from fairdraw.circuit.compiled import Compiled, Loaded
from fairdraw.circuit.files.nnf_graph import Gate, smooth_circuit
from fairdraw.errors import ReadError, shorten, warn, whole_number
from fairdraw.files.literals import MOST_VARIABLES
from fairdraw.files.source import Source
from fairdraw.model.coding import Coding
from fairdraw.model.expressions import Variable
from fairdraw.model.problem import Columns, Problem

_RECORD = re.compile(r"\s*([A-Za-z]*)((?:(?:^|\s+)-?\d{1,10})+)\s*", re.A)

NnfLine = tuple[int, str, list[int]]  # line, letter, numbers


def read_nnf(source: Source) -> Loaded:
    path, variables, records = source.path, source.options.variables, []
    for line, content in enumerate(source.content.lenient_text.split("\n"), 1):
        if content.split(maxsplit=1)[:1] in ([], ["c"]):
            continue
        if (match := _RECORD.fullmatch(content.strip())) is None:
            raise ReadError(path, line, f"cannot read the line {shorten(content)!r}")
        records.append((line, match[1], list(map(int, match[2].split()))))
    if not records:
        raise ReadError(path, None, "the file has only comments")
    first_line, letter, header = records[0]
    if letter == "nnf":
        if len(header) != 3 or min(header) < 0:
            raise ReadError(path, first_line, "the header must read 'nnf NODES EDGES VARIABLES'")
        cause = f"the header promises {header[0]} nodes, but the file has {len(records) - 1}"
        if len(records) - 1 < max(header[0], 1):  # cut short, so its last node is not the root
            raise ReadError(path, first_line, cause)
        if len(records) - 1 > header[0]:
            warn(path, first_line, cause)
        gates = [_c2d_gate(record, number, path) for number, record in enumerate(records[1:])]
        variables = header[2] if variables is None else variables
    elif variables is None:
        cause = "d4's dialect does not say how many variables there are; give --variables N"
        raise ReadError(path, first_line, f"{cause} (in Python, variables=N)")
    else:
        gates = _d4_gates(records, path)

    if (variables := whole_number(variables, "variables")) > MOST_VARIABLES:
        raise ReadError(path, first_line, f"more than {MOST_VARIABLES:,} variables")
    for gate in gates:
        for literal in gate.literals:
            if not 1 <= abs(literal) <= variables:
                cause = f"variable {abs(literal)} is not among the circuit's {variables} variables"
                raise ReadError(path, gate.line, cause)
    circuit = smooth_circuit(gates, variables, path)
    columns = Columns(Variable(str(number + 1)) for number in range(variables))
    constraints = with_circuit_constraint((), circuit, coding := Coding(columns), "the circuit")
    return Loaded(Problem(columns, constraints, source=path), Compiled(circuit, coding))


def _c2d_gate(record: NnfLine, number: int, path: str) -> Gate:
    match record:
        case line, "L", [literal]:
            return Gate(True, [literal], [], number, line)
        case (line, "A", [size, *inputs]) | (line, "O", [_, size, *inputs]) if size == len(inputs):
            for child in inputs:
                if not 0 <= child < number:
                    raise ReadError(path, line, f"child {child} does not come before node {number}")
            return Gate(record[1] == "A", [], inputs, number, line)
    cause = "expected 'L LITERAL', 'A COUNT CHILDREN' or 'O VARIABLE COUNT CHILDREN'"
    raise ReadError(path, record[0], cause)


def _d4_gates(records: list[NnfLine], path: str) -> list[Gate]:
    nodes: dict[int, tuple[str, int]] = {}  # letter, line
    arcs: dict[int, list[tuple[int, list[int], int]]] = {}  # by parent: child, literals, line
    for record in records:
        match record:
            case line, ("o" | "a" | "t" | "f") as letter, [name, 0]:
                if nodes.setdefault(name, (letter, line))[1] != line:
                    raise ReadError(path, line, f"node {name} is declared twice")
            case line, "", [parent, child, *literals, 0] if 0 not in literals:
                arcs.setdefault(parent, []).append((child, literals, line))
            case _:
                cause = "expected a node like 'o 1 0', or an arc 'PARENT CHILD LITERALS 0'"
                raise ReadError(path, record[0], cause)
    for parent, listed in arcs.items():
        for child, _, line in listed:
            for name in (parent, child):
                if name not in nodes:
                    raise ReadError(path, line, f"node {name} is not declared")
            if nodes[parent][0] in "tf":
                raise ReadError(path, line, f"node {parent} is a constant, and can have no arcs")

    below = {name: [arc[0] for arc in arcs.get(name, ())] for name in nodes}
    try:
        order = list(graphlib.TopologicalSorter(below).static_order())
    except graphlib.CycleError as error:
        name = error.args[1][0]
        raise ReadError(path, nodes[name][1], f"node {name} lies on a cycle") from None
    root = _d4_root(nodes, below, path)
    gates: list[Gate] = []
    numbers: dict[int, int] = {}
    for name in [*(each for each in order if each != root), root]:
        inputs = []
        for child, literals, line in arcs.get(name, ()):
            inputs.append(len(gates) if literals else numbers[child])
            if literals:
                gates.append(Gate(True, literals, [numbers[child]], name, line))
        numbers[name] = len(gates)
        gates.append(Gate(nodes[name][0] in "at", [], inputs, name, nodes[name][1]))
    return gates


def _d4_root(nodes: dict[int, tuple[str, int]], below: dict[int, list[int]], path: str) -> int:
    """d4 writes the arcs of node 1 last, so a file that is cut short lacks them."""
    children = {child for listed in below.values() for child in listed}
    tops = [name for name in nodes if name not in children]
    if 1 in tops and nodes[1][0] in "oa" and not below[1]:
        raise ReadError(path, nodes[1][1], "node 1 has no arcs; is the file cut short?")
    tops = [name for name in tops if below[name]] or ([1] if 1 in tops else tops)
    if len(tops) > 1:
        cause = f"nodes {tops[0]} and {tops[1]} both lack a parent, so the root is unclear"
        raise ReadError(path, nodes[tops[1]][1], f"{cause}; is the file cut short?")
    return tops[0]
