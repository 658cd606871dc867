"""Writes a compiled problem in the format that was asked for."""

from collections.abc import Iterable

from fairdraw.circuit.annotated import Annotated
from fairdraw.circuit.files.graphs import dot_lines
from fairdraw.errors import UsageError, check_choice, warn
from fairdraw.files.paths import suffix_of

CIRCUIT_FORMATS = ("fdc", "c2d", "d4", "dddmp", "dot")
_BY_SUFFIX = {".fdc": "fdc", ".nnf": "c2d", ".dddmp": "dddmp", ".dot": "dot", ".gv": "dot"}


def circuit_format(path: str, chosen: str | None) -> str:
    if chosen is None and (chosen := _BY_SUFFIX.get(suffix_of(path))) is None:
        raise UsageError(f"{path} does not end in .fdc, .nnf, .dddmp or .dot, so name a format")
    check_choice("format", chosen, CIRCUIT_FORMATS)
    return chosen


def circuit_lines(annotated: Annotated, form: str, path: str) -> Iterable[str]:
    """In any format but fdc."""
    problem, order = annotated.problem, annotated.compiled.bdd_order
    if form != "dot" and not problem.shown.all_boolean:
        raise UsageError(f"the {form} format holds only Boolean variables")
    if form != "dot" and problem.is_weighted:
        other = "; .fdc does" if problem.has_odds else ""
        warn(path, None, f"the {form} format holds no weights{other}")
    circuit = annotated.conditioned()
    if form == "dddmp":
        from fairdraw.circuit.files.dddmp import dddmp_lines

        if order is None:
            raise UsageError("only the bdd engine writes DDDMP")
        return dddmp_lines(circuit, problem.shown, order, annotated.job, path)
    if form == "dot":
        return dot_lines(circuit, annotated.coding.digits)
    from fairdraw.circuit.files.nnf_writing import c2d_lines, d4_lines

    return c2d_lines(circuit) if form == "c2d" else d4_lines(circuit, annotated.job)
