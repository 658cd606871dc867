"""A problem's circuit with and without its weights, each annotated when first needed."""

from fractions import Fraction

from fairdraw import _native
from fairdraw.circuit.compiled import Compiled, Exact, Reduced
from fairdraw.circuit.distribution import Distribution
from fairdraw.errors import NoSolutionError, no_solution
from fairdraw.model.barred_weights import signed_weights
from fairdraw.model.problem import Problem, Weights
from fairdraw.model.weights import multiplied
from fairdraw.runtime.interpreter import cached_property
from fairdraw.runtime.job import Job


class Annotated:
    """Unless it `is_whole`, `compiled` is a core, and the distributions complete its rows."""

    def __init__(self, problem: Problem, saved: Exact, job: Job) -> None:
        self.problem, self.saved, self.job = problem, saved, job
        self.is_whole = isinstance(saved, Compiled)
        self.compiled = saved.core if isinstance(saved, Reduced) else saved
        self.coding = self.compiled.coding

    @cached_property
    def eliminated(self) -> frozenset[str]:
        saved = self.saved
        return frozenset(
            saved.definitions.names(self.problem) if isinstance(saved, Reduced) else ()
        )

    @property
    def core(self) -> "Annotated":
        """For questions about the variables that were not eliminated."""
        return self if self.is_whole else self._core

    @cached_property
    def _core(self) -> "Annotated":
        return Annotated(self.problem, self.compiled, self.job)

    @cached_property
    def plain(self) -> Distribution:
        """Each solution weighs 1, which gives counts and ranks."""
        return self._under(self.compiled.conditions)

    @cached_property
    def weighted(self) -> Distribution:
        if not self.problem.is_weighted:
            return self.plain
        weights = multiplied(self.problem.weights, self.compiled.conditions)
        if (indicated := self.compiled.indicated) is None:
            return self._under(weights)
        return Distribution(indicated.circuit, self.coding, weights, self.job, indicated.amounts)

    @property
    def total_weight(self) -> Fraction:
        weights = signed_weights(self.problem.weights)
        if weights is self.problem.weights:
            return self.weighted.weight
        return self._under(multiplied(weights, self.compiled.conditions)).weight

    def _under(self, weights: Weights) -> Distribution:
        if isinstance(self.saved, Compiled):
            return Distribution(self.saved.circuit, self.coding, weights, self.job)
        from fairdraw.circuit.completed import Completed

        return Completed(self.problem, self.saved, weights, self.job)

    def nonempty(self, *, weighted: bool = True) -> Distribution:
        if (distribution := self.weighted if weighted else self.plain).is_empty:
            raise self.emptiness()
        return distribution

    def emptiness(self) -> NoSolutionError:
        """For where no solution weighs more than 0."""
        if self.plain.total:
            return NoSolutionError("every solution has weight 0")
        return no_solution(" with the given values" * bool(self.compiled.conditions))

    def conditioned(self) -> _native.Circuit:
        """A circuit of just the solutions that meet the conditions."""
        assert self.is_whole
        return self.plain.annotation.possible_part()

    def uniform(self) -> Distribution:
        """Like `plain`, but with no branch that the conditions rule out."""
        if not self.plain.weights:
            return self.plain
        return Distribution(self.conditioned(), self.coding, {}, self.job)
