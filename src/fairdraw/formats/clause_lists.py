"""Clauses that a program hands over: lists of signed numbers, or a PySAT formula."""

import numbers
from collections.abc import Iterable
from typing import Any

from fairdraw.errors import ModelError, shorten
from fairdraw.formats.declarations import MOST_VARIABLES
from fairdraw.model.clauses import Clause, Clauses
from fairdraw.model.expressions import linear
from fairdraw.model.problem import Booleans, Constraint, Problem


def clause_problem(formula: Any, names: Iterable[str] | None) -> Problem:
    if hasattr(formula, "soft"):
        raise ModelError("a formula with soft clauses has no one set of solutions; pass its .hard")
    if hasattr(formula, "clausify") and not hasattr(formula, "nv"):
        raise ModelError("a PySAT formula must be a CNF; make one with CNF(from_clauses=formula)")
    clauses = [_clause(each) for each in _listed(getattr(formula, "clauses", formula), "clauses")]
    # PySAT's CNFPlus also has constraints [literals, bound], or [literals, bound, weights].
    limits = [(_clause(literals), *rest) for literals, *rest in getattr(formula, "atmosts", ())]
    used = (abs(x) for literals in (*clauses, *(each[0] for each in limits)) for x in literals)
    count = max(max(used, default=0), getattr(formula, "nv", 0))
    if count > MOST_VARIABLES:
        raise ModelError(f"the clauses have more than {MOST_VARIABLES:,} variables")
    columns = Booleans(map(str, range(1, count + 1)) if names is None else _names(names, count))
    constraints = []
    for number, (literals, bound, *weights) in enumerate(limits, 1):
        variables = (columns.variables[abs(x) - 1] for x in literals)
        signed = [v if x > 0 else ~v for x, v in zip(literals, variables, strict=True)]
        total = linear(zip(weights[0] if weights else [1] * len(signed), signed, strict=True))
        constraints.append(Constraint(total <= bound, f"at-most constraint {number}"))
    return Problem(columns, constraints, Clauses.of(clauses))


def _listed(items: Any, role: str) -> list[Any]:
    if isinstance(items, str | bytes) or not isinstance(items, Iterable):
        raise ModelError(f"expected a list of {role}, not {shorten(repr(items))}")
    return list(items)


def _clause(literals: Any) -> Clause:
    for literal in (listed := _listed(literals, "literals")):
        is_whole = type(literal) is int or (
            isinstance(literal, numbers.Integral) and not isinstance(literal, bool)
        )
        if not is_whole or literal == 0:
            cause = "a literal is a variable's number, from 1 up, or its negative"
            raise ModelError(f"{cause}, but {shorten(repr(listed))} has {shorten(repr(literal))}")
    return tuple(map(int, listed))


def _names(names: Iterable[str], count: int) -> list[str]:
    seen = set()
    for name in (listed := _listed(names, "names")):
        if not isinstance(name, str) or not name:
            raise ModelError(f"a variable's name must be a non-empty string, not {name!r}")
        if name in seen:
            raise ModelError(f"the name {name!r} is given twice")
        seen.add(name)
    if len(listed) < count:
        raise ModelError(f"the clauses have {count} variables, but there are {len(listed)} names")
    return listed
