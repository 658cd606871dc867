"""Writes a compiled problem in the format that was asked for."""

from collections.abc import Iterable

from fairdraw import _native
from fairdraw.circuit.files.fdc import fdc_bytes
from fairdraw.errors import UsageError, warn
from fairdraw.formats.files import suffix_of, write_whole
from fairdraw.model.coding import Coding
from fairdraw.model.problem import Compiled, Problem
from fairdraw.model.weights import whole_weights
from fairdraw.runtime.job import Resources

CIRCUIT_FORMATS = ("fdc", "c2d", "d4", "dddmp", "dot")
_BY_SUFFIX = {".fdc": "fdc", ".nnf": "c2d", ".dddmp": "dddmp", ".dot": "dot", ".gv": "dot"}


def circuit_format(path: str, chosen: str | None) -> str:
    if chosen is None and suffix_of(path) not in _BY_SUFFIX:
        raise UsageError(f"{path} does not end in .fdc, .nnf, .dddmp or .dot, so name a format")
    if chosen not in (None, *CIRCUIT_FORMATS):
        raise UsageError(f"unknown format {chosen!r}; choose from {', '.join(CIRCUIT_FORMATS)}")
    return chosen or _BY_SUFFIX[suffix_of(path)]


def conditioned_circuit(
    problem: Problem, compiled: Compiled, resources: Resources
) -> _native.Circuit:
    """A circuit of just the solutions that meet the conditions."""
    weights, _ = whole_weights(Coding(problem.shown, compiled.split).digits, compiled.conditions)
    with resources.job() as job:
        return _native.Annotation(compiled.circuit, weights, job).possible_part()


def save(path: str, form: str, problem: Problem, compiled: Compiled, resources: Resources) -> None:
    if form == "fdc":
        with write_whole(path) as file:
            file.write(fdc_bytes(problem, compiled))
        return
    if form != "dot" and not problem.shown.all_boolean:
        raise UsageError(f"the {form} format holds only Boolean variables")
    if form != "dot" and (problem.weights or problem.chains):
        warn(path, None, f"the {form} format holds no weights; .fdc does")
    circuit = conditioned_circuit(problem, compiled, resources)
    lines: Iterable[str]
    if form == "dddmp":
        from fairdraw.circuit.files.dddmp import dddmp_lines

        if compiled.bdd_order is None:
            raise UsageError("only the bdd engine writes DDDMP")
        lines = dddmp_lines(circuit, problem.shown, compiled.bdd_order, resources, path)
    elif form == "dot":
        from fairdraw.circuit.files.graphs import dot_lines

        lines = dot_lines(circuit, Coding(problem.shown, compiled.split).digits)
    else:
        from fairdraw.circuit.files.nnf_writing import c2d_lines, d4_lines

        lines = c2d_lines(circuit) if form == "c2d" else d4_lines(circuit)
    with write_whole(path) as file:
        file.writelines(f"{line}\n".encode() for line in lines)
