"""A circuit as a graph to look at: for networkx, or as DOT."""

from collections.abc import Iterator
from typing import Any

from fairdraw import _native
from fairdraw.circuit.building import each_node
from fairdraw.model.problem import Columns
from fairdraw.model.values import value_text

Vertex = tuple[dict[str, Any], list[int]]  # its attributes, and the vertices that it points to


def vertices(circuit: _native.Circuit, columns: Columns) -> list[Vertex]:
    """Children first, and the root last. A gate with one input is left out."""
    found: list[Vertex] = []

    def gate(kind: str, inputs: list[int]) -> int:
        if len(inputs) != 1:
            found.append(({"kind": kind}, inputs))
        return inputs[0] if len(inputs) == 1 else len(found) - 1

    meanings = [(v.name, value) for v in columns.variables for value in v.values]
    leaves = {}
    for literal in sorted(set(circuit.literals.tolist())):
        leaves[literal] = len(found)
        name, value = meanings[literal]
        found.append(({"kind": "literal", "variable": name, "value": value}, []))
    numbers: list[int] = []
    for branches in each_node(circuit):
        options = [
            gate("and", [leaves[x] for x in literals] + [numbers[x] for x in children])
            for literals, children in branches
        ]
        numbers.append(gate("or", options))
    return found


def networkx_graph(circuit: _native.Circuit, columns: Columns) -> Any:
    import networkx

    found = vertices(circuit, columns)
    graph = networkx.DiGraph(root=len(found) - 1)
    for number, (attributes, inputs) in enumerate(found):
        graph.add_node(number, **attributes)
        graph.add_edges_from((number, target) for target in inputs)
    return graph


def dot_lines(circuit: _native.Circuit, columns: Columns) -> Iterator[str]:
    yield 'digraph circuit {\n  node [fontname="Helvetica"];\n  edge [arrowsize=0.6];'
    for number, (attributes, inputs) in enumerate(vertices(circuit, columns)):
        match attributes:
            case {"variable": name, "value": value}:
                label, shape = f"{name} = {value_text(value)}", "box"
                if columns.variables[columns.positions[name]].is_boolean:
                    label = name if value else f"¬{name}"
            case _:
                empty = "true" if attributes["kind"] == "and" else "false"
                label, shape = attributes["kind"] if inputs else empty, "ellipse"
        yield f'  {number} [shape={shape}, label="{_escaped(label)}"];'
        yield from (f"  {number} -> {target};" for target in inputs)
    yield "}"


def _escaped(text: str) -> str:
    # Graphviz reads entities even inside quotes.
    for special, escape in (("\\", "\\\\"), ('"', '\\"'), ("&", "&amp;"), ("\n", "\\n")):
        text = text.replace(special, escape)
    return text
