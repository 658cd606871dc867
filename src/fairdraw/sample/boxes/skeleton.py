"""Asks a SAT solver about the discrete part of conditions that also have reals."""

from collections.abc import Sequence

from fairdraw.encoding.lowering import Lowering
from fairdraw.model.expressions import Expression, Variable
from fairdraw.model.problem import Columns, Constraint, Problem
from fairdraw.model.traversal import nodes_of, substituted
from fairdraw.runtime.job import Job
from fairdraw.sample.boxes.products import multiplies
from fairdraw.sample.boxes.rewriting import FALSE


def may_hold(
    questions: Sequence[Expression], conditions: Sequence[Expression], job: Job
) -> list[bool]:
    """For each question, false if it is sure that it cannot hold together with the conditions.

    A comparison that has a real or a wide product is taken to be free to go either way.
    """
    if all(question is FALSE for question in questions):
        return [False] * len(questions)
    variables: list[Variable] = []
    made: dict[int, Expression] = {}
    for node in nodes_of(*conditions, *questions, is_leaf=_is_opaque):
        if isinstance(node, Variable):
            variables.append(node)
        elif _is_opaque(node):
            variables.append(Variable(f"\0{len(variables)}"))
            made[id(node)] = variables[-1]
    constraints = [Constraint(substituted(each, made), "") for each in conditions]
    lowering = Lowering(Problem(Columns(variables), constraints), job)
    literals = [lowering.literal(substituted(each, made)) for each in questions]
    return [lowering.allows([literal], job) for literal in literals]


def _is_opaque(node: Expression) -> bool:
    is_on_numbers = node.operator in ("within", "table", "all_different")
    return node.operator == "sign" or (is_on_numbers and multiplies(node))
