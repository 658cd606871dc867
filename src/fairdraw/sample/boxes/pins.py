"""Finds the discrete cases that leave a real just one value, as `free.implies(price == 0)` does.

Such a case has no volume. To be drawn, it has to be weighed as if the real were switched off.
"""

from collections.abc import Iterable, Iterator, Mapping
from itertools import compress
from typing import NamedTuple

from fairdraw.model.constraints import total
from fairdraw.model.expressions import Expression, Variable, between, variables_of
from fairdraw.model.reals import Real
from fairdraw.runtime.job import Job
from fairdraw.sample.boxes.linear import Limits
from fairdraw.sample.boxes.rewriting import FALSE, Rewriter, addends_of
from fairdraw.sample.boxes.shadows import Shadows
from fairdraw.sample.boxes.skeleton import may_hold
from fairdraw.sample.boxes.thresholds import ABOVE, AT, comparisons_in, holds_near

_MOST_TRIED = 64  # values of one variable of a switch


class Pin(NamedTuple):
    """The real must have `value` where `case` holds. It has more values only where `is_loose`."""

    real: Real
    case: Expression
    value: Expression
    is_loose: Expression


class _Values(NamedTuple):
    """What a real may take, as conditions and terms over the discrete variables."""

    real: Real
    has_volume: Expression
    points: dict[Expression, Expression]  # single values, with where each is allowed and new
    has_several: Expression


class Pins:
    """The conditions come from the rewriter."""

    def __init__(self, conditions: list[Expression], rewriter: Rewriter, job: Job) -> None:
        self._conditions, self._rewriter, self._job = conditions, rewriter, job
        self._shadows = Shadows(Limits(conditions), rewriter)
        self._by_variable: dict[Variable, list[Expression]] = {}
        self._with_cases: set[Variable] = set()  # the only ones worth a closer look
        for condition in conditions:
            variables = variables_of(condition)
            for variable in variables:
                self._by_variable.setdefault(variable, []).append(condition)
            has_alternatives = len(variables) == 1 and condition.operator != "sign"
            if has_alternatives or not all(variable.kind for variable in variables):
                self._with_cases.update(variables)

    def of(self, reals: Iterable[Variable]) -> list[Pin]:
        """For those of the reals that some case may pin."""
        found = [self._pin(x) for x in reals if isinstance(x, Real) and x in self._with_cases]
        verdicts = self.may_hold([pin.case for pin in found])
        return [pin for pin, is_possible in zip(found, verdicts, strict=True) if is_possible]

    def may_hold(self, questions: list[Expression]) -> list[bool]:
        return may_hold(questions, self._conditions, self._job)

    def against_zeros(self, switches: Mapping[Real, Expression]) -> list[Expression]:
        """Conditions that keep reals from being switched on only to be 0.

        They apply where a real has no volume, and changing one variable would switch it off.
        """
        rewriter = self._rewriter
        found = [self._values(real) for real in switches if real in self._with_cases]
        cases = [self._has_lone_zero(values) for values in found]
        conditions = []
        for values, case in compress(zip(found, cases, strict=True), self.may_hold(cases)):
            is_needless = rewriter.all_of([case, self._may_switch_off(switches[values.real])])
            is_other = rewriter.all_of([values.has_several, rewriter.sign(values.real, "!=")])
            conditions.append(rewriter.any_of([rewriter.negated(is_needless), is_other]))
        return conditions

    def _values(self, real: Real) -> _Values:
        self._job.check()
        rewriter = self._rewriter
        ends = [rewriter.rewritten(x, {}) for x in (real >= real.bounds[0], real <= real.bounds[1])]
        shadow = self._shadows.of([*self._by_variable[real], *ends], real)
        comparisons = comparisons_in([shadow], rewriter).get(real, [])
        # Each stretch of the real's values, and each single value, starts at a lower bound.
        starts = list(dict.fromkeys(x.threshold for x in comparisons if x.factor < 0))
        has_volume = rewriter.any_of(
            holds_near(shadow, comparisons, start, ABOVE, rewriter) for start in starts
        )
        points: dict[Expression, Expression] = {}
        for start in starts:
            holds = holds_near(shadow, comparisons, start, AT, rewriter)
            if not _excludes(holds, has_volume):
                gaps = (rewriter.sum([(1, start), (-1, other)]) for other in points)
                is_new = [rewriter.sign(gap, "!=") for gap in gaps if addends_of(gap)[0]]
                points[start] = rewriter.all_of([holds, *is_new])
        has_several = FALSE
        if len(points) > 1:
            has_several = rewriter.rewritten(between(2, len(points), points.values()), {})
        return _Values(real, has_volume, points, has_several)

    def _pin(self, real: Real) -> Pin:
        rewriter, values = self._rewriter, self._values(real)
        is_loose = rewriter.any_of([values.has_volume, values.has_several])
        case = rewriter.all_of(
            [rewriter.negated(is_loose), rewriter.any_of(values.points.values())]
        )
        if len(values.points) == 1:
            return Pin(real, case, next(iter(values.points)), is_loose)
        value = total(point * holds for point, holds in values.points.items())
        return Pin(real, case, rewriter.rewritten(value, {}), is_loose)

    def _has_lone_zero(self, values: _Values) -> Expression:
        rewriter = self._rewriter
        zeros = (rewriter.all_of([x, rewriter.sign(at, "==")]) for at, x in values.points.items())
        return rewriter.all_of([rewriter.negated(values.has_volume), rewriter.any_of(zeros)])

    def _may_switch_off(self, switch: Expression) -> Expression:
        rewriter, ways = self._rewriter, []
        for variable, number in _discrete_values(switch):
            needed = [rewriter.negated(switch), *self._by_variable.get(variable, ())]
            ways.append(
                self._shadows.of([rewriter.with_number(x, variable, number) for x in needed])
            )
        return rewriter.any_of(ways)


def _excludes(holds: Expression, has_volume: Expression) -> bool:
    """Whether it is plain that a value is never allowed without a whole stretch beside it."""
    stretches = has_volume.operands if has_volume.operator == "or" else ()
    return any(holds is each for each in (FALSE, has_volume, *stretches))


def _discrete_values(condition: Expression) -> Iterator[tuple[Variable, int]]:
    for variable in variables_of(condition):
        if not variable.kind:
            is_small = variable.size <= _MOST_TRIED
            for number in variable.numbers if is_small else (variable.low, variable.high):
                yield variable, number
