"""A problem as DIMACS CNF. Every helper is a function of the rest, so no count changes."""

import itertools
from collections.abc import Iterator
from fractions import Fraction

from fairdraw.encoding.gates import SHOWN, Gates
from fairdraw.encoding.lowering import Lowering
from fairdraw.errors import LimitError, UsageError
from fairdraw.files.names import printable, writable_names
from fairdraw.files.numbers import exact_text
from fairdraw.model.problem import Problem
from fairdraw.runtime.job import Job

_LARGEST_PAIRWISE = 1000  # members of a group
_MOST_PLAIN_CLAUSES = 2000  # for a sum, before it gets helpers
_MOST_STATES = 2_000_000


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


def plain_clauses(problem: Problem, gates: Gates) -> list[list[int]]:
    """All that the problem's lowering says. It adds to the gates, after their own variables."""
    _reduce_to_clauses(gates)
    return [*ended_rows(problem.clauses.literals.tolist()), *ended_rows(gates.clauses)]


def ended_rows(literals: list[int]) -> Iterator[list[int]]:
    start = 0
    while start < len(literals):
        yield literals[start : (end := literals.index(0, start))]
        start = end + 1


def _reduce_to_clauses(gates: Gates) -> None:
    for domain in ended_rows(gates.domains):
        gates.clause(domain)
    for group in ended_rows(gates.domains + gates.groups):
        if len(group) > _LARGEST_PAIRWISE:
            _add_sum(gates, [1] * len(group), [-x for x in group], len(group) - 1)
        else:
            for a, b in itertools.combinations(group, 2):
                gates.clause([-a, -b])
    for linear in gates.linears:
        _add_sum(gates, *linear)
    for columns, rows in gates.tables:
        gates.clause([gates.all(map(list.__getitem__, columns, row)) for row in rows.tolist()])


def _add_sum(gates: Gates, weights: list[int], literals: list[int], amount: int) -> None:
    """By a decision diagram whose states are the amounts still needed (Eén and Sörensson, 2006)."""
    terms = sorted(zip(weights, literals, strict=True), key=lambda term: -term[0])
    left, failures, states = sum(weights), 0, 0
    if amount > left:
        return gates.clause([])
    layers = [{amount: 1}]  # the number of ways to reach each state
    for weight, _ in terms:
        left -= weight
        following: dict[int, int] = {}
        for needed, ways in layers[-1].items():
            failures += ways * (needed > left)
            for rest in (needed, needed - weight):
                if 0 < rest <= left:
                    following[rest] = min(following.get(rest, 0) + ways, 2**32)
        layers.append(following)
        if (states := states + len(following)) > _MOST_STATES:
            raise LimitError(f"a sum needs over {_MOST_STATES:,} helper variables as clauses")
    if failures <= _MOST_PLAIN_CLAUSES:
        return _add_plain_clauses(gates, terms, layers)
    below: dict[int, int] = {}
    for (weight, literal), layer in zip(terms[::-1], layers[-2::-1], strict=True):
        current = {}
        for needed in layer:
            taken = literal if needed <= weight else gates.all([literal, below[needed - weight]])
            current[needed] = gates.any([taken, below[needed]]) if needed in below else taken
        below = current
    gates.clause([below[amount]])


def _add_plain_clauses(
    gates: Gates, terms: list[tuple[int, int]], layers: list[dict[int, int]]
) -> None:
    """One for each way to fall short."""
    paths: list[tuple[int, list[int]]] = [(needed, []) for needed in layers[0]]
    for (weight, literal), following in zip(terms, layers[1:], strict=True):
        skipping = [(needed, [*skipped, literal]) for needed, skipped in paths]
        for needed, skipped in skipping:
            if needed not in following:
                gates.clause(skipped)
        taking = [(needed - weight, skipped) for needed, skipped in paths]
        paths = [path for path in skipping + taking if path[0] in following]
