"""Which integers to encode by their binary digits, and which by a list of their values.

Digits keep sums and comparisons small. Lists propagate better wherever single values matter.
"""

from collections import Counter

from fairdraw.encoding.flattening import flat_sum
from fairdraw.encoding.integers import MOST_LISTED, NARROW
from fairdraw.model.expressions import Expression, Variable
from fairdraw.model.problem import Problem
from fairdraw.model.traversal import nodes_of
from fairdraw.model.values import NEVER_LISTED

ALWAYS_LISTED = 16


def variables_to_split(problem: Problem, *, layered: bool = False) -> frozenset[str]:
    """A `layered` diagram should have one layer for each variable, as far as that can be."""
    if problem.declared.all_boolean:
        return frozenset()
    least = MOST_LISTED if layered else ALWAYS_LISTED
    wide = [v for v in problem.declared.variables if v.size > least and isinstance(v.values, range)]
    has_choice = any(v.size <= NEVER_LISTED for v in wide)
    nodes = nodes_of(*(x.expression for x in problem.constraints)) if has_choice else []
    in_arithmetic = _in_arithmetic(nodes)
    # Hidden digits beside shown ones would call for a detour through an MDD.
    hidden = set(wide).difference(problem.shown.variables)
    only_linear = _only_linear(nodes, hidden)
    return frozenset(
        v.name
        for v in wide
        if v.size > NEVER_LISTED or id(v) in (in_arithmetic if v.size > NARROW else only_linear)
    )


def _in_arithmetic(nodes: list[Expression]) -> set[int]:
    """The ids of the operands of arithmetic that nothing looks up by value."""
    computed: set[int] = set()
    by_value: set[int] = set()
    for node in nodes:
        if node.operator in ("all_different", "table", "lookup", "product"):
            by_value.update(map(id, node.operands))
        elif node.operator not in ("is", "within"):
            computed.update(map(id, node.operands))
            by_value.update(map(id, node.operands[: node.operator == "element"]))
    return computed - by_value


def _only_linear(nodes: list[Expression], barred: set[Variable]) -> set[int]:
    """The ids of the variables that, like all those they are summed with, serve in no other way.

    A few tests for single values, such as !=, do no harm.
    """
    partners: dict[Variable, list[list[Variable]]] = {}  # the sums that it is in
    tests: Counter[Variable] = Counter()
    for node in nodes:
        for operand in node.operands if node.operator != "sum" else ():
            addends = flat_sum(operand)[0] if operand.operator == "sum" else [(1, operand)]
            summed = [x for _, x in addends if isinstance(x, Variable) and x.size > ALWAYS_LISTED]
            for variable in summed:
                if node.operator not in ("is", "within"):
                    tests[variable] += variable.size
                elif node.operator == "is" or len(node.data) > 1:
                    tests[variable] += 1
                if len(addends) > 1:
                    partners.setdefault(variable, []).append(summed)
    pending = [*barred, *(v for v, count in tests.items() if 2 * count > v.size)]
    while pending:
        for summed in partners.pop(pending.pop(), ()):
            pending += summed
            summed.clear()
    return set(map(id, partners))
