"""Which variables of a base formula to draw: those that determine all the other shown ones."""

import math
from fractions import Fraction

from fairdraw import _native
from fairdraw.circuit.compiled import BaseFormula
from fairdraw.model.clauses import Clause, Clauses
from fairdraw.model.expressions import Expression
from fairdraw.model.lists import rows_of
from fairdraw.model.problem import Booleans, Constraint, Problem
from fairdraw.runtime.job import Job
from fairdraw.runtime.turns import Steps


def shown_variables(base: BaseFormula) -> list[int]:
    """Those that set a bit of a sample, or change its weight."""
    labels = base.outputs[1]
    return sorted({*(labels[labels != _native.ALWAYS] // 2).tolist(), *_weighed(base)})


def _weighed(base: BaseFormula) -> list[int]:
    return [x for x in range(base.variables) if base.weights[2 * x] != base.weights[2 * x + 1]]


def finding_support(base: BaseFormula, job: Job) -> Steps[list[int]]:
    """A variable that changes the weight always stays, so that draws have the right odds.

    It gives up if a brief effort finds none that others determine. The likeliest are tested first.
    """
    kept = _weighed(base)
    candidates = sorted(set(shown_variables(base)).difference(kept))
    search = _native.SupportSearch(base.variables, base.clauses, base.groups, kept, candidates)
    while True:
        before = search.work
        is_done = search.run(max(job.efforts.step, before // 4), job.stage())
        yield search.work - before
        if len(search.support) < len(kept) + len(candidates):
            if is_done:
                return search.support
        elif is_done or search.work > job.efforts.brief:
            return None


def signed_numbers(labels: list[int]) -> Clause:
    """As in DIMACS."""
    return tuple(-(label // 2 + 1) if label % 2 else label // 2 + 1 for label in labels)


class Support:
    """The variables that are drawn, as a problem of their own."""

    def __init__(self, base: BaseFormula, variables: list[int]) -> None:
        self._base, self.variables = base, variables
        self._places = {variable: place for place, variable in enumerate(variables)}
        self._columns = Booleans(map(str, variables))
        weights = base.weights
        self._weights = {
            str(x): {0: Fraction(weights[2 * x + 1]), 1: Fraction(weights[2 * x])}
            for x in variables
            if weights[2 * x : 2 * x + 2] != [1, 1]
        }
        # A solution weighs this many times its draw. Outside, both values weigh the same.
        outside = (weights[2 * x] for x in range(base.variables) if x not in self._places)
        self.unit = base.unit * math.prod(outside)

    def problem(self, clauses: list[Clause], groups: list[Clause]) -> Problem:
        constraints = [Constraint(self._at_most_one(group), "") for group in groups]
        return Problem(self._columns, constraints, Clauses.of(clauses), weights=self._weights)

    def own_constraints(self) -> tuple[list[Clause], list[Clause]]:
        """The base formula's clauses that lie within the support, and what does of its groups."""
        clauses = [(self._within(x), len(x)) for x in rows_of(self._base.clauses)]
        groups = map(self._within, rows_of(self._base.groups))
        return [x for x, size in clauses if len(x) == size], [x for x in groups if len(x) > 1]

    def _within(self, labels: list[int]) -> Clause:
        places = self._places
        return signed_numbers([2 * places[x // 2] + x % 2 for x in labels if x // 2 in places])

    def _at_most_one(self, group: Clause) -> Expression:
        variables = self._columns.variables
        members = (variables[x - 1] if x > 0 else ~variables[-x - 1] for x in group)
        return Expression("between", tuple(members), (0, 1))
