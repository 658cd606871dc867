"""An encoded problem as clauses alone. Each helper is a function of the rest, so counts stay."""

import itertools
from collections.abc import Iterator

from fairdraw.encoding.gates import Gates
from fairdraw.errors import LimitError
from fairdraw.model.problem import Problem

_LARGEST_PAIRWISE = 1000  # members of a group
_MOST_PLAIN_CLAUSES = 2000  # for a sum, before it gets helpers
_MOST_STATES = 2_000_000


class TooManyHelpersError(LimitError):
    """A sum, or all sums and tables together, would take too many variables as clauses."""


def plain_clauses(
    problem: Problem, gates: Gates, most_helpers: int | None = None
) -> list[list[int]]:
    """All that the problem's lowering says. It adds to the gates, after their own variables."""
    _spell_out_domains(gates)
    for group in ended_rows(gates.domains + gates.groups):
        if len(group) > _LARGEST_PAIRWISE:
            _add_sum(gates, [1] * len(group), [-x for x in group], len(group) - 1, most_helpers)
        else:
            for a, b in itertools.combinations(group, 2):
                gates.clause([-a, -b])
    _add_sums_and_tables(gates, most_helpers)
    return [*ended_rows(problem.clauses.literals.tolist()), *ended_rows(gates.clauses)]


def reduce_to_clauses_and_groups(gates: Gates, most_helpers: int) -> None:
    """Adds to the gates' clauses and groups what their domains, sums and tables say."""
    _spell_out_domains(gates)
    gates.groups += gates.domains
    _add_sums_and_tables(gates, most_helpers)


def ended_rows(literals: list[int]) -> Iterator[list[int]]:
    start = 0
    while start < len(literals):
        yield literals[start : (end := literals.index(0, start))]
        start = end + 1


def _spell_out_domains(gates: Gates) -> None:
    for domain in ended_rows(gates.domains):
        gates.clause(domain)


def _add_sums_and_tables(gates: Gates, most_helpers: int | None) -> None:
    before, for_tables = len(gates.roles), sum(len(rows) for _, rows in gates.tables)

    def check_room() -> None:
        if most_helpers is not None and len(gates.roles) - before + for_tables > most_helpers:
            raise TooManyHelpersError(
                f"sums and tables need over {most_helpers:,} helper variables"
            )

    check_room()
    for weights, literals, amount in gates.linears:
        _add_sum(gates, weights, literals, amount, most_helpers)
        check_room()
    for columns, rows in gates.tables:
        gates.clause([gates.all(map(list.__getitem__, columns, row)) for row in rows.tolist()])


def _add_sum(
    gates: Gates, weights: list[int], literals: list[int], amount: int, most_helpers: int | None
) -> None:
    """By a decision diagram whose states are the amounts still needed (Eén and Sörensson, 2006)."""
    terms = sorted(zip(weights, literals, strict=True), key=lambda term: -term[0])
    left, failures, states = sum(weights), 0, 0
    most_states = most_helpers or _MOST_STATES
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
        if (states := states + len(following)) > most_states:
            raise TooManyHelpersError(
                f"a sum needs over {most_states:,} helper variables as clauses"
            )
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
