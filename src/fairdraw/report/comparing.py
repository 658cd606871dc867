"""Compares two versions of a model: what they share, and a product that only one of them has."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fairdraw import _native
from fairdraw.api.samples import Solution
from fairdraw.api.space import space_of
from fairdraw.circuit.compiled import Loaded
from fairdraw.circuit.marginals import value_counts
from fairdraw.model.expressions import Variable
from fairdraw.model.intersection import absent_index, intersection
from fairdraw.model.packed_rows import as_assignment
from fairdraw.model.problem import Columns, Constraint, Problem
from fairdraw.model.values import NEVER_LISTED, Value, value_text
from fairdraw.plan.odds import circuits_for_all
from fairdraw.plan.planner import Planner
from fairdraw.plan.reuse import planner_for, with_circuit, with_given
from fairdraw.runtime.job import Job
from fairdraw.solving.explanations import explanations


@dataclass(frozen=True)
class Version:
    """Some solutions, as seen from any version. A variable outside `columns` is absent in all."""

    planner: Planner
    columns: Columns

    def counts(self) -> dict[str, list[int]]:
        return value_counts(circuits_for_all(self.planner), NEVER_LISTED)

    def counts_of(self, variable: Variable, counts: dict[str, list[int]]) -> list[int]:
        """For each value of a variable of either version, how many solutions have it."""
        if (own := self.columns.find(variable.name)) is None:
            absent = absent_index(variable)
            return [self.planner.count * (at == absent) for at in range(variable.size)]
        if own.values == variable.values:
            return counts[own.name]
        indices = map(own.find, variable.values)
        return [0 if at is None else counts[own.name][at] for at in indices]

    def listed(self, other: "Version") -> Iterator[Variable]:
        """Its variables that have few values in both."""
        for variable in self.columns.variables:
            peer = other.columns.find(variable.name)
            if variable.size <= NEVER_LISTED and (peer is None or peer.size <= NEVER_LISTED):
                yield variable

    def having(self, variable: Variable, start: int, stop: int) -> "Version | None":
        """Those in which it has one of these value indices. None if there are none."""
        if (own := self.columns.find(variable.name)) is None:
            return self if start <= absent_index(variable) < stop else None
        values = variable.values[start:stop]
        if not isinstance(values, range):
            values = [value for value in values if own.find(value) is not None]
        narrowed = with_given(
            self.planner, self.planner.problem.shown.conditions({own.name: values})
        )
        return Version(narrowed, self.columns) if narrowed.count else None

    @property
    def count(self) -> int:
        return self.planner.count


def shared_by(old: Version, new: Version) -> Version:
    both = intersection(old.planner.problem, new.planner.problem)
    return Version(with_circuit(planner_for(Loaded(both), old.planner.job)), old.columns)


def product_outside(whole: Version, part: Version | None) -> Solution:
    """A solution of `whole` that `part` lacks.

    Invariant: `part` is a proper subset of `whole`. So for any variable, `whole` has more solutions
    than `part` with one of its values. Both are narrowed to that value, until `part` is empty.
    """
    while part is not None and part.count:
        variable, start, stop = _where_part_is_thinnest(whole, part) or _half_with_more(whole, part)
        narrowed = whole.having(variable, start, stop)
        assert narrowed is not None
        whole, part = narrowed, part.having(variable, start, stop)
    return small_product(whole)


def _where_part_is_thinnest(whole: Version, part: Version) -> tuple[Variable, int, int] | None:
    in_whole, in_part = whole.counts(), part.counts()
    least, best = 2.0, None
    for variable in whole.listed(part):
        pairs = zip(in_whole[variable.name], part.counts_of(variable, in_part), strict=True)
        for at, (many, few) in enumerate(pairs):
            if few < many < whole.count and few / many < least:
                least, best = few / many, (variable, at, at + 1)
    return best


def _half_with_more(whole: Version, part: Version) -> tuple[Variable, int, int]:
    """For where only wide variables are left. It takes one value of the first that is open."""

    def count(version: Version, variable: Variable, start: int, stop: int) -> int:
        return narrowed.count if (narrowed := version.having(variable, start, stop)) else 0

    listed = {variable.name for variable in whole.listed(part)}
    for variable in (each for each in whole.columns.variables if each.name not in listed):
        start, stop = 0, variable.size
        while stop - start > 1:
            half = variable, start, (middle := (start + stop) // 2)
            if (few := count(part, *half)) >= (many := count(whole, *half)):
                start = middle
            elif few == 0 and many < whole.count:
                return half
            else:
                stop = middle
        if count(whole, variable, start, stop) < whole.count:
            return variable, start, stop
    raise AssertionError("a set of several solutions has an open variable")


def small_product(version: Version) -> Solution:
    """One with the fewest features, if the circuit has them all, since that is easiest to read."""
    solved = version.planner.circuit()
    if solved.is_whole:
        gains = -np.array(solved.plain.size_marks(), float)
        digits = _native.best_solution(solved.conditioned(), gains).reshape(1, -1)
        product = as_assignment(solved.problem.shown, solved.coding.from_digits(digits)[0])
    else:
        product = space_of(version.planner)[0]
    return {name: product[name] for name in version.columns.names}


def objections(problem: Problem, product: Solution, own: Columns, job: Job) -> list[Constraint]:
    """Why a product over the variables `own` is not a solution of another version."""
    claim: dict[str, Value] = {}
    for variable in own.variables:
        value, peer = product[variable.name], problem.shown.find(variable.name)
        if peer is None and variable.index_of(value) != absent_index(variable):
            return [Constraint(variable, f"it has no {variable.name}")]
        if peer is not None and peer.find(value) is None:
            return [Constraint(variable, f"its {variable.name} cannot be {value_text(value)}")]
    for variable in problem.shown.variables:
        is_shared = variable.name in product
        value = product[variable.name] if is_shared else variable.values[absent_index(variable)]
        claim[variable.name] = value
    with job.stage("Explaining") as stage:
        (core,) = explanations(problem, [claim], stage)
    assert core is not None
    return core
