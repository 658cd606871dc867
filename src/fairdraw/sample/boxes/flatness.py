"""Whether linear inequalities together leave no volume, as `a <= b`, `b <= c` and `c <= a` do."""

from collections.abc import Iterable
from fractions import Fraction

from fairdraw.model.expressions import Expression
from fairdraw.model.reals import Real
from fairdraw.sample.boxes.linear import linear_form, span

_MOST_PAIRS = 2000  # in one step. Their number can square with each real

# The factors of some reals, as a tuple. With a constant c, they say: factors · reals + c <= 0.
_Factors = tuple[Fraction, ...]
_Bound = tuple[Fraction, bool]  # that constant, and whether the inequality is strict


def flat_reals(conditions: Iterable[Expression]) -> list[Real]:
    """The reals of the linear inequalities, if those have solutions but no volume. Or else none.

    This is Fourier-Motzkin elimination. Each row is a positive combination of the inequalities,
    and the rows have a solution exactly if the inequalities do. One that comes to 0 <= 0 can hold
    only if all of its parts are equalities.
    """
    tests = [(x, form) for x in conditions if (form := linear_form(x)) and "<" in x.data]
    if all(sum(span(*form)) < 0 for _, form in tests):  # there is room around the box's centre
        return []
    reals = list(dict.fromkeys(real for _, (addends, _) in tests for _, real in addends))
    rows: dict[_Factors, _Bound] = {}
    for test, (addends, constant) in tests:
        own = {real: factor for factor, real in addends}
        _add(rows, [Fraction(own.get(x, 0)) for x in reals], Fraction(constant), test.data == "<")
    for real in reals:
        alone = [Fraction(x is real) for x in reals]
        _add(rows, [-x for x in alone], real.bounds[0], False)
        _add(rows, alone, -real.bounds[1], False)
    for at in range(len(reals)):
        above = [(factors, bound) for factors, bound in rows.items() if factors[at] > 0]
        below = [(factors, bound) for factors, bound in rows.items() if factors[at] < 0]
        if len(above) * len(below) > _MOST_PAIRS:
            return []
        rows = {factors: bound for factors, bound in rows.items() if factors[at] == 0}
        for upper, (high, is_strict) in above:
            for lower, (low, is_also_strict) in below:
                added = [a + b for a, b in zip(upper, lower, strict=True)]
                _add(rows, added, high + low, is_strict or is_also_strict)
    return reals if list(rows.values()) == [(Fraction(0), False)] else []


def _add(
    rows: dict[_Factors, _Bound], factors: list[Fraction], constant: Fraction, is_strict: bool
) -> None:
    """Scales it so that its first factor is 1 or -1, and keeps the tighter of two parallel rows."""
    scale = abs(next(filter(None, factors), Fraction(1)))
    key, bound = tuple(x / scale for x in factors), (constant / scale, is_strict)
    rows[key] = max(bound, rows.get(key, bound))
