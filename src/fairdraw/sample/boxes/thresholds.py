"""What conditions say where one sum of reals is at a threshold, or just beside it.

This is virtual substitution (Loos and Weispfenning, Applying Linear Quantifier Elimination, 1993).
"""

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from fairdraw.model.expressions import Expression
from fairdraw.model.traversal import nodes_of
from fairdraw.sample.boxes.rewriting import FALSE, TRUE, Rewriter, addends_of

BELOW, AT, ABOVE = -1, 0, 1


class Comparison(NamedTuple):
    """`test` compares factor * (quantity - threshold) with 0. The threshold is discrete."""

    test: Expression
    factor: Fraction
    threshold: Expression


def comparisons_in(
    conditions: Iterable[Expression], rewriter: Rewriter
) -> dict[Expression, list[Comparison]]:
    """By quantity, which is the part of a comparison that has reals, scaled to start with 1."""
    found: dict[Expression, list[Comparison]] = {}
    for node in nodes_of(*conditions):
        if node.operator != "sign" or rewriter.is_discrete(node):
            continue
        addends, constant = addends_of(node.operands[0])
        moving = [(k, x) for k, x in addends if not rewriter.is_discrete(x)]
        fixed = [(k, x) for k, x in addends if rewriter.is_discrete(x)]
        factor = Fraction(moving[0][0])
        quantity = rewriter.sum((k / factor, x) for k, x in moving)
        threshold = rewriter.sum(((-k / factor, x) for k, x in fixed), -constant / factor)
        found.setdefault(quantity, []).append(Comparison(node, factor, threshold))
    return found


def holds_near(
    condition: Expression,
    comparisons: Iterable[Comparison],
    value: Expression,
    side: int,
    rewriter: Rewriter,
) -> Expression:
    """The condition where the quantity is AT the value, or infinitely little BELOW or ABOVE it."""
    verdicts = {}
    for test, factor, threshold in comparisons:
        difference = rewriter.sum([(factor, value), (-factor, threshold)])
        if side == AT:
            verdicts[id(test)] = rewriter.sign(difference, test.data)
        elif "<" in test.data:
            verdicts[id(test)] = rewriter.sign(difference, "<" if factor * side > 0 else "<=")
        else:
            verdicts[id(test)] = TRUE if test.data == "!=" else FALSE
    return rewriter.rewritten(condition, verdicts)
