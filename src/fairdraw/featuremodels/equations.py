"""Finds the equations that define an attribute, as `Slices.cost == 3 * Slices` does."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fairdraw.model.features import Node, Rule, Step

Attribute = tuple[Node, tuple[str, ...]]


class Equation(NamedTuple):
    """It says that the attribute has `value` wherever `guard` holds. No guard means everywhere."""

    attribute: Attribute
    value: list[Step]
    guard: list[Step]
    rule: int  # its place among the rules
    span: slice  # of its own steps in that rule


def lacking(step: Step) -> Attribute | None:
    """The attribute that a step names, if its feature has no value for it."""
    kind, data = step
    return data if kind == "attribute" and data[0].attribute(data[1]) is None else None


def equations_in(rules: Sequence[Rule]) -> Iterator[Equation]:
    """Those that stand alone, in a conjunction, after a `=>`, or in a disjunction."""
    for number, rule in enumerate(rules):
        if any(map(lacking, rule.steps)):
            yield from _equations(rule.steps, number)


def joined(operator: str, formulas: Sequence[list[Step]]) -> list[Step]:
    steps = [step for formula in formulas for step in formula]
    return steps if len(formulas) < 2 else [*steps, (operator, len(formulas))]


def negation(formula: list[Step]) -> list[Step]:
    return [*formula, ("!", 1)]


def _equations(steps: list[Step], number: int) -> Iterator[Equation]:
    operands = _operands(steps)
    pending: list[tuple[slice, list[list[Step]]]] = [(slice(0, len(steps)), [])]
    while pending:
        span, guards = pending.pop()
        last: int = span.stop - 1
        operator, parts = steps[last][0], operands[last]
        if operator == "&":
            pending += [(part, guards) for part in reversed(parts)]
        elif operator == "=>":
            pending.append((parts[1], [*guards, steps[parts[0]]]))
        elif operator == "|":
            for part in (x for x in reversed(parts) if any(map(lacking, steps[x]))):
                others = [negation(steps[other]) for other in parts if other != part]
                pending.append((part, [*guards, *others]))
        elif operator == "==":
            for own, other in (parts, parts[::-1]):
                if (attribute := lacking(steps[own.stop - 1])) is not None:
                    yield Equation(attribute, steps[other], joined("&", guards), number, span)


def _operands(steps: list[Step]) -> list[list[slice]]:
    """For each step, where the steps of its operands are."""
    found: list[list[slice]] = []
    stack: list[slice] = []
    for at, (_, data) in enumerate(steps):
        first = len(stack) - (data if isinstance(data, int) else 0)
        found.append(own := stack[first:])
        stack[first:] = [slice(own[0].start if own else at, at + 1)]
    return found
