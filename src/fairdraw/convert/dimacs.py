"""Writes a problem as DIMACS CNF."""

from collections.abc import Iterator
from fractions import Fraction

from fairdraw.encoding.gates import SHOWN
from fairdraw.encoding.lowering import Lowering
from fairdraw.encoding.plain_clauses import plain_clauses
from fairdraw.errors import UsageError
from fairdraw.files.names import printable, writable_names
from fairdraw.files.numbers import exact_text
from fairdraw.model.problem import Problem
from fairdraw.runtime.job import Job


def dimacs_lines(problem: Problem, path: str, job: Job) -> Iterator[str]:
    lowering = Lowering(problem, job)
    gates, digits = lowering.gates, lowering.coding.digits
    if not all(clauses := plain_clauses(problem, gates)):  # FeatureIDE reads no empty clause
        clauses = [*filter(None, clauses), [1], [-1]]
    names: dict[int, str] = {}
    weights: dict[int, Fraction] = {}
    for variable, first in zip(digits.variables, digits.first_literals, strict=False):
        listed = (
            problem.weights.get(variable.name) if variable.name in problem.shown.positions else {}
        )
        for index, value in enumerate(variable.values):
            if (literal := int(lowering.booleans[first + index])) > 0:
                names[literal] = variable.label(value)
            if listed:
                weights[literal] = listed.get(index, Fraction(1))
                weights.setdefault(-literal, Fraction(1))
    if problem.chains or not lowering.split.isdisjoint(problem.weights):
        raise UsageError("DIMACS holds no weights of chains or of wide integers; .fdc does")
    cleaned = writable_names(
        [*names.values()], lambda x: printable(x).strip() or "_", "DIMACS", path
    )
    for number, name in sorted(zip(names, cleaned, strict=True)):
        if name != str(number):
            yield f"c {number} {name}"
    shown = [x for x, role in enumerate(gates.roles, 1) if role == SHOWN]
    is_projected = len(shown) < len(gates.roles)
    if problem.asks_for_weight:
        yield "c t pwmc" if is_projected else "c t wmc"
    yield f"p cnf {max(len(gates.roles), 1 if clauses else 0)} {len(clauses)}"
    if is_projected:
        yield " ".join(["c p show", *map(str, shown), "0"])
    yield from (f"c p weight {literal} {exact_text(x)} 0" for literal, x in weights.items())
    yield from (" ".join(map(str, [*clause, 0])) for clause in clauses)
