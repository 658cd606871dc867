"""What a selection is made from: a circuit if the problem compiles, and else the search engine."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw import _native
from fairdraw.api.population import Population
from fairdraw.compile.attempt import Attempt
from fairdraw.compile.engines import WHOLE_DNNF
from fairdraw.encoding.lowering import Lowering
from fairdraw.encoding.splitting import variables_to_split
from fairdraw.model.coding import Coding
from fairdraw.model.problem import Columns, Problem
from fairdraw.runtime.interpreter import cached_property
from fairdraw.sample.search.searchable import Indices, Searchable


class Backend:
    """The variables that are `whole` have a literal for each value. There is a solution.

    `problem` is that of the population, or has more variables. Compiling may take `work`.
    """

    def __init__(
        self, population: Population, problem: Problem, whole: Iterable[str], work: int
    ) -> None:
        self.problem, self.job, names = problem, population.job, set(whole)
        circuit = population.annotated if work and problem is population.problem else None
        if work and (circuit is None or not circuit.coding.split_names.isdisjoint(names)):
            circuit = Attempt(problem, WHOLE_DNNF, listed=names).within(work, self.job)
        self.circuit: _native.Circuit | None = None
        if circuit is None:
            self._split = variables_to_split(problem) - names
        else:
            self._split, self.circuit = circuit.coding.split_names, circuit.conditioned()
        self.coding = Coding(problem.shown, self._split)
        if self.circuit is None or self.circuit.branch_starts[-1] == 0:
            population.require_solution(self.searchable)

    @cached_property
    def searchable(self) -> Searchable:
        return Searchable(self.problem, (), self.job, Lowering(self.problem, self.job, self._split))


def preferences(digits: Columns, gains: NDArray[Any]) -> Indices:
    """The literals that gain more than the worst of their variable, the greatest gain first."""
    worst = np.minimum.reduceat(gains, digits.first_literals[:-1]) if len(digits) else gains
    regrets = gains - np.repeat(worst, digits.sizes)
    return np.argsort(-regrets, kind="stable")[: np.count_nonzero(regrets)].astype(np.uint32)
