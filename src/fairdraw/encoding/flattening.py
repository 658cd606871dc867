"""Reads nested sums and nested logic as flat ones."""

from collections.abc import Iterable

from fairdraw.model.bounds import Interval, Intervals, preimage
from fairdraw.model.expressions import Expression, Variable
from fairdraw.model.problem import Constraint
from fairdraw.model.traversal import bottom_up

Signed = tuple[Expression, bool]


def flat_sum(root: Expression) -> tuple[list[tuple[int, Expression]], int]:
    """The factors and the operands that are not sums themselves, and the constant."""
    nodes: dict[int, Expression] = {}
    for node in bottom_up(root, nodes, lambda each: each.operator != "sum"):
        nodes[id(node)] = node
    factors, constant = dict.fromkeys(nodes, 0) | {id(root): 1}, 0
    for key, node in reversed(nodes.items()):  # from the top, so that a shared sum is opened once
        if node.operator == "sum":
            constant += factors[key] * node.data[0]
            for factor, operand in zip(node.data[1], node.operands, strict=True):
                factors[id(operand)] += factors[key] * factor
    return [(factors[key], x) for key, x in nodes.items() if x.operator != "sum"], constant


def stated_bounds(required: Iterable[Expression]) -> dict[int, Interval]:
    """By id, the bounds that constraints put on one term. A wide one may be narrow after all."""
    bounds: dict[int, Interval] = {}

    def state(term: Expression, allowed: Intervals) -> None:
        low, high = bounds.get(id(term), (term.low, term.high))
        if allowed:
            bounds[id(term)] = max(low, allowed[0][0]), min(high, allowed[-1][1])

    for node, sign in flat_logic([(each, True) for each in required], conjunction=True):
        match node.operator, node.operands:
            case "is", [Variable() as variable] if sign:
                state(variable, ((variable.numbers[node.data],) * 2,))
            case "within", [term] if sign:
                state(term, node.data)
                if term.operator == "sum" and len(term.operands) == 1 and term.data[1][0]:
                    state(term.operands[0], preimage(node.data, term.data[1][0], term.data[0]))
    return bounds


def conjuncts(constraints: Iterable[Constraint]) -> list[Expression]:
    """The smallest conditions that must all hold."""
    required = [(constraint.expression, True) for constraint in constraints]
    return [node if sign else ~node for node, sign in flat_logic(required, conjunction=True)]


def flat_logic(nodes: list[Signed], *, conjunction: bool) -> list[Signed]:
    """The operands of one wide AND (or OR), looking through nesting and negation."""
    pending, flat = nodes[::-1], []
    opened = set()  # a shared operand is opened once, or a small DAG could take for ever
    while pending:
        node, sign = pending.pop()
        while node.operator == "not":
            node, sign = node.operands[0], not sign
        if node.operator != ("and" if sign == conjunction else "or"):
            flat.append((node, sign))
        elif id(node) not in opened:
            opened.add(id(node))
            pending += [(operand, sign) for operand in reversed(node.operands)]
    return flat
