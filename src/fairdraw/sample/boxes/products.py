"""Tells the models that boxes suit better than a circuit does."""

from fairdraw.encoding.integers import MOST_LISTED
from fairdraw.model.expressions import Expression
from fairdraw.model.problem import Problem
from fairdraw.model.traversal import nodes_of


def has_wide_products(problem: Problem) -> bool:
    is_wide = any(variable.size > MOST_LISTED for variable in problem.declared.variables)
    return is_wide and any(multiplies(each.expression) for each in problem.constraints)


def multiplies(condition: Expression) -> bool:
    return any(
        node.operator in ("product", "floordiv", "mod")
        and all(each.high - each.low > 1 for each in node.operands)
        and any(each.high - each.low > MOST_LISTED for each in node.operands)
        for node in nodes_of(condition)
    )
