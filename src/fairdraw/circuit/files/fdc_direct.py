"""A part of the method direct as plain lists, for the JSON inside a .fdc file."""

from typing import Any

from fairdraw.circuit.compiled import Exact, Saved, SavedPart, Structures
from fairdraw.circuit.files.fdc_constraints import NodeTable, decode_nodes
from fairdraw.model.problem import Problem

_CONDITIONS = ("unary", "compiled", "checked")


def encode_part(part: SavedPart, problem: Problem) -> dict[str, Any]:
    """All but its circuit, which has a section of its own."""
    encoded: dict[str, Any] = {
        "variables": [problem.declared.positions[v.name] for v in part.variables]
    }
    if part.structures is not None:
        table = NodeTable(problem.declared)
        for key in _CONDITIONS:
            encoded[key] = list(map(table.number, getattr(part.structures, key)))
        encoded["shuffles"] = [list(map(table.number, x)) for x in part.structures.shuffles]
        encoded["nodes"] = table.nodes
    return encoded


def decode_part(encoded: dict[str, Any], circuit: Saved, problem: Problem) -> SavedPart:
    if not isinstance(circuit, Exact):
        raise ValueError("a part has no circuit")
    variables = [problem.declared.variables[at] for at in encoded["variables"]]
    if "nodes" not in encoded:
        return SavedPart(variables, circuit)
    nodes = decode_nodes(encoded["nodes"], problem.declared)
    unary, compiled, checked = ([nodes[at] for at in encoded[key]] for key in _CONDITIONS)
    shuffles = [[nodes[at] for at in terms] for terms in encoded["shuffles"]]
    return SavedPart(variables, circuit, Structures(unary, compiled, checked, shuffles))
