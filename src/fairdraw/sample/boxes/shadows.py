"""What a condition says of one real and the discrete variables, whatever the other reals are."""

import functools

from fairdraw.model.expressions import Expression, Term, variables_of
from fairdraw.model.reals import Real
from fairdraw.model.traversal import bottom_up, nodes_of
from fairdraw.sample.boxes.linear import Limits
from fairdraw.sample.boxes.rewriting import FALSE, TRUE, Addends, Rewriter, addends_of

_MOST_CASES = 64  # into which one comparison is split

_Verdicts = tuple[Expression, Expression]  # where a condition may hold, and where it may fail


class Shadows:
    """The shadow of a condition holds wherever the condition does, and perhaps elsewhere.

    It has at most one real, and only compares that with discrete terms.
    """

    def __init__(self, limits: Limits, rewriter: Rewriter) -> None:
        self._limits, self._rewriter = limits, rewriter
        # A sum of a thousand reals is looked at for each of them, so what they share is kept.
        self._opposite = functools.cache(rewriter.negated)
        self._end = functools.cache(self._new_end)
        self._holders = functools.cache(_holders)

    def of(self, conditions: list[Expression], real: Real | None = None) -> Expression:
        verdicts: dict[int, _Verdicts] = {}
        for condition in conditions:
            for node in bottom_up(condition, verdicts, self._is_leaf):
                verdicts[id(node)] = self._judged(node, real, verdicts)
        return self._rewriter.all_of(verdicts[id(each)][0] for each in conditions)

    def _is_leaf(self, node: Expression) -> bool:
        return node.operator not in ("and", "or", "not", "xor") or self._rewriter.is_discrete(node)

    def _judged(
        self, node: Expression, real: Real | None, known: dict[int, _Verdicts]
    ) -> _Verdicts:
        rewriter = self._rewriter
        if rewriter.is_discrete(node):
            return node, self._opposite(node)
        if node.operator == "sign":
            holds = self._comparison(node, real, _MOST_CASES)
            return holds, self._comparison(self._opposite(node), real, _MOST_CASES)
        if self._is_leaf(node):
            return TRUE, TRUE
        holding, failing = zip(*(known[id(x)] for x in node.operands), strict=True)
        if node.operator == "not":
            return failing[0], holding[0]
        if node.operator == "and":
            return rewriter.all_of(holding), rewriter.any_of(failing)
        if node.operator == "or":
            return rewriter.any_of(holding), rewriter.all_of(failing)
        odd, even = FALSE, TRUE
        for holds, fails in zip(holding, failing, strict=True):
            odd, even = (
                rewriter.any_of([rewriter.all_of([odd, fails]), rewriter.all_of([even, holds])]),
                rewriter.any_of([rewriter.all_of([even, fails]), rewriter.all_of([odd, holds])]),
            )
        return odd, even

    def _comparison(self, test: Expression, real: Real | None, most_cases: int) -> Expression:
        rewriter = self._rewriter
        if rewriter.is_discrete(test):
            return test
        if test.operator != "sign":
            return TRUE
        difference = test.operands[0]
        own = [] if real is None else self._holders(difference).get(real, [])
        selector = None if real is None else self._selector(own, real)
        if selector is not None and (size := selector.high - selector.low + 1) <= most_cases:
            cases = []
            for number in range(selector.low, selector.high + 1):
                is_case = rewriter.sign(rewriter.sum([(1, selector)], -number), "==")
                there = rewriter.with_number(test, selector, number)
                shadow = self._comparison(there, real, most_cases // max(size, 2))
                cases.append(rewriter.all_of([is_case, shadow]))
            return rewriter.any_of(cases)
        kept: Addends = [(factor, addend) for factor, addend in own if addend is real]
        least = self._bound(difference, kept, is_upper=False)
        if "<" in test.data:
            return rewriter.sign(least, test.data)
        ends = least, rewriter.sum([(-1, self._bound(difference, kept, is_upper=True))])
        if test.data == "==":
            return rewriter.all_of(rewriter.sign(end, "<=") for end in ends)
        return rewriter.any_of(rewriter.sign(end, "<") for end in ends)

    def _selector(self, addends: Addends, real: Real) -> Expression | None:
        """A discrete index or factor that stands between the real and the sum."""
        for node in (node for _, addend in addends for node in nodes_of(addend)):
            if node.operator in ("element", "product") and self._rewriter.has(node, real):
                for operand in node.operands[: 1 if node.operator == "element" else 2]:
                    if not operand.kind and self._rewriter.is_discrete(operand):
                        return operand
        return None

    def _bound(self, total: Expression, kept: Addends, *, is_upper: bool) -> Expression:
        """A bound on a sum, in which some of its addends stay as they are."""
        undone = [(-k, self._end(x, is_upper == (k > 0))) for k, x in kept]
        return self._rewriter.sum([(1, self._end(total, is_upper)), *undone, *kept])

    def _new_end(self, node: Expression, is_upper: bool) -> Expression:
        """A discrete term that bounds it."""
        rewriter = self._rewriter
        if rewriter.is_discrete(node):
            return node
        if isinstance(node, Real):
            return rewriter.sum([], self._limits.of(node)[is_upper])
        if node.operator == "sum":
            addends, constant = addends_of(node)
            ends = ((k, self._end(x, is_upper == (k > 0))) for k, x in addends)
            return rewriter.sum(ends, constant)
        if node.operator == "element" and rewriter.is_discrete(node.operands[0]):
            items = (self._end(item, is_upper) for item in node.operands[1:])
            return rewriter.rewritten(Term("element", (node.operands[0], *items)), {})
        return rewriter.sum([], node.high if is_upper else node.low)


def _holders(total: Expression) -> dict[Expression, Addends]:
    """For each variable, the addends that have it."""
    found: dict[Expression, Addends] = {}
    for factor, addend in addends_of(total)[0]:
        for variable in variables_of(addend):
            found.setdefault(variable, []).append((factor, addend))
    return found
