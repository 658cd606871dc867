"""What linear comparisons of reals say, in exact numbers."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any

from fairdraw.model.expressions import Expression
from fairdraw.model.reals import Real
from fairdraw.sample.boxes.rewriting import Addends, Rewriter, addends_of

_Form = tuple[tuple[Fraction, int], ...]  # factors, the first of which is 1, and ids


def linear_form(test: Expression) -> tuple[list[tuple[Any, Real]], Any] | None:
    """The addends and the constant of a comparison, if it has reals and nothing else."""
    addends, constant = addends_of(test.operands[0]) if test.operator == "sign" else ([], 0)
    reals = [(factor, each) for factor, each in addends if isinstance(each, Real)]
    return (reals, constant) if reals and len(reals) == len(addends) else None


class Limits:
    """The tightest constant bounds that some conditions put on each sum, or lone real."""

    def __init__(self, conditions: Iterable[Expression]) -> None:
        self._inequalities = [x for x in conditions if x.operator == "sign" and "<" in x.data]
        self._sums: dict[_Form, tuple[Addends, list[Any]]] = {}
        for test in self._inequalities:
            addends, constant = addends_of(test.operands[0])
            if addends:
                ends, end = self._ends(addends), -Fraction(constant) / addends[0][0]
                side, tighter = (1, min) if addends[0][0] > 0 else (0, max)
                ends[side] = end if ends[side] is None else tighter(ends[side], end)

    def _ends(self, addends: Addends) -> list[Any]:
        scaled = [(Fraction(factor) / addends[0][0], each) for factor, each in addends]
        if (key := tuple((factor, id(each)) for factor, each in scaled)) not in self._sums:
            lone = addends[0][1] if len(addends) == 1 else None
            self._sums[key] = scaled, list(lone.bounds if isinstance(lone, Real) else (None, None))
        return self._sums[key][1]

    def of(self, real: Real) -> tuple[Fraction, Fraction]:
        low, high = self._ends([(1, real)])
        return low, high

    def least(self, addends: list[tuple[Any, Real]], constant: Any) -> Fraction:
        return sum((k * self.of(real)[k < 0] for k, real in addends), Fraction(constant))

    def equalities(self, rewriter: Rewriter) -> Iterator[Expression]:
        """Where two bounds meet, and where an inequality leaves room for one corner only."""
        for addends, (low, high) in list(self._sums.values()):
            if low is not None and low == high:
                yield rewriter.sign(rewriter.sum(addends, -low), "==")
        for form in filter(None, map(linear_form, self._inequalities)):
            for factor, real in form[0] if self.least(*form) == 0 else ():
                yield rewriter.sign(rewriter.sum([(1, real)], -self.of(real)[factor < 0]), "==")


def verdict_everywhere(test: Expression) -> bool | None:
    """Of a linear comparison, if the bounds of its reals keep it well away from a tie."""
    if (form := linear_form(test)) is None:
        return None
    low, high = span(*form)
    if low <= 0 <= high:
        return None
    return bool(test.data == "!=" or ("<" in test.data and high < 0))


def verdict_almost_everywhere(test: Expression) -> bool | None:
    """Of a linear comparison, if only points without volume could make it go the other way."""
    if (form := linear_form(test)) is None:
        return None
    if "<" not in test.data:
        return bool(test.data == "!=")
    low, high = span(*form)
    return False if low >= 0 else True if high <= 0 else None


def span(addends: list[tuple[Any, Real]], constant: Any) -> tuple[Any, Any]:
    """The least and the greatest value of a linear form, within the bounds of its reals."""
    low = sum(k * real.bounds[k < 0] for k, real in addends)
    high = sum(k * real.bounds[k > 0] for k, real in addends)
    return low + constant, high + constant
