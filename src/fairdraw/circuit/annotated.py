"""A problem's circuit with and without its weights, each annotated when first needed."""

from fairdraw import _native
from fairdraw.circuit.compiled import Compiled
from fairdraw.circuit.distribution import Distribution
from fairdraw.errors import NoSolutionError, no_solution
from fairdraw.model.problem import Problem
from fairdraw.model.weights import multiplied
from fairdraw.runtime.interpreter import cached_property
from fairdraw.runtime.job import Job


class Annotated:
    def __init__(self, problem: Problem, compiled: Compiled, job: Job) -> None:
        self.problem, self.compiled, self.coding, self.job = problem, compiled, compiled.coding, job

    @cached_property
    def plain(self) -> Distribution:
        """Each solution weighs 1, which gives counts and ranks."""
        return Distribution(self.compiled.circuit, self.coding, self.compiled.conditions, self.job)

    @cached_property
    def weighted(self) -> Distribution:
        if not self.problem.is_weighted:
            return self.plain
        circuit, amounts = self.compiled.indicated or (self.compiled.circuit, ())
        weights = multiplied(self.problem.weights, self.compiled.conditions)
        return Distribution(circuit, self.coding, weights, self.job, amounts)

    def nonempty(self, *, weighted: bool = True) -> Distribution:
        if not (distribution := self.weighted if weighted else self.plain).is_empty:
            return distribution
        if self.plain.total:
            raise NoSolutionError("every solution has weight 0")
        raise no_solution(" with the given values" * bool(self.compiled.conditions))

    def conditioned(self) -> _native.Circuit:
        """A circuit of just the solutions that meet the conditions."""
        return self.plain.annotation.possible_part()

    def uniform(self) -> Distribution:
        """Like `plain`, but with no branch that the conditions rule out."""
        if not self.plain.weights:
            return self.plain
        return Distribution(self.conditioned(), self.coding, {}, self.job)
