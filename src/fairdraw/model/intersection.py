"""The solutions that two versions of a model have in common."""

from collections.abc import Iterator

from fairdraw.errors import UsageError
from fairdraw.model.expressions import Expression, Variable, is_named_choice
from fairdraw.model.problem import Columns, Constraint, Problem
from fairdraw.model.traversal import substituted
from fairdraw.runtime.interpreter import collector_paused


def absent_index(variable: Variable) -> int:
    """Of the value that a variable counts as having in a version that lacks it."""
    for value in ("", None, False, "n") if is_named_choice(variable) else (0,):
        if (index := variable.find(value)) is not None:
            return index
    raise UsageError(
        f"only one version has {variable.name!r}, and none of its values means that it is absent; "
        "project both on the variables that they share"
    )


@collector_paused()
def intersection(first: Problem, second: Problem) -> Problem:
    """Its first variables are those of `first`, and any others are hidden or follow from those."""
    images: dict[int, Expression] = {}
    added, rules = [], []
    for variable in second.declared.variables:
        is_shown = variable.name in second.shown.positions
        peer = first.shown.find(variable.name) if is_shown else None
        if peer is not None and peer.values == variable.values:
            images[id(variable)] = peer
            continue
        # No variable of either model has such a name.
        images[id(variable)] = own = Variable(f"\0{variable.name}", variable.values)
        added.append(own)
        if peer is not None:
            rules.append(_equal(peer, own))
        elif is_shown:
            rules.append(Expression("is", (own,), absent_index(variable)))
    for variable in first.shown.variables:
        if variable.name not in second.shown.positions:
            rules.append(Expression("is", (variable,), absent_index(variable)))
    theirs = (*second.constraints, *_new_clauses(first, second))
    rules += (substituted(constraint.expression, images) for constraint in theirs)
    has_hidden = first.projection is not None or second.projection is not None
    shown = tuple(map(first.declared.position, first.shown.names)) if has_hidden else None
    constraints = [*first.constraints, *(Constraint(rule, "") for rule in rules)]
    return Problem(Columns((*first.declared.variables, *added)), constraints, first.clauses, shown)


def _equal(a: Variable, b: Variable) -> Expression:
    if a.is_boolean != b.is_boolean or is_named_choice(a) != is_named_choice(b):
        cause = "so they cannot be compared; project both on other variables"
        raise UsageError(f"the versions give {a.name!r} values of different types, {cause}")
    return a == b


def _new_clauses(first: Problem, second: Problem) -> Iterator[Constraint]:
    """Two versions share most of their clauses, and the first's stay in bulk."""
    numbers = [
        first.declared.positions[name] + 1
        if name in first.shown.positions and name in second.shown.positions
        else 0
        for name in second.declared.names
    ]
    known = set(map(frozenset, first.clauses)) if second.clauses else set()
    for index, clause in enumerate(second.clauses):
        if frozenset(numbers[x - 1] if x > 0 else -numbers[-x - 1] for x in clause) not in known:
            yield second.clause_constraint(index)
